import pytest

from screener_core.model import editing
from screener_core.model.pasting import paste_questions
from screener_core.model.project import Project

FORM = Project(
    questions=[
        {"id": "route", "answers": {"home": 0.5, "abroad": 0.3, "transit": 0.2}},
        {"id": "gift", "answers": {"yes": 0.1, "no": 0.9}, "after": ["route"], "only_if": 'route = "home"'},
    ],
    groups=[{"id": "crew", "chances": {"route": {"home": 1, "Transit": 3}, "gift": {"no": 1}}}],
)


def chances(question):
    return {answer.label: answer.chance for answer in question.answers}


def test_deleting_a_question_tidies_lists_and_leaves_conditions():
    project = editing.delete_questions(FORM, [0])
    assert (project.questions[0].after, project.questions[0].only_if) == ((), 'route = "home"')
    assert project.groups[0].chances == {"gift": {"no": 1}}


def test_groups_follow_lost_answers_and_copies():
    assert editing.removed(FORM, ("questions", 0, "answers"), [2]).groups[0].chances["route"] == {"home": 1}
    assert "route" not in editing.give_scale(FORM, [0], editing.scale_of("a", "b")).groups[0].chances
    assert editing.duplicate_questions(FORM, [1]).groups[0].chances["gift_2"] == {"no": 1}


def test_a_scale_keeps_chances_only_with_the_same_labels():
    route, gift = editing.give_scale(FORM, [0, 1], editing.scale_of("no", "yes")).questions
    assert (chances(route), chances(gift)) == ({"no": 0.5, "yes": 0.5}, {"no": 0.9, "yes": 0.1})


@pytest.mark.parametrize(
    ("typed", "stored"), [("40", 0.4), ("40%", 0.4), ("0,4", 0.4), ("1", 0.01), ("x", "x")]
)
def test_a_chance_is_read_like_its_neighbours(typed, stored):
    assert editing.set_chance(FORM, 1, 0, typed).questions[1].answers[0].chance == stored


@pytest.mark.parametrize(
    ("typed", "numbers"),
    [("18, 65", (18, 65)), ("0,5; 1,5", (0.5, 1.5)), ("1,2,3", (1, 2, 3)), ("-5 to 9", (-5, 9)), (" ", ())],
)
def test_lists_of_numbers(typed, numbers):
    assert editing.typed_numbers(typed) == numbers


def test_moving_a_cut_renames_its_bands_in_the_rule():
    project = editing.set_cuts(FORM, 1, [5, 20]).set(("rule", "deny"), 'gift = "20 or more"')
    assert editing.set_cuts(project, 1, [20, 30]).rule.deny == 'gift = "30 or more"'


def test_cuts_leave_chosen_labels_alone():
    assert editing.set_cuts(FORM, 0, [5, 20]).questions[0].answers == FORM.questions[0].answers
    assert editing.set_cuts(FORM, 1, [20, "x"]).questions[1].answers == FORM.questions[1].answers


@pytest.mark.parametrize(
    "rows",
    [
        [["tag", "Does the tag match?", "3", "yes 90%; no 10%"]],
        [["1", "tag", "Does the tag match?", "3", "yes: 0,9", "no: 0,1"]],
        [["Cost", "Yes", "Question", "Id"], ["3", "90%", "Does the tag match?", "tag"]],
    ],
)
def test_pasted_rows_become_questions(rows):
    (tag,) = paste_questions(Project(), rows).questions
    assert (tag.id, tag.text, tag.cost, chances(tag)) == (
        "tag",
        "Does the tag match?",
        3,
        {"yes": 0.9, "no": 0.1},
    )


def test_a_pasted_row_with_a_known_id_updates_that_question():
    assert paste_questions(FORM, [["id", "cost"], ["gift", "7"]]) == FORM.set(("questions", 1, "cost"), 7)


@pytest.mark.parametrize(("wish", "made"), [("Seal intact?", "seal_intact"), ("12", "q12"), ("or", "or_2")])
def test_made_ids_can_stand_in_a_rule(wish, made):
    assert editing.fresh_id(wish, []) == made


def test_spellings_of_a_value_make_one_answer():
    assert editing.distinct_labels(["No", "no ", "Yes", "YES"]) == ["Yes", "No"]
    assert editing.distinct_labels(["10", "2", "2.0"]) == ["2", "10"]
