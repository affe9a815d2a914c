from itertools import product

import numpy as np
import pytest
from scipy.stats import binomtest

from screener_core.model.faults import InputError
from screener_core.model.population import MISSING
from screener_core.model.problem import review
from screener_core.model.project import Project
from screener_core.studies.progress import Progress
from screener_core.studies.proposing import conditions
from screener_core.studies.proposing.study import propose

QUESTIONS = [
    {"id": "gift", "answers": {"yes": 1, "no": 1}},
    {"id": "route", "answers": {"home": 1, 'a "far" port': 1, "transit": 1, "yes": 1}},
    {"id": "score", "answers": {"2": 1, "-1": 1, "0.5": 1}},
    {"id": "age", "cuts": [18, 65], "answers": {"young": 1, "adult": 1, "old": 1}},
]


def interview(rule="gift"):
    return review(Project(questions=QUESTIONS, rule={"deny": rule}), None).problem.interview


def denied(rule, rows):
    """By the model's own reading of the written rule: whether some way to fill the gaps denies."""
    found, verdicts = interview(rule), []
    sizes = {one.id: len(one.answers) for one in found.questions}
    for at in range(len(rows["gift"])):
        ways = [range(sizes[name]) if rows[name][at] == MISSING else [rows[name][at]] for name in sizes]
        fills = (dict(zip(sizes, way, strict=True)) for way in product(*ways))
        verdicts.append(any(found.rule.verdict(fill) == "deny" for fill in fills))
    return np.array(verdicts)


def random_rows(count, seed=0):
    random = np.random.default_rng(seed)
    return {one["id"]: random.integers(len(one["answers"]), size=count, dtype=np.int32) for one in QUESTIONS}


def test_each_condition_is_written_as_what_it_tests():
    questions, rows = interview().questions, random_rows(25)
    tests = [test for question in questions for test in conditions.tests_of(question)]
    for test, held in zip(tests, conditions.may_hold(tests, questions, rows), strict=True):
        assert (denied(test.written, rows) == held).all(), test.written


@pytest.mark.parametrize(
    "planted", ['(gift and score >= 2) or route = "transit"', 'at_least(2, gift, score >= 2, age = "old")']
)
def test_a_planted_rule_is_found_through_noise(planted):
    rows, fresh = random_rows(900), random_rows(200, seed=1)
    truth = denied(planted, rows) ^ (np.random.default_rng(2).random(900) < 0.05)
    (best,) = [
        one for one in propose(interview().questions, rows, truth, Progress()).rules if one.is_balanced
    ]
    assert (denied(best.rule, fresh) == denied(planted, fresh)).all()


def test_rates_are_those_of_the_written_rule_on_rows_that_played_no_part():
    rows, random = random_rows(300), np.random.default_rng(3)
    truth = random.random(300) < 0.1 + 0.4 * (rows["gift"] == 0) + 0.3 * (rows["age"] == 2)
    for column in rows.values():
        column[random.random(300) < 0.05] = MISSING
    found = propose(interview().questions, rows, truth, Progress())
    assert len(found.rules) > 1
    for one in found.rules:
        stopped, threats = denied(one.rule, rows)[found.held_out], truth[found.held_out]
        assert (one.misses.errors, one.false_alarms.errors) == (
            (~stopped[threats]).sum(),
            stopped[~threats].sum(),
        )
        interval = binomtest(one.misses.errors, int(threats.sum())).proportion_ci()
        assert (one.misses.low, one.misses.high) == pytest.approx(tuple(interval))
    for column in rows.values():
        column[found.held_out] = 0
    again = propose(interview().questions, rows, truth, Progress())
    assert [one.rule for one in again.rules] == [one.rule for one in found.rules]


def test_too_few_threats_are_counted():
    with pytest.raises(InputError, match=r"needs 9 threats\. The file has 4"):
        propose(interview().questions, random_rows(50), np.arange(50) < 4, Progress())
