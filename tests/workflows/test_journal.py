import csv
import gc
import random
import shutil
from collections import Counter
from datetime import date

import pytest
from scipy.stats import binom

from screener_core import Screening
from screener_core.journal.drift import compare
from screener_core.journal.items import answers_of
from screener_core.journal.records import Record
from screener_core.policy.screening import Drew
from screener_core.workflows.journal.care import heads_in, save_export, verify
from screener_core.workflows.journal.ledger import Ledger, merge
from screener_core.workflows.journal.update import propose_update
from screener_core.workflows.journal.words import headline
from screener_core.workflows.projects import open_project, review_project
from screener_core.workflows.publishing.release import Draft, prepare
from screener_core.workflows.tables import table_bytes
from tests.journal.sites import CLEARED, DENIED, at_work, published, screen, solved, station_with


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Lane 1 works on days 1 and 4 under version 1, and Lane 2 on day 1 under version 2."""
    folder = tmp_path_factory.mktemp("site")
    one = station_with(published(folder, 1), "Lane 1", references="optional")
    two = station_with(published(folder, 2), "Lane 2")
    with at_work(one, "=op 1") as work:
        code = screen(work, DENIED, "Crate 7").code
        shutil.copy(one.journal_path, folder / "early.db")
        one.clock.skip(3)
        screen(work, CLEARED)
        work.override("deny", "Smell of fuel")
        screen(work, {})
    with at_work(two, "op 2") as work:
        screen(work, CLEARED)
        work.record_inspection(code, False)
        work.record_inspection(code.lower(), True, "On a second look")
    return folder / "early.db", one.journal_path, two.journal_path, one.journal_path


def test_a_garbage_collection_need_not_walk_the_merged_items(site):
    assert [gc.is_tracked(record) for record in merge(site).records] == [False] * 4


def test_merging_counts_each_item_once_and_shows_versions_and_missing_days(site):
    ledger = merge(site)
    assert (len(ledger.records), ledger.warnings) == (4, ())
    one, two = ledger.stations()
    assert (one.policy, one.outdated, two.outdated) == ("Gate, version 1", True, False)
    assert [[day.day for day in station.missing_days] for station in (one, two)] == [[2, 3], [2, 3, 4]]
    assert [
        (t.key, t.items, t.referrals, t.overrides, t.threats) for t in ledger.summary("day", "station")
    ] == [
        (("2030-03-01", "Lane 1"), 1, 0, 0, 1),
        (("2030-03-01", "Lane 2"), 1, 0, 0, 0),
        (("2030-03-04", "Lane 1"), 2, 1, 1, 0),
    ]


def test_search_and_replay(site):
    ledger = merge(site)
    (crate,) = ledger.search("crate").records
    assert ledger.search(crate.code.lower().replace("-", "")).records == ledger.find("Crate 7") == [crate]
    assert ledger.replay(crate)[-1].text == "The full inspection found it a threat. On a second look"
    (overridden,) = ledger.search(since=date(2030, 3, 2), overridden=True, station="Lane 1").records
    assert [one.text for one in ledger.replay(overridden) if one.notable] == [
        "Overridden to Deny by =op 1: Smell of fuel"
    ]


def test_a_broken_file_is_left_out_and_a_fork_is_reported(site, tmp_path):
    (tmp_path / "edited.db").write_bytes(site[2].read_bytes().replace(b"op 2", b"op 3"))
    station = station_with(published(tmp_path), journal=str(shutil.copy(site[0], tmp_path / "fork.db")))
    with at_work(station) as work:
        screen(work, DENIED)
    ledger = merge([site[1], tmp_path / "edited.db", tmp_path / "fork.db", tmp_path / "gone.db"])
    said = {one.file: one.cause for one in ledger.warnings}
    assert "changed" in said["edited.db"]
    assert "no such file" in said["gone.db"]
    assert any("different ways" in cause for cause in said.values())
    assert len(ledger.records) == 4


def test_an_export_is_safe_in_a_spreadsheet_and_records_the_head(site, tmp_path):
    save_export(site[1], tmp_path / "one.csv")
    (tmp_path / "merged.csv").write_bytes(table_bytes(*merge(site).search(station="Lane 1").table(), ".csv"))
    for name in "one.csv", "merged.csv":
        rows = list(csv.DictReader((tmp_path / name).read_text(encoding="utf-8-sig").splitlines()))
        assert [(row["verdict"], row["advised"]) for row in rows] == [
            ("deny",) * 2,
            ("deny", "clear"),
            ("refer",) * 2,
        ]
        assert rows[0]["operator"] == "'=op 1"
        assert verify(site[1], heads_in(tmp_path / name)).fault is None
        assert "cut off" in str(verify(site[0], heads_in(tmp_path / name)))


@pytest.fixture(scope="module")
def policy(tmp_path_factory):
    return prepare(solved(tmp_path_factory.mktemp("policy")), Draft("Gate", 1, "Analyst", fair_share=0.2))


def simulated(policy, people, seed, refusing=0.0):
    """Records for people who are each a string of y and n, for A, B and C."""
    chance, known = random.Random(seed), {}
    for person in people:
        key = "".join("-" if chance.random() < refusing else one for one in person), chance.random() >= 0.8
        if key not in known:
            screening = Screening(policy, (Drew(0.9 if key[1] else 0.1),))
            while test := screening.next_test:
                answer = {"y": "yes", "n": "no"}.get(key[0]["ABC".index(test.id)])
                screening = screening.answer(answer) if answer else screening.refuse()
            facts = {"answers": answers_of(screening), "fair": screening.asks_everything}
            known[key] = Record(1, "", "finished", "", "", "p", advised=screening.verdict, **facts)
        yield known[key]


def crowd(count, seed, shares=(0.2, 0.3, 0.1)):
    chance = random.Random(-seed - 1000 * count)
    return ["".join("y" if chance.random() < share else "n" for share in shares) for _ in range(count)]


@pytest.mark.parametrize("refusing", [0, 0.1])
def test_chance_and_refusals_raise_no_alert(policy, refusing):
    for seed, count in enumerate([1, 5, 30, 300, 3000] * 4):
        assert not compare(
            "p", policy, "", list(simulated(policy, crowd(count, seed), seed, refusing))
        ).alerts


def test_real_drift_raises_an_alert_with_the_exact_chance(policy):
    records = list(simulated(policy, crowd(1000, 1, (0.35, 0.3, 0.1)), 1))
    comparison = compare("p", policy, "", records)
    (denied,) = (share for share in comparison.alerts if share.id == "deny")
    count = sum(one.advised == "deny" for one in records)
    assert denied.by_chance == pytest.approx(2 * binom.sf(count - 1, 1000, 0.196))
    assert "more drift than chance" in headline(comparison)


def test_updating_uses_only_what_is_a_fair_sample(policy, tmp_path):
    # C goes with the answers that end an interview early, so those who are asked it rarely say yes.
    people = [one[:2] + ("y" if "y" in one[:2] else "n") for one in crowd(4000, 2)]
    ledger = Ledger(list(simulated(policy, people, 2)), policies={"p": policy})
    naive = Counter(answer for one in ledger.records for test, answer in one.answers if test == "C")
    assert naive["yes"] / naive.total() < 0.36
    solved(tmp_path)
    project = open_project(tmp_path / "gate.screener")
    update = propose_update(project, ledger)
    counts = {one.question: one.counts for one in update.recounts}
    assert counts["C"]["yes"] / sum(counts["C"].values()) == pytest.approx(0.44, abs=0.05)
    assert max(sum(one.values()) for one in counts.values()) >= len(update.fair_rows)
    assert update.apply(tmp_path).questions[2].answers[0].chance == counts["C"]["yes"]
    joint = project.set(("records",), {"file": "old.csv", "chances": "joint"}).set(
        ("questions", 2, "column"), 1
    )
    population = review_project(
        propose_update(joint, ledger).apply(tmp_path), tmp_path
    ).problem.interview.population
    assert len(population.weights) == 4
    few = propose_update(project, Ledger(ledger.records[:50], policies={"p": policy}))
    assert (few.possible, few.recounts[2].obstacle[:9]) == (False, "Needs 100")


def test_two_stations_with_one_name_are_pointed_out_but_a_new_journal_is_not(tmp_path):
    policy = published(tmp_path)
    one = station_with(policy, "Lane")
    two = station_with(policy, "Other", one.clock)
    two.unlock().configure(name="Lane")
    paths = one.journal_path, two.journal_path
    for station in (one, two):
        with at_work(station) as work:
            screen(work, CLEARED)
    assert not merge(paths).warnings
    with at_work(one) as work:
        screen(work, CLEARED)
    assert 'Several stations have the name "Lane"' in str(merge(paths).warnings[0])
