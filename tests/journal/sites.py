"""Policies, stations and a clock for the tests of journals and workstations."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from screener_core import load_problem, sequence
from screener_core.files import keys
from screener_core.policy.extending import lane_policy, with_fallbacks
from screener_core.policy.nodes import Ask, Outcome
from screener_core.policy.policy import Figures, Promise
from screener_core.workflows.publishing.release import Draft, publish
from screener_core.workflows.station.setup import Station
from screener_core.workflows.station.work import Workstation

PHRASE = "a long enough phrase"
PROJECT = """
format = 1
name = "Gate"
[[questions]]
id = "A"
answers = { yes = 0.2, no = 0.8 }
[[questions]]
id = "B"
answers = { yes = 0.3, no = 0.7 }
[[questions]]
id = "C"
answers = { yes = 0.1, no = 0.9 }
[rule]
deny = 'not B and (A or C)'
"""
LANE = """
format = 1
name = "Gate"
[[sensors]]
id = "xray"
bins = [{ label = "low", harmless = 0.9, threat = 0.1 }, { label = "high", harmless = 0.1, threat = 0.9 }]
[[sensors]]
id = "dog"
bins = [{ label = "low", harmless = 0.7, threat = 0.2 }, { label = "high", harmless = 0.3, threat = 0.8 }]
"""
DENIED = {"A": "yes", "B": "no", "C": "yes"}
CLEARED = {"A": "no", "B": "yes", "C": "no"}


@pytest.fixture(autouse=True)
def quick_passphrases(monkeypatch):
    monkeypatch.setattr(keys, "EFFORT", 4)


class Clock:
    """Moves on a second each time that it is read."""

    def __init__(self):
        self.now = datetime(2030, 3, 1, 8, tzinfo=UTC)

    def __call__(self):
        self.now += timedelta(seconds=1)
        return self.now

    def skip(self, days):
        self.now += timedelta(days)


def solved(folder, project=PROJECT):
    (folder / "gate.screener").write_text(project, encoding="utf-8")
    return sequence(load_problem(folder / "gate.screener")).published()


def lane_with_fallback(folder):
    """Reads the X-ray, or the dog while that is out of service."""
    (folder / "lane.screener").write_text(LANE, encoding="utf-8")
    problem = load_problem(folder / "lane.screener")

    def by(sensor, denied):
        figures = Figures(denied, {sensor: 1.0}, {"clear": 1 - denied, "deny": denied})
        plan = lane_policy(problem, [Outcome("clear"), Outcome("deny"), Ask(sensor, (0, 1))], 2)
        return replace(plan, promise=Promise(figures, "heuristic", "the bins"))

    return with_fallbacks(by("xray", 0.1), {"xray": by("dog", 0.3)})


def published(folder, version=1, key=None, policy=None, **draft):
    path = folder / f"gate-{version}.policy"
    path.unlink(missing_ok=True)
    draft = Draft("Gate", version, "Analyst", **draft)
    publish(policy or solved(folder), draft, path, key=key, passphrase=PHRASE, today=Clock()().date())
    return path


def station_with(policy_path, name="Lane 1", clock=None, **options):
    station = Station(policy_path.parent / name, clock or Clock())
    station.unlock().configure(name=name, **options)
    station.install(policy_path)
    return station


def at_work(station, operator="op 1"):
    workstation = Workstation(station)
    workstation.sign_in(operator)
    return workstation


def crash(workstation):
    """Lets go of the journal with nothing more written, as the system does for a program that dies."""
    workstation._journal.close()


def screen(workstation, answers, reference=""):
    """Begin an item and answer up to its verdict. An answer that is not given is refused."""
    item = workstation.begin(reference)
    while test := item.screening.next_test:
        item = workstation.answer(answers[test.id]) if test.id in answers else workstation.refuse()
    return item
