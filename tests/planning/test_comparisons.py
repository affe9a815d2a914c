"""Sweeps, tornadoes, fixed policies, worth and scenarios, against figures worked out by hand."""

from itertools import product
from pathlib import Path
from statistics import NormalDist

import pytest

from screener_core.model.faults import InputError
from screener_core.planning import crew
from screener_core.planning.comparisons import bars_of
from screener_core.planning.trials import Trial
from screener_core.planning.variants import without_question
from screener_core.workflows import Progress
from screener_core.workflows.projects import open_project, review_project, save_project
from screener_core.workflows.whatif.asking import Aim, Range, WhatIf
from screener_core.workflows.whatif.words import findings_of, worths
from screener_resources import EXAMPLES
from tests.planning.projects import ONE_GAUGE, TWO_QUESTIONS, TWO_SENSORS, what_if
from tests.projects import problem_of, project_of, yes_no

SCENARIOS = """
[[scenarios]]
name = "Dear A"
changes = [{ input = "questions.A.cost", value = 10 }, { input = "site.delay_cost", value = 3 }]
[[scenarios]]
name = "Slip"
changes = [{ input = "questions.A.cots", value = 2 }]
[[scenarios]]
name = "No B"
without = ["B"]
"""


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setattr(crew, "cores", lambda: 1)


@pytest.mark.parametrize("steps", [4, 11], ids=["between steps", "on a step"])
def test_a_sweep_finds_the_cost_at_which_the_order_turns(steps):
    found = what_if(TWO_QUESTIONS).sweep(Progress(), Range("questions.A.cost", 0, 10, steps))
    for trial, outcome in found.tried:
        cost = trial.changes[0][1]
        assert outcome.best.cost == pytest.approx(min(cost + 0.3, 1 + 0.9 * cost))
    assert [turn.value for turn in found.turns] == [pytest.approx(7, abs=1e-4)]
    assert findings_of(found)[1].rows == (("7", "Begins with “B”, in place of “A”."),)


def test_a_sweep_finds_the_chance_at_which_the_order_turns():
    found = what_if(TWO_QUESTIONS).sweep(Progress(), Range("questions.A.chances.no", 0, 1, 4))
    assert [turn.value for turn in found.turns] == [pytest.approx(0.9, abs=1e-4)]


def test_a_sweep_finds_where_a_sensor_stops_paying():
    # Alone, a catches 0.8 for 11. With b on its alarms it catches 0.72, for 3 and a tenth of b's cost.
    found = what_if(TWO_SENSORS, "detection", 0.5).sweep(Progress(), Range("sensors.b.cost", 30, 100, 3))
    assert [turn.value for turn in found.turns] == [pytest.approx(10 * (0.72 * 11 / 0.8 - 3), abs=0.05)]
    assert findings_of(found)[1].rows[0][1] == "Stops using “b”."


def test_an_invalid_value_is_marked_and_the_rest_go_on():
    found = what_if(TWO_QUESTIONS).sweep(Progress(), Range("questions.A.cost", values=(-1, 1, 2)))
    assert [one.status for one in found.outcomes] == ["invalid", "optimal", "optimal"]
    assert "cannot be negative" in findings_of(found)[0].rows[0][-1]


def test_a_swept_chance_rescales_its_siblings():
    text = "[[questions]]\nid = 'q'\nanswers = { a = 50, b = 30, c = 20 }\n[rule]\ndeny = 'q = \"a\"'"
    bench = what_if(text).bench(Progress())

    def chances(**changes):
        trial = Trial(changes=tuple((f"questions.q.chances.{key}", one) for key, one in changes.items()))
        return bench.variant(trial)[0].interview.population.chances["q"][0]

    assert chances(a=0.75) == pytest.approx([0.75, 0.15, 0.1])
    assert chances(a=0.1, b=0.1) == pytest.approx([0.1, 0.1, 0.8])
    with pytest.raises(InputError, match=r"add up to 1\.2"):
        chances(a=0.6, b=0.6)


@pytest.mark.parametrize(("chances", "denied"), [("joint", 0.8), ("independent", 0.8 * 0.5)])
def test_chances_from_records_can_be_swept(tmp_path, chances, denied):
    (tmp_path / "r.csv").write_text("A,B\nyes,yes\nno,no\n")
    questions = "".join(f"[[questions]]\nid = '{name}'\nanswers = ['yes', 'no']\n" for name in "AB")
    text = f"{questions}[rule]\ndeny = 'A and B'\n[records]\nfile = 'r.csv'\nchances = '{chances}'"
    found = what_if(text, folder=tmp_path).sweep(Progress(), Range("questions.A.chances.yes", values=(0.8,)))
    assert found.outcomes[0].best.verdicts["deny"] == pytest.approx(denied)


def test_a_number_in_the_rule_can_be_swept():
    found = what_if(f"{yes_no('a', 'b', 'c')}[rule]\ndeny = 'at_least(2, a, b, c)'").sweep(
        Progress(), Range("rule.deny.1", 1, 3)
    )
    assert [one.best.verdicts["deny"] for one in found.outcomes] == pytest.approx([7 / 8, 1 / 2, 1 / 8])
    assert [one.kept is None for one in found.outcomes] == [True, False, True]


def test_the_tornado_ranks_inputs_by_their_effect():
    bars = bars_of(what_if(TWO_QUESTIONS).tornado(Progress()))
    assert {one.input.key: one.width for one in bars} == pytest.approx(
        {
            "questions.A.cost": 0.4,
            "questions.B.cost": 0.12,
            "questions.A.chances.no": 0.12,
            "questions.B.chances.no": 0,
        }
    )
    assert bars[0].ends == pytest.approx((1.1, 1.5))


def test_a_fixed_plan_pays_the_new_costs():
    (outcome,) = what_if(TWO_QUESTIONS).wrong(Progress(), Range("questions.A.cost", values=(10,))).outcomes
    assert (outcome.kept.cost, outcome.best.cost) == pytest.approx((10.3, 10))


@pytest.mark.parametrize(
    ("key", "value", "cost", "detection"),
    [
        ("sensors.b.cost", 25, 1 + 2.5 + 2, 0.72),
        ("site.inspection_cost", 200, 1 + 0.5 + 4, 0.72),
        ("site.threat_prior", 0.5, 1 + 5 * 0.45 + 100 * 0.37, 0.72),
        ("sensors.a.quality", 0.5, 3.5, 0.45 * 0.9),
    ],
)
def test_a_fixed_lane_policy_in_another_world(key, value, cost, detection):
    (outcome,) = (
        what_if(TWO_SENSORS, "detection", 0.72).wrong(Progress(), Range(key, values=(value,))).outcomes
    )
    assert (outcome.kept.cost, outcome.kept.detection) == pytest.approx((cost, detection))
    assert outcome.best.detection == pytest.approx(0.72)


def test_a_fixed_region_misses_more_when_threats_read_lower():
    found = what_if(ONE_GAUGE, "miss_rate", 0.1).wrong(
        Progress(), Range("sensors.g.threat.mean", values=(1,))
    )
    normal, (outcome,) = NormalDist(), found.outcomes
    cut = 2 + normal.inv_cdf(0.1)
    assert outcome.kept.detection == pytest.approx(1 - normal.cdf(cut - 1), abs=2e-3)
    assert outcome.best.false_alarm_rate == pytest.approx(1 - normal.cdf(cut - 1), abs=2e-3)
    assert "catches only 61" in findings_of(found)[0].sentences[0]


def test_a_capacity_is_kept_and_can_be_swept():
    text = TWO_SENSORS.replace("cost = 5", "cost = 5\ncapacity = 1")
    found = what_if(text, "budget", 3.5).wrong(Progress(), Range("sensors.b.capacity", values=(0.02, 1)))
    assert [one.best.loads["b"] for one in found.outcomes] == pytest.approx([0.02, 0.1])


def test_a_sensors_worth_is_the_detection_lost_without_it():
    found = worths(what_if(TWO_SENSORS, "budget", 3.5).worth(Progress()))
    assert [(trial.label, worth) for trial, _, worth in found] == [
        ("a", pytest.approx(0.72 - 0.9 * 3.5 / 25)),
        ("b", pytest.approx(0.72 - 0.8 * 3.5 / 11)),
    ]


def test_a_questions_worth_is_the_share_left_undecided():
    found = worths(what_if(TWO_QUESTIONS).worth(Progress()))
    assert {trial.label: worth for trial, _, worth in found} == pytest.approx({"A": 0.9, "B": 0.3})


def test_the_rule_without_a_question_decides_only_what_every_answer_would():
    problem = problem_of(
        f"{yes_no(*'abcde')}[rule]\ndeny = 'at_least(2, a, b, c) and (d or not a) or e and c'"
    )
    rule = problem.interview.rule
    for name in "abcde":
        reduced = without_question(problem, name).interview.rule
        for answers in product((0, 1), repeat=4):
            known = dict(zip(reduced.questions, answers, strict=True))
            verdicts = {rule.verdict({**known, name: one}) for one in (0, 1)}
            assert reduced.verdict(known) == (verdicts.pop() if len(verdicts) == 1 else "refer")


def test_scenarios_stand_side_by_side():
    finding, _ = findings_of(what_if(TWO_QUESTIONS + SCENARIOS).scenarios(Progress()))
    assert finding.headings == ("Figure", "As typed", "Dear A", "Slip", "No B")
    assert finding.rows[:2] == (
        ("Cost per item", "1.3", "10", "no plan", "1"),
        ("Cost per item, fixed policy", "1.3", "10.3", "–", "–"),
    )
    assert 'Did you mean "questions.A.cost"?' in finding.sentences[1]


def test_scenarios_and_the_queue_are_saved_and_date_no_plan(tmp_path):
    project = project_of(
        f"{TWO_QUESTIONS}{SCENARIOS}[queue]\narrivals = [1, 2]\nstations = [{{ id = 'x', lanes = 2 }}]"
    )
    save_project(project, tmp_path, tmp_path / "p.screener")
    assert open_project(tmp_path / "p.screener") == project
    assert review_project(project, Path()).problem.fingerprint == problem_of(TWO_QUESTIONS).fingerprint


@pytest.mark.parametrize(("name", "kind"), [("cargo-lane", "budget"), ("harbour-freight", "interview")])
def test_every_input_of_an_example_can_be_set(name, kind):
    bench = WhatIf.of_file(EXAMPLES / f"{name}.screener", Aim(kind, 50 if kind == "budget" else None)).bench(
        Progress()
    )
    base = bench.variant(Trial())[0].fingerprint
    for key, one in bench.inputs.items():
        value = one.value if one.role == "rule" else one.swung(0.01)
        problem, _ = bench.variant(Trial(changes=((key, value),)))
        assert problem.fingerprint != base or value == one.value or one.field[-1] in ("quality", "request")


def test_stopped_it_gives_what_it_has():
    offers = []
    progress = Progress(on_partial=lambda one: (offers.append(one), len(offers) == 3 and progress.cancel()))
    found = what_if(TWO_QUESTIONS).tornado(progress)
    assert [len(one.tried) for one in offers] == [1, 2, 3]
    assert (len(found.tried), found.complete) == (3, False)
