"""A trial that runs out of time says so, and a busy machine does not make it run out."""

import time
from dataclasses import replace

from screener_core.planning.crew import Part
from screener_core.planning.trials import Trial
from screener_core.studies.progress import Progress
from screener_core.workflows.whatif.terms import Terms
from tests.planning.projects import TWO_SENSORS, what_if


def test_waiting_for_a_core_is_forgiven_up_to_a_point(monkeypatch):
    clocks = {"perf_counter": 0.0, "process_time": 0.0}
    for name in clocks:
        monkeypatch.setattr(time, name, lambda name=name: clocks[name])
    part, stops = Part(Progress(), 10), []
    for wall, worked in ((9, 18), (30, 9), (30, 10), (50, 1)):
        clocks.update(perf_counter=wall, process_time=worked)
        stops.append(part.should_stop)
    assert stops == [False, False, True, True]


def test_a_trial_that_was_cut_short_is_marked():
    bench = what_if(TWO_SENSORS, "budget", 20).bench(Progress())

    def unproved(problem, aim, _progress):
        return replace(bench.solve(problem, aim, Progress())[0], status="heuristic"), None

    outcomes = (
        replace(bench, solve=unproved, seconds_each=one).run(Trial(), Progress()) for one in (None, 0)
    )
    assert [Terms(bench).note(one) for one in outcomes] == ["", "Time ran out. A better plan may exist."]
