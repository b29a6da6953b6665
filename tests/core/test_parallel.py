from contextvars import copy_context
from threading import Event

import pytest

from protsift.core.messages import warn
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
