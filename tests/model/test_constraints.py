import pytest

from screener_core.model.constraints import in_allowed_order
from tests.projects import problem_of, reviewed, yes_no

GOODS = f"""
{yes_no("goods", chance=0.25)}
[[questions]]
id = "value"
only_if = "goods"
cuts = [430]
range = [0, 1e6]
answers = [{{ label = "low", points = 1, chance = 0.8 }}, {{ label = "high", points = 5, chance = 0.2 }}]
"""


@pytest.mark.parametrize(
    ("rule", "denied"),
    [('value = "low"', 0.2), ('value != "low"', 0.8), ("value < 1", 0.75), ("value >= 1", 0.25)],
)
def test_what_does_not_apply_equals_no_answer_and_scores_nothing(rule, denied):
    assert reviewed(f"{GOODS}[rule]\ndeny = '{rule}'").shares["deny"] == pytest.approx(denied)


def test_a_number_that_reaches_a_cut_is_in_the_band_above():
    value = problem_of(f'{GOODS}[rule]\ndeny = "goods"').interview.questions[1]
    assert [value.find(text) for text in ("429,99", "430", "High", "-1", "lots")] == [0, 1, 1, None, None]


@pytest.mark.parametrize("chances", ["independent", "joint"])
def test_records_leave_blank_what_did_not_apply(tmp_path, chances):
    (tmp_path / "r.csv").write_text("goods,value\nno,\nno,\nyes,12\nyes,900\n")
    text = f"""
    questions = [
      {{ id = "goods", answers = ["yes", "no"] }},
      {{ id = "value", only_if = "goods", cuts = [430], answers = ["low", "high"] }},
    ]
    records = {{ file = "r.csv", chances = "{chances}" }}
    rule.deny = 'value = "high"'
    """
    review = reviewed(text, tmp_path)
    assert (review.shares["deny"], review.chances["value"], review.warnings) == (0.25, (0.5, 0.5), ())


def test_a_table_needs_no_rows_for_what_does_not_apply(tmp_path):
    (tmp_path / "t.csv").write_text("goods,value,out\nno,,C\nyes,low,C\nyes,high,D\n")
    review = reviewed(f'{GOODS}[rule]\ntable = "t.csv"\noutcome = "out"\ndeny_values = ["D"]', tmp_path)
    assert review.shares == pytest.approx({"clear": 0.95, "deny": 0.05})


def test_prerequisites_move_up_and_the_rest_keeps_its_order():
    text = f'{yes_no("a")}after = ["c"]\n{yes_no("b", "c", "d")}first = true\n[rule]\ndeny = "a"'
    assert in_allowed_order("abcd", problem_of(text).interview.questions) == list("dcab")


@pytest.mark.parametrize(
    ("a", "b", "key", "says"),
    [
        ('after = ["b"]', 'only_if = "a"', ("after", "only_if"), "No order can put"),
        ('after = ["bb"]', "", ("after",), 'Did you mean "b"?'),
        ('first = true\nafter = ["b"]', "", ("first",), 'must follow "b"'),
        ('only_if = "b or c"', "", ("only_if",), "either of two"),
        ("cuts = [1, 2]", "", ("cuts",), "3 bands"),
    ],
)
def test_impossible_constraints_are_named(a, b, key, says):
    (fault,) = reviewed(f'{yes_no("a")}{a}\n{yes_no("b")}{b}\n{yes_no("c")}[rule]\ndeny = "a"').faults
    assert fault.field[-1] in key
    assert says in fault.cause


def test_groups_make_answers_depend_on_each_other():
    groups = """
    [[groups]]\nid = "traders"\nshare = 0.1\nchances = { a = { yes = 1 }, b = { yes = 0.9, no = 0.1 } }
    [[groups]]\nid = "others"\nshare = 0.9\nchances = { a = { no = 1 } }
    """
    review = reviewed(f'{yes_no("a", "b", chance=0.25)}{groups}[rule]\ndeny = "a and b"')
    assert review.shares["deny"] == pytest.approx(0.09)
    assert review.chances["b"][0] == pytest.approx(0.09 + 0.9 * 0.25)
