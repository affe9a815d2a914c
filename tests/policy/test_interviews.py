"""Interview policies: Screening against the rule's own table, and the walker against Screening."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from screener_core import InputError, Screening, evaluate, sequence
from screener_core.model.population import MISSING, Rows
from screener_core.policy.extending import asking_everything_of
from screener_core.policy.finishing import Finisher
from screener_core.policy.nodes import Ask, Finish
from screener_core.policy.screening import Drew
from screener_core.policy.walker import walk
from tests.projects import problem_of, yes_no

RULES = ["a and (b or c)", "at_least(2, a, b, c, d)", "(a and not b) or (c and d)", "a + 2 * b - c >= 1"]
CONSTRAINTS = ["", 'only_if = "a"', 'after = ["c"]', "always = true", "first = true"]


def problem_with(rule, constraint=""):
    questions = (
        yes_no("a", chance=0.25) + yes_no("b") + f"cost = 3\n{constraint}\n" + yes_no("c", "d", chance=0.75)
    )
    return problem_of(f'{questions}[rule]\ndeny = "{rule}"')


def screened(policy, answers, draw=0.0):
    item = Screening(policy, (Drew(draw),))
    while test := item.next_test:
        item = item.refuse() if answers[test.id] == MISSING else item.answer(test.labels[answers[test.id]])
    return item


def possible_verdicts(rule, answers):
    choices = [(0, 1) if answer == MISSING else (answer,) for answer in answers.values()]
    return {rule.verdict(dict(zip(answers, filled, strict=True))) for filled in product(*choices)}


@pytest.mark.parametrize("constraint", CONSTRAINTS)
@pytest.mark.parametrize("rule", RULES)
def test_nothing_missing_clears_silently_and_the_walker_agrees(rule, constraint):
    problem = problem_with(rule, constraint)
    policy, rows = sequence(problem).policy, np.array(list(product((0, 1, MISSING), repeat=4)), np.int32)
    walked = walk(policy, dict(zip("abcd", rows.T, strict=True)), len(rows))
    for number, row in enumerate(rows.tolist()):
        answers = dict(zip("abcd", row, strict=True))
        item = screened(policy, answers)
        asked = [step.test.id for step in item.steps]
        if "only_if" in constraint and answers["a"] != 0:
            assert "b" not in asked
            answers["b"] = MISSING
        if "after" in constraint and "b" in asked:
            assert "c" in asked[: asked.index("b")]
        verdicts = possible_verdicts(problem.interview.rule, answers)
        assert item.verdict == (verdicts.pop() if len(verdicts) == 1 else "refer")
        assert list(policy.verdicts)[walked.verdicts[number]] == item.verdict
        assert ["abcd"[at] for at in walked.paths[number] if at >= 0] == asked


@pytest.mark.parametrize("constraint", CONSTRAINTS[:3])
def test_the_evaluator_gives_the_same_on_chances_and_on_every_row(constraint):
    problem = problem_with(RULES[2], constraint)
    policy, classes = asking_everything_of(sequence(problem).policy, 0.25), problem.interview.population
    columns = dict(zip("abcd", np.array(list(product((0, 1), repeat=4)), np.int32).T, strict=True))
    rows = Rows(
        np.prod([classes.chances[name][0, column] for name, column in columns.items()], axis=0), columns
    )
    assert evaluate(policy, rows).loads == pytest.approx(evaluate(policy, classes).loads)
    assert evaluate(policy, rows).verdicts == pytest.approx(evaluate(policy, classes).verdicts)


def finished_by_the_rule(problem):
    order = problem.interview.rule.questions
    nodes = Finish(), Ask("c", (0, 0))
    return replace(sequence(problem).policy, nodes=nodes, root=1, finishing_order=order)


@pytest.mark.parametrize("constraint", CONSTRAINTS)
@pytest.mark.parametrize("rule", RULES)
def test_a_plan_that_the_rule_finishes_has_the_figures_of_its_rows(rule, constraint):
    problem = problem_with(rule, constraint)
    policy, classes = finished_by_the_rule(problem), problem.interview.population
    columns = dict(zip("abcd", np.array(list(product((0, 1), repeat=4)), np.int32).T, strict=True))
    weights = np.prod([classes.chances[name][0, column] for name, column in columns.items()], axis=0)
    by_rows, by_chances = evaluate(policy, Rows(weights, columns)), evaluate(policy, classes)
    assert by_chances.loads == pytest.approx(by_rows.loads)
    assert by_chances.verdicts == pytest.approx(by_rows.verdicts)


def test_finishing_in_the_order_of_the_rule_is_not_evaluated_node_by_node(monkeypatch):
    problem, asked, after = problem_with(RULES[1]), set(), Finisher.after
    policy = finished_by_the_rule(problem)
    monkeypatch.setattr(Finisher, "after", lambda *step: asked.add(step[2]) or after(*step))
    evaluate(policy, problem.interview.population)
    assert asked == {"c"}


def test_the_fair_sample_is_asked_everything():
    policy = asking_everything_of(sequence(problem_with(RULES[0])).policy, 0.1)
    usual, sampled = (screened(policy, dict.fromkeys("abcd", 1), draw) for draw in (0.89, 0.91))
    assert (len(usual.steps), usual.asks_everything, usual.verdict) == (1, False, "clear")
    assert (len(sampled.steps), sampled.asks_everything, sampled.verdict) == (4, True, "clear")


def test_going_back_drops_what_followed():
    start = Screening(sequence(problem_with(RULES[0])).policy)
    changed = start.answer("yes").answer("yes").back().back().answer("N")
    assert [(step.test.id, step.shown) for step in changed.steps] == [("a", "no")]
    assert changed.verdict == "clear"
    with pytest.raises(InputError, match="verdict already"):
        changed.answer("yes")


def test_the_deciding_answers_have_none_to_spare():
    policy = sequence(problem_with(RULES[0]), order="abcd").policy
    assert [one.test.id for one in screened(policy, {"a": 0, "b": 1, "c": 0}).deciding] == ["a", "c"]
    assert [one.test.id for one in screened(policy, {"a": 0, "b": MISSING, "c": 1}).deciding] == ["b"]
