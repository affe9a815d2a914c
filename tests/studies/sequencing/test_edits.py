from itertools import product

import pytest

from screener_core.studies.progress import Progress
from screener_core.studies.sequencing import edits
from screener_core.studies.sequencing.covering import Covering
from screener_core.studies.sequencing.edits import general_edits
from screener_core.studies.sequencing.form import Form
from tests.studies.sequencing.brute import POPULATIONS, combinations, random_problem
from tests.studies.sequencing.test_methods import example_2, sixty_questions


def all_edits(interview):
    """By trying every partial set of answers."""
    cases, deciding = list(combinations(interview)), {}
    for values in product(*([None, *range(len(one.answers))] for one in interview.questions)):
        given = {(one.id, at) for one, at in zip(interview.questions, values, strict=True) if at is not None}
        verdicts = {verdict for answers, _, verdict in cases if given <= answers.items()} - {"either"}
        if len(verdicts) == 1:
            deciding[frozenset(given)] = verdicts.pop()
    return {
        (end, given) for given, end in deciding.items() if not any(given - {one} in deciding for one in given)
    }


def as_sets(found):
    return {(edit.verdict, frozenset(edit.answers.items())) for edit in found.edits}


def test_the_edits_of_example_2_are_those_of_table_9_that_cannot_be_shortened():
    found = general_edits(example_2().interview, Progress())
    yes, no = 0, 1
    assert [(edit.verdict, edit.answers, round(edit.share, 9)) for edit in found.edits] == [
        ("clear", {"B": yes}, 0.3),
        ("clear", {"A": no, "C": no}, 0.72),
        ("deny", {"A": yes, "B": no}, 0.14),
        ("deny", {"B": no, "C": yes}, 0.07),
    ]
    assert found.complete


@pytest.mark.parametrize("seed", range(24))
def test_edits_match_brute_force_and_a_few_are_the_shortest(seed):
    interview = random_problem(seed, seed % 2, POPULATIONS[seed % 3], most=4).interview
    expected = all_edits(interview)
    assert as_sets(general_edits(interview, Progress())) == expected
    few = general_edits(interview, Progress(), most=2)
    for verdict in {end for end, _ in expected}:
        lengths = sorted(len(given) for end, given in expected if end == verdict)
        assert [len(edit.answers) for edit in few.edits if edit.verdict == verdict] == lengths[:2]
    assert few.complete == (as_sets(few) == expected)


def test_grown_edits_also_decide_with_no_answer_to_spare(monkeypatch):
    monkeypatch.setattr(edits, "MOST_WORK", 0)
    for seed in range(15):
        interview = random_problem(seed, seed % 2, POPULATIONS[seed % 3], most=4).interview
        found, expected = as_sets(general_edits(interview, Progress())), all_edits(interview)
        assert found <= expected
        assert {end for end, _ in found} == {end for end, _ in expected}


def test_the_edits_of_heuristic_1a_cover_each_combination_once():
    for seed in range(15):
        interview = random_problem(seed, False, POPULATIONS[seed % 3], open_cases=False).interview
        form, rule = Form(interview), interview.rule
        found = list(Covering(form, Progress()).apart(form.all))
        for answers, _, verdict in combinations(interview):
            given = {rule.levels[name]: answer for name, answer in answers.items()}
            assert [rule.verdicts[leaf] for leaf, edit in found if edit.items() <= given.items()] == [verdict]


def test_a_large_rule_gives_its_shortest_edits():
    found = general_edits(sixty_questions().interview, Progress(), most=6)
    assert [len(edit.answers) for edit in found.edits if edit.verdict == "deny"] == [3, 3, 3, 3, 3, 44]
    assert (found.shortest, found.complete) == (True, False)
