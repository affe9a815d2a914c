from dataclasses import replace

import numpy as np
import pytest

from screener_core.model.faults import InputError
from screener_core.workflows.projects import open_project, review_project
from screener_core.workflows.starting.checks import concerns
from screener_core.workflows.starting.costs import load_prices, prices_in, with_prices
from screener_core.workflows.starting.draft import (
    Role,
    carried_over,
    first_draft,
    first_study,
    give_role,
    likely_threats,
    make_project,
)
from screener_core.workflows.starting.sheet import look_at
from screener_resources import EXAMPLES


@pytest.fixture
def clinic(tmp_path):
    random, lines = np.random.default_rng(1), ["Ref;Seen;Sex;Level;Smokes;Treated;Diagnosis"]
    for at in range(120):
        ill = at % 4 == 0
        level = "-200" if at % 30 == 1 else f"{random.normal(5 + 2 * ill):.2f}".replace(".", ",")
        cells = [1000 + 7 * at, f"2020-01-{at % 28 + 1}", *random.choice(["f", "m"], 1), level]
        cells += [random.choice(["Y", "yes", "N"]), int(ill), "ill" if ill else "healthy"]
        lines.append(";".join(map(str, cells)))
    (tmp_path / "clinic.csv").write_text("\n".join(lines), encoding="utf-8")
    return look_at(tmp_path, "clinic.csv")


def with_site(draft):
    return replace(draft, inspection_cost="$300", threat_prior="2")


def test_roles_are_guessed_and_doubtful_columns_are_pointed_out(clinic):
    draft = first_draft(clinic)
    assert [use.role.value for use in draft.uses] == (
        ["Ignore", "Ignore", "Group", "Sensor", "Sensor", "Sensor", "Truth"]
    )
    assert (draft.threat, clinic.likely_codes, len(clinic.columns[4].labels)) == (("ill",), ["-200"], 2)
    doubts = {one.brief: one.columns for one in concerns(clinic, give_role(clinic, draft, [0], Role.SENSOR))}
    assert (doubts["Looks like an identifier"], doubts["Gives the truth away"]) == ((0,), (5,))


def test_the_site_is_always_asked_for_and_an_unpriced_column_blocks(clinic):
    def blocking(draft):
        return [(one.about, one.columns) for one in concerns(clinic, draft) if one.blocks]

    draft = first_draft(clinic)
    assert blocking(draft) == [("inspection_cost", ()), ("threat_prior", ())]
    assert blocking(with_site(draft)) == []
    assert blocking(with_site(draft).with_use(3, cost="4")) == [("costs", (4, 5))]
    assert blocking(replace(with_site(draft), threat=("ill", "healthy"))) == [("roles", ())]


def test_the_project_works_and_keeps_what_was_said_when_the_file_is_read_anew(clinic, tmp_path):
    draft = give_role(clinic, with_site(first_draft(clinic)), [5], Role.IGNORE)
    draft, _ = with_prices(draft, prices_in([["Test", "Cost"], ["level", "4,5"], ["SMOKES", "1"]]))
    sheet = look_at(tmp_path, "clinic.csv", missing=("-200",))
    project = make_project(sheet, carried_over(draft, clinic, sheet))
    problem = review_project(project, tmp_path).problem
    assert [(one.id, one.cost) for one in problem.lane.sensors] == [("Level", 4.5), ("Smokes", 1)]
    assert (problem.site.threat_prior, problem.site.inspection_cost) == (0.02, 300)
    assert (project.readings.group, sheet.columns[3].gaps, sheet.likely_codes) == ("Sex", 4, [])


def test_discounts_become_set_ups_and_a_list_names_bare_columns(tmp_path):
    (tmp_path / "t.cost").write_text("age:\t\t1.00\nTSH:\t22.78\nT3:\t11.41\n")
    (tmp_path / "t.expense").write_text("age:\t\t1.00,\t1.00\nTSH:\t22.78,\t20.68\nT3:\t11.41,\t9.31\n\n")
    (tmp_path / "t.group").write_text("A.\n\nTSH:\t\tA.\nT3:\t\tA.\n")
    (tmp_path / "t.data").write_text(
        "".join(f"{at}.5 {at % 17}.1 {at % 19}.2 {at % 23} {at % 2}\n" for at in range(60))
    )
    sheet = look_at(tmp_path, "t.data")
    draft, _ = with_prices(with_site(first_draft(sheet)), load_prices(tmp_path / "t.cost"))
    assert [one.columns for one in concerns(sheet, draft) if one.blocks] == [(3,)]
    project = make_project(sheet, give_role(sheet, draft, [3], Role.IGNORE))
    (setup,) = project.setups
    paid = {one.id: one.cost + (setup.cost if one.setup == setup.id else 0) for one in project.sensors}
    assert paid == pytest.approx({"age": 1, "TSH": 22.78, "T3": 11.41})
    assert setup.cost == 2.1


def test_a_further_column_is_shared_only_if_it_says_so_and_a_bad_cost_names_its_row():
    assert prices_in([["Test", "Cost", "Minutes"], ["a", "9", "2"]])[0].cost == 9
    assert prices_in([["a", "9", "Blood draw", "2"]])[0].setup_cost == 2
    with pytest.raises(InputError, match='row 2: "dear" is no cost for "b"'):
        prices_in([["a", "1"], ["b", "dear"]])


@pytest.mark.parametrize(
    ("labels", "threats"),
    [
        ({"fire": 138, "not fire": 106}, ("fire",)),
        ({"1": 93, "2": 191, "3": 3488}, ("1", "2")),
        ({"0": 20, "1": 55, "2": 36}, ("1", "2")),
        ({"1": 52, "2": 64}, ("2",)),
    ],
)
def test_threats_are_guessed_from_words_or_else_from_counts(labels, threats):
    assert likely_threats(labels) == threats


@pytest.mark.parametrize(
    ("example", "study"), [("gate-b", "interview"), ("cargo-lane", "frontier"), ("casting-line", "regions")]
)
def test_each_example_opens_on_its_study(example, study):
    assert first_study(open_project(EXAMPLES / f"{example}.screener")) == study
