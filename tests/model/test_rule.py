"""The rule's language, held to Python's own arithmetic on every combination of answers."""

from itertools import product

import pytest

from screener_core.model.faults import InputError
from screener_core.model.renaming import rename_answer, rename_question
from screener_core.model.rule.syntax import parse
from tests.projects import problem_of, project_of, reviewed, yes_no

QUESTIONS = f"""
{yes_no("a", "b")}
[[questions]]
id = "route"
answers = {{ direct = 2, transit = 1, "01" = 1 }}
[[questions]]
id = "n"
answers = {{ 0 = 1, 1 = 1, 2 = 1, 3 = 1 }}
"""
MEANINGS = {
    "a or b and not n = 0": lambda a, b, route, n: a or (b and n != 0),
    'not (a and route = "transit")': lambda a, b, route, n: not (a and route == "transit"),
    'route in ("direct", "01") and n >= 2': lambda a, b, route, n: route != "transit" and n >= 2,
    'at_least(2, a, b, route != "direct")': lambda a, b, route, n: a + b + (route != "direct") >= 2,
    "2 * n - a + (b and a) > 3": lambda a, b, route, n: 2 * n - a + (a and b) > 3,
    "0.1 * a + 0.2 * b = 0.3": lambda a, b, route, n: a and b,
    "n < a + b": lambda a, b, route, n: n < a + b,
}


def verdicts_of(problem):
    questions = problem.interview.questions
    for answers in product(*(range(len(one.answers)) for one in questions)):
        labels = [one.labels[at] for one, at in zip(questions, answers, strict=True)]
        yield (
            labels,
            problem.interview.rule.verdict({q.id: a for q, a in zip(questions, answers, strict=True)}),
        )


@pytest.mark.parametrize("rule", MEANINGS)
def test_a_rule_means_what_it_says(rule):
    for (a, b, route, n), verdict in verdicts_of(problem_of(f"{QUESTIONS}[rule]\ndeny = '{rule}'")):
        assert (verdict == "deny") == bool(MEANINGS[rule](a == "yes", b == "yes", route, int(n)))


def test_further_outcomes_are_tried_in_order_before_deny():
    outcomes = 'outcomes = [{ id = "x", when = "a" }, { id = "y", when = "b" }]'
    problem = problem_of(f'{yes_no("a", "b", "c")}[rule]\ndeny = "c"\n{outcomes}')
    shares = problem.interview.rule.shares(problem.interview.population)
    assert shares == {"x": 0.5, "y": 0.25, "deny": 0.125, "clear": 0.125}


@pytest.mark.parametrize(
    ("rule", "marked", "says"),
    [
        ("a or rute = 1", "rute", 'Did you mean "route"?'),
        ('route = "trnsit"', '"trnsit"', 'Did you mean "transit"?'),
        ("a b", "b", '"and" or "or" missing'),
        ("n * n > 1", "n * n", "not by each other"),
        ("route", "route", 'no answer "yes"'),
    ],
)
def test_a_mistake_is_marked_where_it_stands(rule, marked, says):
    (fault,) = reviewed(f"{QUESTIONS}[rule]\ndeny = '{rule}'").faults
    assert rule[slice(*fault.span)] == marked
    assert says in fault.cause


def test_a_rule_that_cannot_deny_works_with_a_warning():
    (warning,) = problem_of(f'{yes_no("a")}[rule]\ndeny = "a and not a"').warnings
    assert "always clears" in warning.cause


def test_sixty_questions_make_a_small_diagram():
    names = [f"q{n}" for n in range(60)]
    problem = problem_of(f'{yes_no(*names)}[rule]\ndeny = "at_least(30, {", ".join(names)})"')
    assert len(problem.interview.rule.diagram) < 1000


TABLE = f'{yes_no("a", "b")}[rule]\ntable = "t.csv"\noutcome = "out"\ndeny_values = ["D"]\n'


def test_a_table_names_both_rows_that_contradict_each_other(tmp_path):
    (tmp_path / "t.csv").write_text("a,b,out\nyes,no,D\nno,no,C\nyes,no,C\n")
    (fault,) = reviewed(TABLE, tmp_path).faults
    assert "row 4" in str(fault)
    assert "row 2" in str(fault)


def test_a_table_with_gaps_must_say_what_they_get(tmp_path):
    (tmp_path / "t.csv").write_text("a,b,out\nyes,no,D\nno,no,C\n")
    assert "2 of the 4" in reviewed(TABLE, tmp_path).faults[0].cause
    assert reviewed(TABLE + 'unlisted = "refer"', tmp_path).shares == {
        "clear": 0.25,
        "deny": 0.25,
        "refer": 0.5,
    }


def test_renaming_follows_into_the_rule_the_constraints_and_the_groups():
    project = project_of(
        f"""{QUESTIONS}after = ["route"]\nonly_if = 'route = "transit"'
        [[groups]]\nid = "all"\nchances = {{ route = {{ transit = 1 }} }}
        [rule]\ndeny = 'a and route = "transit"'"""
    )
    project = rename_answer(rename_question(project, 2, "way"), 2, 1, "via")
    project = rename_answer(project, 0, 0, "sure")
    assert project.rule.deny == 'a = "sure" and way = "via"'
    assert (project.questions[3].after, project.questions[3].only_if) == (("way",), 'way = "via"')
    assert project.groups[0].chances == {"way": {"via": 1}}


AGE = """
[[questions]]
id = "age"
cuts = [18, 65]
answers = { child = 1, adult = 2, senior = 5 }
"""


@pytest.mark.parametrize(
    ("rule", "denied"), [("age < 18", 1), ("age >= 18", 7), ("65 <= age", 5), ("age >= 18 and 65 > age", 2)]
)
def test_a_banded_number_can_be_compared_with_its_cuts(rule, denied):
    interview = problem_of(f"{AGE}[rule]\ndeny = '{rule}'").interview
    assert interview.rule.shares(interview.population)["deny"] == pytest.approx(denied / 8)


@pytest.mark.parametrize(
    ("rule", "says"), [("age < 21", "one of its cuts: 18, 65"), ("age > 65", "Write age < 65 or age >= 65")]
)
def test_a_banded_number_cannot_be_compared_within_a_band(rule, says):
    (fault,) = reviewed(f"{AGE}[rule]\ndeny = '{rule}'").faults
    assert says in fault.cause


def test_a_rule_written_in_an_awkward_order_stays_small():
    firsts, seconds = [f"a{at}" for at in range(30)], [f"b{at}" for at in range(30)]
    pairs = " or ".join(f"({a} and {b})" for a, b in zip(firsts, seconds, strict=True))
    text = f"{yes_no(*firsts, *seconds)}[rule]\ndeny = '({' and '.join(firsts)}) or {pairs}'"
    interview = problem_of(text).interview
    assert len(interview.rule.diagram) < 200
    assert interview.rule.shares(interview.population)["clear"] == pytest.approx(0.75**30 - 0.25**30)


@pytest.mark.parametrize("last", ["and", ">=", "+", "and not"])
def test_an_unfinished_rule_names_its_last_word(last):
    with pytest.raises(InputError) as caught:
        parse(f"a {last} ")
    assert caught.value.faults[0].cause == f'The rule stops after "{last.split()[-1]}".'
