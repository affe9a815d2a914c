import gc
import sys
import threading
import time

import pytest
from PySide6.QtCore import QObject

from screener_core.workflows import Stopped
from screener_gui.jobs import JobRunner


@pytest.fixture
def runner(qapp):
    runner = JobRunner()
    yield runner
    runner.shutdown()


def until_told_to_stop(progress):
    while not progress.should_stop:
        time.sleep(0.001)
    return "best so far"


def test_work_runs_on_a_worker_and_all_its_news_arrives_on_the_windows_thread(qtbot, runner):
    heard = []
    for signal in (runner.progressed, runner.offered, runner.finished):
        signal.connect(lambda *news: heard.append((*news, threading.current_thread())))

    def work(progress):
        progress.report(0.5, "Half way")
        progress.offer({"cost": (1, 2)})
        return threading.current_thread() is threading.main_thread()

    with qtbot.waitSignal(runner.finished):
        runner.start(work)
        assert runner.busy
    here = threading.current_thread()
    assert heard == [(0.5, "Half way", here), ({"cost": (1, 2)}, here), (False, here)]
    assert not runner.busy


def test_a_flood_of_reports_is_thinned(qtbot, runner):
    heard = []
    runner.progressed.connect(lambda fraction, message: heard.append(fraction))
    with qtbot.waitSignal(runner.finished):
        runner.start(lambda progress: [progress.report(step / 20_000, "") for step in range(20_000)])
    assert 0 < len(heard) < 200
    assert heard == sorted(heard)


def test_cancel_gives_the_best_so_far(qtbot, runner):
    runner.start(until_told_to_stop)
    with qtbot.waitSignal(runner.finished) as finished:
        runner.cancel()
    assert finished.args == ["best so far"]


def test_work_out_of_time_with_nothing_to_show_is_stopped_and_not_failed(qtbot, runner):
    def work(progress):
        until_told_to_stop(progress)
        raise Stopped

    with qtbot.assertNotEmitted(runner.failed), qtbot.waitSignal(runner.stopped):
        runner.start(work, time_limit=0.01)


def test_a_failure_arrives_as_its_exception(qtbot, runner):
    with qtbot.waitSignal(runner.failed) as failed:
        runner.start(lambda progress: 1 / 0)
    assert isinstance(failed.args[0], ZeroDivisionError)


def test_a_failure_that_nobody_listens_for_is_not_lost(qtbot, runner):
    with qtbot.captureExceptions() as caught:
        runner.start(lambda progress: 1 / 0)
        qtbot.waitUntil(lambda: not runner.busy)
    assert [kind for kind, _, _ in caught] == [ZeroDivisionError]


def test_a_late_result_never_replaces_a_newer_one(qtbot, runner):
    release, results, busy, cancelled = threading.Event(), [], [], []
    runner.finished.connect(results.append)
    runner.offered.connect(results.append)
    runner.busy_changed.connect(busy.append)

    def slow(progress):
        release.wait(5)
        progress.offer("old partial")
        cancelled.append(progress.cancelled)
        return "old"

    runner.start(slow)
    with qtbot.waitSignal(runner.finished):
        runner.start(lambda progress: "new")
    release.set()
    qtbot.waitUntil(lambda: cancelled == [True])
    qtbot.wait(80)
    assert (results, busy) == (["new"], [True, False])


def test_a_slot_may_start_the_next_job(qtbot, runner):
    results = []
    runner.finished.connect(results.append)
    runner.finished.connect(lambda result: result == 1 and runner.start(lambda progress: 2))
    runner.start(lambda progress: 1)
    qtbot.waitUntil(lambda: results == [1, 2])


def test_garbage_is_collected_during_a_job_but_never_on_the_worker(qtbot, runner):
    collected_on = set()

    class Cycle:
        def __init__(self):
            self.itself = self

        def __del__(self):
            collected_on.add(threading.current_thread())

    def work(progress):
        for _ in range(20_000):
            Cycle()
        until_told_to_stop(progress)

    runner.start(work)
    qtbot.waitUntil(lambda: bool(collected_on))
    runner.shutdown()
    assert collected_on == {threading.main_thread()}


def test_shutdown_ends_the_thread_and_restores_the_interpreter(runner):
    runner.shutdown()
    before = (threading.active_count(), sys.getswitchinterval())
    runner.start(until_told_to_stop)
    assert sys.getswitchinterval() < before[1]
    runner.shutdown()
    assert (threading.active_count(), sys.getswitchinterval()) == before


def test_deleting_the_owner_cancels_its_job(qtbot):
    owner, ended = QObject(), []
    JobRunner(owner).start(lambda progress: ended.append(until_told_to_stop(progress)))
    owner.deleteLater()
    qtbot.waitUntil(lambda: bool(ended))


def test_an_allocation_inside_a_call_from_qt_never_collects():
    from screener_gui.application import create_application

    gc.enable()
    create_application()
    assert not gc.isenabled()
