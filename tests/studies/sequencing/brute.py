"""Small interviews, and their optimum by trying everything. Shares no code with any solver."""

import math
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
from hypothesis import strategies as st

from screener_core.model.population import Classes, Rows
from screener_core.model.problem import review
from screener_core.model.project import Project
from screener_core.model.rule.diagram import Diagram
from screener_core.model.rule.rule import EITHER
from screener_core.policy.nodes import Ask, Outcome
from screener_core.policy.soundness import check_sound
from screener_core.policy.walker import NO_TEST, walk

POPULATIONS = ("independent", "groups", "rows")


def problem_of(questions, deny, **rule):
    """From questions as in a project file, and the rule's text."""
    checked = review(Project.model_validate({"questions": questions, "rule": {"deny": deny, **rule}}), None)
    assert checked.problem, checked.faults
    return checked.problem


def changed(problem, **parts):
    """The problem with another rule or population."""
    return replace(problem, interview=replace(problem.interview, **parts))


def skipped(questions, answers):
    """The questions that these answers show not to apply."""
    found = set()
    for _ in questions:
        for question in questions:
            for one in question.only_if:
                if one.question in found or answers.get(one.question, one.answers[0]) not in one.answers:
                    found.add(question.id)
    return found


def combinations(interview):
    """Every complete set of answers, with its chance and the rule's verdict."""
    names, people = [one.id for one in interview.questions], interview.population
    for values in product(*(range(len(one.answers)) for one in interview.questions)):
        answers = dict(zip(names, values, strict=True))
        if isinstance(people, Rows):
            shares = math.prod(people.columns[name] == answer for name, answer in answers.items())
        else:
            shares = math.prod(people.chances[name][:, answer] for name, answer in answers.items())
        yield answers, float(shares @ people.weights), interview.rule.verdict(answers)


def brute_force(problem):
    """The least expected cost of any adaptive plan that keeps to the constraints."""
    questions, cases = problem.interview.questions, list(combinations(problem.interview))

    @cache
    def least(given, agreeing):
        settled = {name for name, _ in given} | skipped(questions, dict(given))
        unsettled = [one for one in questions if one.id not in settled]
        verdicts = {cases[at][2] for at in agreeing} - {EITHER}
        if len(verdicts) <= 1 and not any(one.always for one in unsettled):
            return 0.0
        mass = sum(cases[at][1] for at in agreeing)
        return min(
            one.cost * mass
            + sum(
                least(
                    given | {(one.id, answer)}, tuple(at for at in agreeing if cases[at][0][one.id] == answer)
                )
                for answer in range(len(one.answers))
            )
            for one in unsettled
            if settled.issuperset(one.after)
        )

    return least(frozenset(), tuple(range(len(cases))))


def check_solution(problem, solution):
    """On every combination: the rule's verdict, within the constraints, at the cost that is claimed."""
    policy, questions = solution.policy, problem.interview.questions
    check_sound(policy)
    cases = list(combinations(problem.interview))
    columns = {one.id: np.array([case[0][one.id] for case in cases], np.int32) for one in questions}
    walked = walk(policy, columns, len(cases))
    for (answers, _, verdict), given, path in zip(cases, walked.verdicts, walked.paths, strict=True):
        assert verdict in (EITHER, list(policy.verdicts)[given])
        _check_path(questions, [questions[at] for at in path if at != NO_TEST], answers)
    cost = sum(case[1] * spent for case, spent in zip(cases, walked.costs, strict=True))
    assert math.isclose(solution.figures.cost, cost, rel_tol=1e-9, abs_tol=1e-12)
    if problem.interview.rule.leaves_cases_open:
        assert all(isinstance(node, Ask | Outcome) for node in policy.nodes)


def _check_path(questions, path, answers):
    known = {}
    for question in path:
        idle = skipped(questions, known)
        assert question.id not in idle | known.keys()
        assert (idle | known.keys()).issuperset(question.after)
        known[question.id] = answers[question.id]
    assert {one.id for one in questions if one.always} <= known.keys() | skipped(questions, known)


@st.composite
def problems(draw, constraints=False, populations=POPULATIONS, most=5, open_cases=True):
    """Up to `most` questions, some free or always asked, with answers that nobody gives."""
    return random_problem(
        draw(st.integers(0, 2**32)), constraints, draw(st.sampled_from(populations)), most, open_cases
    )


def random_problem(seed, constraints=False, population="independent", most=5, open_cases=True):
    random = np.random.default_rng(seed)
    count = most if random.random() < 0.7 else random.integers(1, most + 1)
    sizes = random.choice([1, 2, 3], count, p=[0.04, 0.74, 0.22]).tolist()
    questions = [_question(random, at, size) for at, size in enumerate(sizes)]
    if constraints:
        _constrain(random, questions, sizes)
    outcomes = [{"id": name, "when": _pattern(random, sizes)} for name in ("hold", "spare")]
    outcomes = [one for one in outcomes if random.random() < 0.25]
    written = [questions[at] for at in random.permutation(count)]
    problem = problem_of(written, _condition(random, sizes), outcomes=outcomes)
    rule = problem.interview.rule
    if open_cases and "spare" in rule.verdicts:
        rule = _left_open(rule, "spare")
    return changed(problem, rule=rule, population=_population(random, problem.interview, population))


def _chances(random, size):
    weights = random.integers(0, 9, size) + np.eye(size)[random.integers(size)]
    return weights / weights.sum()


def _question(random, at, size):
    return {
        "id": f"q{at}",
        "cost": float(random.choice([0, 1, 1, 1, 2, 2, 3, 3, 4.5, 5, 8, 13])),
        "always": bool(random.random() < 0.1),
        "answers": dict(zip(map(str, range(size)), _chances(random, size).tolist(), strict=True)),
    }


def _constrain(random, questions, sizes):
    questions[0]["first"] = bool(random.random() < 0.2)
    for at in range(1, len(questions)):
        questions[at]["after"] = [f"q{one}" for one in range(at) if random.random() < 0.17]
        parents = [one for one in range(at) if random.random() < 0.17]
        questions[at]["only_if"] = " and ".join(_literal(random, one, sizes) for one in parents)
    # A child and its parent may want different answers of the same question, and then it never applies.
    for question in questions:
        try:
            problem_of(questions[: questions.index(question) + 1], "q0 = 0")
        except AssertionError:
            question["only_if"] = ""


def _literal(random, at, sizes):
    return f"q{at} {random.choice(['=', '>=', '<='])} {random.integers(sizes[at])}"


def _pattern(random, sizes):
    chosen = random.permutation(len(sizes))[: random.integers(2, 4)]
    return " and ".join(f"q{at} = {random.integers(sizes[at])}" for at in chosen)


def _condition(random, sizes):
    if random.random() < 0.65:
        return " or ".join(f"({_pattern(random, sizes)})" for _ in range(random.integers(1, 5)))
    weights = random.integers(1, 4, len(sizes))
    total = " + ".join(f"{weight} * q{at}" for at, weight in enumerate(weights))
    return f"{total} >= {random.integers(1, weights @ (np.array(sizes) - 1) + 2)}"


def _left_open(rule, outcome):
    """As a table that does not list the cases of this outcome would give."""
    diagram = Diagram(rule.diagram.sizes, len(rule.verdicts))
    moved = list(range(len(rule.verdicts)))
    moved[rule.verdicts.index(outcome)] = rule.verdicts.index(EITHER)
    for node in range(len(moved), len(rule.diagram)):
        children = tuple(moved[one] for one in rule.diagram.children[node])
        moved.append(diagram.branch(rule.diagram.level[node], children))
    return replace(rule, diagram=diagram, root=moved[rule.root])


def _population(random, interview, kind):
    sizes = {one.id: len(one.answers) for one in interview.questions}
    if kind == "groups":
        groups = int(random.integers(2, 4))
        chances = {
            name: np.array([_chances(random, size) for _ in range(groups)]) for name, size in sizes.items()
        }
        return Classes(_chances(random, groups), chances)
    if kind == "rows":
        rows = [{name: random.integers(size) for name, size in sizes.items()} for _ in range(14)]
        rows = [row | dict.fromkeys(skipped(interview.questions, row), 0) for row in rows]
        return Rows.counted({name: np.array([row[name] for row in rows], np.int32) for name in sizes})
    return interview.population
