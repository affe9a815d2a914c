"""The paper's methods on a random table that denies 1% of combinations, with unequal chances and costs."""

from functools import partial, reduce

import numpy as np
from numpy.typing import NDArray

from benchmarks.harness import Measured, Row, timed
from screener_core.model.problem import Problem
from screener_core.studies.sequencing.generator import table_problem
from screener_core.workflows.interview.plan import sequence

SIZE = 20


def random_table() -> tuple[Problem, NDArray[np.bool_], NDArray[np.float64]]:
    random = np.random.default_rng(SIZE)
    denied, no_chances = random.random(2**SIZE) < 0.01, random.uniform(0.1, 0.9, SIZE)
    return (
        table_problem(denied, no_chances.tolist(), random.uniform(1, 10, SIZE).tolist()),
        denied,
        no_chances,
    )


def beside_scikit_learn() -> Measured:
    """Our time includes the plan's evaluation. The peer's is its fit alone, and it knows no costs."""
    from sklearn.tree import DecisionTreeClassifier

    problem, denied, no_chances = random_table()
    seconds, plan = timed(partial(sequence, problem, method="h2"), 3)
    answers = np.asfortranarray(np.arange(2**SIZE)[:, None] >> np.arange(SIZE)[::-1] & 1, np.float32)
    weights = reduce(np.kron, [np.array([no, 1 - no]) for no in no_chances])
    peer, _ = timed(lambda: DecisionTreeClassifier(criterion="entropy").fit(answers, denied, weights), 3)
    note = (
        f"cost {plan.figures.cost:.2f}; scikit-learn takes {peer:.2f} s, {peer / seconds:.1f} times as long"
    )
    return Measured(seconds, note, holds=peer >= 2 * seconds)


def fixed_order(method: str) -> Measured:
    seconds, plan = timed(partial(sequence, random_table()[0], method=method))
    proven = plan.status == "optimal"
    return Measured(
        seconds, f"cost {plan.figures.cost:.2f}, {plan.status}", holds=proven or method != "fixed"
    )


ROWS = [
    Row("Heuristic 2, random, 20 questions: twice as fast as scikit-learn", beside_scikit_learn),
    Row("Best fixed order, random, 20 questions", partial(fixed_order, "fixed"), seconds=20),
    Row("Heuristic 1, random, 20 questions", partial(fixed_order, "h1")),
    Row("Heuristic 1a, random, 20 questions", partial(fixed_order, "h1a")),
]
