import argparse
from functools import partial

import numpy as np
import pytest

from screener_core import load_problem
from screener_core.cli import study
from screener_core.model.faults import InputError
from screener_core.policy.evaluate import evaluate
from screener_core.workflows import Progress, Stopped
from screener_core.workflows.lane.frontier import solve_lane
from screener_core.workflows.policies import load_policy
from screener_core.workflows.publishing.fallbacks import joined, solve_fallbacks, without_device

SENSORS = {
    "xray": (0.9, 0.1, "cost = 1\nrepeats = 2"),
    "dog": (0.8, 0.3, "cost = 0.5"),
    "lab": (0.99, 0.05, 'cost = 2\nafter = ["xray"]'),
}
solve = partial(solve_lane, budget=4)


def lane(folder, names=tuple(SENSORS), more=""):
    text = "format = 1\n[site]\ninspection_cost = 60\n"
    for name in names:
        harmless, threat, rest = SENSORS[name]
        low = f'{{ label = "low", harmless = {harmless}, threat = {threat} }}'
        high = f'{{ label = "high", harmless = {1 - harmless:g}, threat = {1 - threat:g} }}'
        text += f'[[sensors]]\nid = "{name}"\nbins = [{low}, {high}]\n{rest}\n'
    (folder / "lane.screener").write_text(text + more, encoding="utf-8")
    return load_problem(folder / "lane.screener")


def test_each_fallback_is_the_plan_of_a_project_that_never_had_the_device(tmp_path):
    problem, offered = lane(tmp_path), []
    policy = solve(problem).published()
    plans = solve_fallbacks(policy, problem, solve, Progress(on_partial=offered.append))
    whole = joined(policy, plans)
    assert [len(one) for one in offered] == [1, 2, 3]
    for device, rest in {"xray": ["dog"], "dog": ["xray", "lab"], "lab": ["xray", "dog"]}.items():
        plan = whole.without(device)
        figures = evaluate(plan, problem.lane.items)
        assert {name.split(".")[0] for name in plan.tests_used} <= set(rest)
        assert figures.detection == pytest.approx(solve(lane(tmp_path, rest)).figures.detection)
        assert figures.detection == pytest.approx(plan.promise.figures.detection)
    assert evaluate(whole, problem.lane.items).detection == pytest.approx(policy.promise.figures.detection)


def test_the_other_sensors_keep_their_correlations(tmp_path):
    pairs = '[[correlations]]\nbetween = ["xray", "dog"]\nharmless = 0.3\nthreat = 0.5\n'
    pairs += '[[correlations]]\nbetween = ["dog", "lab"]\nharmless = 0.1\n'
    problem = lane(tmp_path, more=pairs)
    linked = without_device(problem, "lab").lane.items.correlation
    assert linked.sensors == ("xray", "dog")
    assert np.array_equal(linked.matrices, [[[1, 0.3], [0.3, 1]], [[1, 0.5], [0.5, 1]]])
    assert without_device(problem, "xray").lane.items.correlation is None


def test_a_device_with_no_fallback_says_why(tmp_path):
    problem = lane(tmp_path, ["xray", "lab"])
    policy = solve(problem).published()
    xray, lab = solve_fallbacks(policy, problem, lambda *_: solve(problem), Progress())
    assert "no other sensor can be used" in xray.obstacle
    assert lab.obstacle == "The study cannot do without it."
    assert joined(policy, [xray, lab]) is policy
    with pytest.raises(InputError, match="only sensor"):
        without_device(lane(tmp_path, ["dog"]), "dog")


def test_cancelling_reaches_the_study_and_keeps_no_half_solved_plan(tmp_path):
    problem, progress = lane(tmp_path), Progress()
    best = solve(problem)

    def interrupted(_problem, part):
        progress.cancel()
        assert part.should_stop
        return best

    with pytest.raises(Stopped):
        solve_fallbacks(best.published(), problem, interrupted, progress)


def test_the_command_line_writes_them_into_the_policy(tmp_path, capsys):
    problem = lane(tmp_path)
    parser = study.add_study(argparse.ArgumentParser().add_subparsers(), "lane", "solve", fallbacks=True)
    options = parser.parse_args(["lane.screener", "--fallbacks", "--policy", str(tmp_path / "a.policy")])
    study.publish(solve(problem).published(), options, (problem, solve))
    assert set(load_policy(tmp_path / "a.policy").fallbacks) == set(SENSORS)
    said = capsys.readouterr()
    assert (said.out, said.err.count("of threats caught")) == ("", 3)
