"""The kinds of score: what they compute, what they sum exactly, and what a damaged file is told."""

from dataclasses import replace

import numpy as np
import pytest

from screener_core import Screening, evaluate, load_policy, save_policy
from screener_core.model.faults import InputError
from screener_core.policy.extending import lane_policy
from screener_core.policy.nodes import Measure, Outcome, Score
from screener_core.policy.scores.grid import Axis, Grid
from screener_core.policy.scores.learned import Feature, Forest, Layer, Learned, Network
from screener_core.policy.scores.likelihood import Likelihood, Slices
from screener_core.policy.scores.lines import Lines
from tests.projects import problem_of

LANE = """
[[sensors]]
id = "a"
harmless = { normal = [1, 1] }
threat = { normal = [3, 2] }
[[sensors]]
id = "b"
harmless = { poisson = 1 }
threat = { poisson = 3 }
"""
# Four cells, of which the last is split, and then the first of its parts.
GRID = Grid((Axis("a", (0, 2, 4), True), Axis("b", (0, 2, 4), True)), (3, 4)).with_levels(np.arange(12) % 2)
LINES = Lines(("a", "b"), ((1, 0.7), (0.5, -1.1)), (-2, 0))
LEARNED = Learned(
    (Feature("a", (0, 4), (0, 1)), Feature("b", (0, 1), (0, 1))),
    (Network((Layer(((1, -1), (0, 0)), (0, 0.5)), Layer(((2,), (4,)), (0,)))),),
    Forest((0,), (1, -1, -1), (0.5, -1, 1), (1, 0, 0), 1),
    -2,
)
ZEROS = ((0, 0), (0, 0))
LIKELIHOOD = Likelihood(
    (Slices("a", (2,), ((0, -2), (-1, 0)), ((0, 1), (0, 1))), Slices("b", (1.5,), ZEROS, ((0, 1), (0, 1)))),
    (0, 0),
    (ZEROS, ((0, 0.25), (0.25, 0))),
)
SCORES = [GRID, LINES, replace(LINES, join="lowest"), LEARNED, LIKELIHOOD]


def policy_with(score):
    nodes = (
        Outcome("clear"),
        Outcome("deny"),
        Score(0, (0.5,), (0, 1)),
        Measure("b", (), (2,)),
        Measure("a", (), (3,)),
    )
    return lane_policy(problem_of(LANE), nodes, 4, [score])


def readings(*rows):
    return dict(zip("ab", np.array(rows, float).T, strict=True))


def test_a_reading_on_an_edge_is_below_it_and_the_end_cells_are_open():
    rows = readings((-9, -9), (2, 2), (2, 9), (9, 2), (9, 9), (3, 3.1), (2.5, 2.5), (2.6, 2.5), (3, 3))
    assert GRID.locate(rows).tolist() == [0, 0, 1, 2, 7, 5, 8, 10, 11]


def test_scores_worked_by_hand():
    rows = readings((1, 0), (8, 2))
    assert LINES.of(rows).tolist() == pytest.approx([0.5, 7.4])
    assert LEARNED.of(rows).tolist() == pytest.approx([-1.5, 1])
    assert LIKELIHOOD.of(rows).tolist() == pytest.approx([-1, 2.5])


@pytest.mark.parametrize("score", SCORES)
def test_a_sensor_that_was_not_read_gives_no_score(score):
    assert np.isnan(score.of(readings((np.nan, 1), (1, np.nan), (1, 1)))).tolist() == [True, True, False]


@pytest.mark.parametrize("score", SCORES[:3])
def test_exact_shares_are_those_of_a_simulation(score):
    items = problem_of(LANE).lane.items
    exact, seen = evaluate(policy_with(score), items), evaluate(policy_with(score), items.simulated(40_000))
    assert not exact.intervals
    assert (exact.detection, exact.false_alarm_rate) == pytest.approx(
        (seen.detection, seen.false_alarm_rate), abs=0.008
    )


@pytest.mark.parametrize("score", SCORES)
def test_a_saved_score_screens_at_the_checkpoint_as_it_scores(score, tmp_path):
    save_policy(policy_with(score), tmp_path / "p.json")
    policy = load_policy(tmp_path / "p.json")
    assert policy.scores == (score,)
    for a, b in (0.5, 0), (2.2, 3), (5, 1), (3.5, 4):
        screening = Screening(policy).answer(str(a)).answer(str(b))
        assert screening.verdict == ("deny" if score.of(readings((a, b)))[0] > 0.5 else "clear")


@pytest.mark.parametrize(
    "score",
    [
        replace(GRID, levels="not base 64"),
        replace(GRID, levels="AAAA"),
        replace(GRID, splits=(3,)),
        replace(GRID, splits=(3, 8)),
        replace(GRID, axes=(Axis("a", (0, 4, 2), True), GRID.axes[1])),
        replace(LINES, offsets=(1,)),
        replace(LINES, devices=("a",)),
        replace(LEARNED, features=LEARNED.features[:1]),
        replace(LEARNED, forest=replace(LEARNED.forest, lower=(2, 0, 0))),
        replace(LIKELIHOOD, forms=(ZEROS,)),
        replace(LIKELIHOOD, slices=LIKELIHOOD.slices[:1]),
    ],
)
def test_a_damaged_score_is_refused_when_the_file_is_read(score, tmp_path):
    save_policy(policy_with(score), tmp_path / "p.json")
    with pytest.raises(InputError, match="its"):
        load_policy(tmp_path / "p.json")
