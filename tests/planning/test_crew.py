"""Work in other processes gives the same, and ends when it is told to."""

import multiprocessing
import time
from concurrent.futures import BrokenExecutor, Executor

from screener_core.planning.crew import Crew, Workers
from screener_core.workflows import Progress
from screener_core.workflows.whatif.as_data import comparison_json
from tests.planning.projects import TWO_QUESTIONS, what_if


def test_a_worker_gives_the_same_and_ends_in_the_middle_of_a_job():
    before, workers = set(multiprocessing.active_children()), Workers(1)
    shared = what_if(TWO_QUESTIONS, executor=workers).wrong(Progress())
    assert comparison_json(shared) == comparison_json(what_if(TWO_QUESTIONS).wrong(Progress()))
    (process,) = set(multiprocessing.active_children()) - before
    endless = workers.submit(time.sleep, 600)
    workers.abandon()
    assert isinstance(endless.exception(30), BrokenExecutor)
    assert multiprocessing.connection.wait([process.sentinel], 30)


def test_the_work_is_done_even_if_no_worker_can_start():
    class Refusing(Executor):
        def submit(self, *_):
            raise OSError

    assert list(Crew(Progress(), Refusing()).each(lambda job, _: job * job, [2, 3], "")) == [(0, 4), (1, 9)]
