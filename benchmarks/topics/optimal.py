"""The optimal interview plan, from twelve questions to forty.

STreeD is measured where pystreed can be imported: here, or by the Python that SCREENER_PEER_PYTHON names.
"""

import os
import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.harness import Measured, Row
from screener_core.model.problem import Problem, review
from screener_core.model.project import Project
from screener_core.model.rule.diagram import NO, Diagram
from screener_core.model.rule.listing import from_rows
from screener_core.studies.progress import Progress
from screener_core.studies.sequencing import optimal
from screener_core.studies.sequencing.entropy import entropy_plan
from screener_core.studies.solution import Solution

STREED = """
import sys, time
import numpy as np
from pystreed import CostSpecifier, FeatureCostSpecifier, STreeDCostSensitiveClassifier

denied = np.array(sys.stdin.read().split(), int)
count = len(denied).bit_length() - 1
answers = np.arange(len(denied))[:, None] >> np.arange(count)[::-1] & 1
wrong = 1000.0
costs = CostSpecifier(
    [[0, wrong], [wrong, 0]], [FeatureCostSpecifier(1, 1, f"q{at}", at, at) for at in range(count)]
)
tree = STreeDCostSensitiveClassifier(max_depth=count)
started = time.perf_counter()
tree.fit(answers, denied, costs)
seconds = time.perf_counter() - started


def questions(node):
    return 0 if node.is_leaf_node() else 1 + (questions(node.left_child) + questions(node.right_child)) / 2


assert (tree.predict(answers) == denied).all()
print(seconds, questions(tree.get_tree()))
"""


def _problem(questions: list[dict], rule: str) -> Problem:
    checked = review(Project.model_validate({"questions": questions, "rule": {"deny": rule}}), None)
    assert checked.problem, checked.faults
    return checked.problem


def _yes_no(count: int, equal: bool = False, most: float = 0.9) -> list[dict]:
    random = np.random.default_rng(count)
    chances = [0.5] * count if equal else random.uniform(0.1, most, count).tolist()
    costs = [1] * count if equal else random.integers(1, 10, count).tolist()
    return [
        {"id": f"q{at}", "cost": cost, "answers": {"yes": chance, "no": 1 - chance}}
        for at, (chance, cost) in enumerate(zip(chances, costs, strict=True))
    ]


def _denied(count: int) -> np.ndarray:
    return np.sort(np.random.default_rng(1).choice(2**count, round(2**count / 100), replace=False))


def random_table(count: int, equal: bool = False) -> Problem:
    """Denies 1% of the combinations."""
    problem = _problem(_yes_no(count, equal), "q0")
    answers = (_denied(count)[:, None] >> np.arange(count)[::-1] & 1).astype(np.int32)
    diagram = Diagram([2] * count, len(problem.interview.rule.verdicts))
    root = from_rows(diagram, range(count), answers, np.ones(len(answers), np.int32), NO)
    rule = replace(problem.interview.rule, diagram=diagram, root=root)
    return replace(problem, interview=replace(problem.interview, rule=rule))


def points(weighted: bool) -> Problem:
    random = np.random.default_rng(2)
    questions = [
        {
            "id": f"q{at}",
            "cost": int(random.integers(1, 10)),
            "answers": dict(zip("0123", random.dirichlet([5, 3, 2, 2]).tolist(), strict=True)),
        }
        for at in range(16)
    ]
    weights = [1 + at % 3 if weighted else 1 for at in range(16)]
    total = " + ".join(f"{weight} * q{at}" for at, weight in enumerate(weights))
    return _problem(questions, f"{total} >= {round(1.25 * sum(weights))}")


def overlapping() -> Problem:
    random = np.random.default_rng(3)
    patterns = [random.choice(40, random.integers(2, 5), replace=False) for _ in range(30)]
    return _problem(
        _yes_no(40, most=0.5), " or ".join(" and ".join(f"q{at}" for at in one) for one in patterns)
    )


def _solved(problem: Problem, limit: float | None = None) -> tuple[float, Solution]:
    progress = Progress(limit)
    solution = optimal.optimal_plan(problem, progress)
    return progress.seconds, solution


def _exact(make) -> Measured:
    seconds, solution = _solved(make())
    note = f"{solution.status}, {solution.figures.cost:.4f}, {len(solution.policy.nodes):,} nodes"
    return Measured(seconds, note, solution.status == "optimal")


def _against_streed() -> Measured:
    problem = random_table(12, equal=True)
    seconds, solution = min((_solved(problem) for _ in range(3)), key=lambda one: one[0])
    denied = " ".join(map(str, np.isin(np.arange(2**12), _denied(12)).astype(int)))
    python = os.environ.get("SCREENER_PEER_PYTHON", sys.executable)
    peer = subprocess.run([python, "-c", STREED], input=denied, capture_output=True, text=True, check=False)
    if "No module named 'pystreed'" in peer.stderr:
        return Measured(seconds, "pystreed is not installed", solution.status == "optimal")
    peer.check_returncode()
    theirs, cost = map(float, peer.stdout.split()[-2:])
    note = f"{solution.figures.cost:.4f}; STreeD {cost:.4f} in {theirs:.1f} s ({theirs / seconds:.0f}×)"
    return Measured(seconds, note, theirs >= 100 * seconds and solution.figures.cost <= cost + 1e-9)


def _within_a_minute(exact_allowed: bool) -> Measured:
    problem = random_table(20)
    best = _solved(problem)[1].figures.cost
    if not exact_allowed:
        optimal._MOST_EFFORT = 0
    seconds, solution = _solved(problem, 60)
    excess, bound = solution.figures.cost / best - 1, solution.bound / best
    return Measured(
        seconds, f"{excess:.2%} above the optimum, bound {bound:.1%} of it", excess <= 0.03 and bound >= 0.85
    )


def _structured() -> Measured:
    names = [f"q{at}" for at in range(40)]
    fours = [names[at : at + 4] for at in range(0, 40, 4)]
    rules = [
        " or ".join(names),
        " and ".join(names),
        f"at_least(20, {', '.join(names)})",
        " or ".join(f"({' and '.join(four)})" for four in fours),
        " and ".join(f"({' or '.join(four)})" for four in fours),
    ]
    results = [_solved(_problem(_yes_no(40), rule)) for rule in rules]
    exact = all(solution.status == "optimal" for _, solution in results)
    return Measured(max(seconds for seconds, _ in results), "the slowest of five", exact)


def _overlapping() -> Measured:
    problem = overlapping()
    seconds, solution = _solved(problem)
    cost, heuristic = solution.figures.cost, entropy_plan(problem, Progress()).figures.cost
    note = f"{cost:.2f}, bound {solution.bound:.2f}; Heuristic 2 {heuristic:.2f}"
    return Measured(seconds, note, 0 < solution.bound <= cost <= heuristic)


def _random(count: int):
    return partial(_exact, partial(random_table, count))


ROWS = [
    Row("Optimal plan, random, 12 questions, 100 times faster than STreeD", _against_streed, seconds=0.15),
    Row("Optimal plan, random, 14 questions", _random(14), seconds=2),
    Row("Optimal plan, random, 16 questions", _random(16), seconds=3),
    Row("Optimal plan, random, 18 questions", _random(18), seconds=20, gigabytes=3),
    Row("Optimal plan, random, 20 questions", _random(20), seconds=120, gigabytes=6),
    Row("Random, 20 questions, given 60 s", partial(_within_a_minute, True), seconds=60),
    Row("Random, 20 questions, given 60 s and no whole table", partial(_within_a_minute, False), seconds=60),
    Row("Series, parallel, k-of-n and two-level rules, 40 questions", _structured, seconds=2),
    Row("A points rule over 16 questions of 4 answers", partial(_exact, partial(points, False)), seconds=5),
    Row("The same, with weights of 1 to 3", partial(_exact, partial(points, True)), seconds=5),
    Row("30 overlapping patterns over 40 questions", _overlapping, seconds=30, gigabytes=2),
]
