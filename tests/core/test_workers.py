"""A worker gives what the same function gives in this process."""

import os
import sys

import pytest

from protsift.core import parallel
from protsift.core.errors import InputError
from protsift.core.messages import warn


def process_and_numbers(count):
    print("this must not disturb the pipe")
    yield os.getpid()
    warn("halfway")
    yield from range(count)


def refusing():
    yield 1
    raise InputError("no good")


def killed():
    yield 1
    os._exit(9)


def test_items_and_notes_come_from_another_process_which_is_used_again(caplog):
    with parallel.hired(1, __name__):
        first, second = (list(parallel.elsewhere(process_and_numbers, count)) for count in (3, 0))
    assert first[0] != os.getpid()
    assert (first, second) == ([first[0], 0, 1, 2], [first[0]])
    assert caplog.messages == ["halfway", "halfway"]


def test_work_stays_here_while_the_worker_is_busy_and_after_it_has_gone():
    with parallel.hired(1, __name__):
        busy = parallel.elsewhere(process_and_numbers, 1)
        assert next(busy) != os.getpid()
        assert next(parallel.elsewhere(process_and_numbers, 1)) == os.getpid()
        assert list(busy) == [0]
        parallel.dismiss()
        assert next(parallel.elsewhere(process_and_numbers, 1)) == os.getpid()


def test_an_error_keeps_its_kind_and_its_words():
    with parallel.hired(1, __name__), pytest.raises(InputError) as caught:
        list(parallel.elsewhere(refusing))
    assert str(caught.value) == "no good"


def test_a_worker_that_dies_gives_no_partial_result():
    with parallel.hired(1, __name__), pytest.raises(MemoryError):
        list(parallel.elsewhere(killed))


@pytest.mark.parametrize(("program", "module"), [("no-such-python", __name__), (sys.executable, "no_such")])
def test_work_stays_here_if_no_worker_can_start(program, module, monkeypatch):
    monkeypatch.setattr(sys, "executable", program)
    with parallel.hired(1, module):
        for _ in range(2):
            assert list(parallel.elsewhere(process_and_numbers, 2)) == [os.getpid(), 0, 1]


@pytest.mark.skipif(os.name == "nt", reason="signal 0 asks for a process only on POSIX")
def test_a_worker_is_ended_in_the_middle_of_its_work():
    with parallel.hired(1, __name__):
        worker = next(parallel.elsewhere(process_and_numbers, 10**9))
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)
