import os
import subprocess
import sys
import time
from contextvars import copy_context
from threading import Event

import pytest

from protsift.core import parallel
from protsift.core.messages import InputError, warn
from protsift.core.parallel import THREADS, in_parallel, stop_if_unwanted


def on_two_threads(*tasks):
    context = copy_context()
    context.run(THREADS.set, 2)
    return context.run(in_parallel, tasks)


def test_results_and_notes_keep_the_order_of_the_tasks(caplog):
    second_done = Event()

    def first():
        second_done.wait(60)
        warn("first")
        return 1

    def second():
        warn("second")
        second_done.set()
        return 2

    assert on_two_threads(first, second) == [1, 2]
    assert caplog.messages == ["first", "second"]


def test_a_failure_ends_the_other_tasks():
    running = Event()

    def failing():
        running.wait(60)
        raise ValueError("bad")

    def endless():
        running.set()
        while True:
            stop_if_unwanted()

    with pytest.raises(ValueError, match="bad"):
        on_two_threads(failing, endless)


def process_and_numbers(count):
    yield os.getpid()
    warn("halfway")
    yield from range(count)


def wait_for(path):
    while not path.exists():
        time.sleep(0.01)


def waiting(folder):
    (folder / "process").write_text(str(os.getpid()))
    (folder / "started").touch()
    wait_for(folder / "done")
    yield os.getpid()


def refusing():
    yield 1
    raise InputError("no good")


def killed():
    yield 1
    os._exit(9)


def test_items_and_notes_come_from_another_process_which_is_used_again(caplog):
    with parallel.workers(1, __name__):
        first, second = (list(parallel.in_worker(process_and_numbers, count)) for count in (3, 0))
    assert first[0] != os.getpid()
    assert (first, second) == ([first[0], 0, 1, 2], [first[0]])
    assert caplog.messages == ["halfway", "halfway"]


def test_work_stays_here_while_the_worker_is_busy_and_after_it_has_gone(tmp_path):
    def meanwhile():
        wait_for(tmp_path / "started")
        process = next(parallel.in_worker(process_and_numbers, 1))
        (tmp_path / "done").touch()
        return process

    with parallel.workers(1, __name__):
        busy, other = on_two_threads(lambda: next(parallel.in_worker(waiting, tmp_path)), meanwhile)
        assert busy != other == os.getpid()
        parallel.stop_workers()
        assert next(parallel.in_worker(process_and_numbers, 1)) == os.getpid()


def test_an_error_keeps_its_kind_and_its_words():
    with parallel.workers(1, __name__), pytest.raises(InputError) as caught:
        list(parallel.in_worker(refusing))
    assert str(caught.value) == "no good"


def test_a_worker_that_dies_gives_no_partial_result():
    with parallel.workers(1, __name__), pytest.raises(MemoryError):
        list(parallel.in_worker(killed))


def test_work_stays_here_if_no_worker_can_start(monkeypatch):
    monkeypatch.setattr(sys, "executable", "no-such-python")
    with parallel.workers(1, __name__):
        assert list(parallel.in_worker(process_and_numbers, 2)) == [os.getpid(), 0, 1]


@pytest.mark.skipif(os.name == "nt", reason="signal 0 asks for a process only on POSIX")
def test_a_worker_is_ended_in_the_middle_of_its_work(tmp_path):
    def failing():
        wait_for(tmp_path / "started")
        raise InputError("no good")

    with pytest.raises(InputError), parallel.workers(1, __name__):
        on_two_threads(failing, lambda: next(parallel.in_worker(waiting, tmp_path)))
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "process").read_text()), 0)


def test_a_script_without_a_guard_runs_once(tmp_path):
    (tmp_path / "script.py").write_text(
        "from protsift.core import parallel\n"
        "print('started', flush=True)\n"
        "with parallel.workers(1, 'os'):\n"
        "    print(list(parallel.in_worker(reversed, [1, 2])))\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("started\n[2, 1]\n", "")
