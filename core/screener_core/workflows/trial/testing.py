"""Testing a policy on a file: what it decides, what that costs, and how often it is wrong."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from screener_core.model.faults import InputError, counted, listed, suggestion
from screener_core.model.labels import Codes, missing_codes
from screener_core.model.lane.readings import read_classes
from screener_core.model.population import MISSING, Floats
from screener_core.model.project import Project
from screener_core.model.site import CLEAR, REFER
from screener_core.model.table import Table
from screener_core.policy.policy import Policy
from screener_core.policy.walker import NO_TEST
from screener_core.workflows.batch import Batch, screen_table
from screener_core.workflows.projects import data_path, open_table

Marks = NDArray[np.bool_]
_USUAL_THREATS = ("yes", "1", "threat")


@dataclass(frozen=True)
class Roles:
    """Columns by heading or by position from 1. `threat` lists the values of the truth that mean threat."""

    truth: str | int | None = None
    threat: tuple[str, ...] = ()
    group: str | int | None = None


def roles_in(project: Project, policy: Policy) -> Roles:
    """Those of the project's own files, the one that suits this policy first."""
    files = (project.readings, project.records) if policy.sensors else (project.records, project.readings)
    judged = next((one for one in files if one and one.truth is not None), None)
    group = next((one.group for one in files if one and one.group is not None), None)
    if judged is None:
        return Roles(group=group)
    kinds = [value for one in project.threats for value in one.values or (one.id,)]
    threat = kinds if kinds and judged is project.readings else judged.threat
    return Roles(judged.truth, tuple(threat), group)


def within(roles: Roles, table: Table) -> Roles:
    """Without the columns that this file lacks."""
    truth, group = (
        None if one is None or table.find(one) is None else one for one in (roles.truth, roles.group)
    )
    return Roles(truth, () if truth is None else roles.threat, group)


@dataclass(frozen=True, eq=False)
class Trial:
    """A screened file. `threats` and `harmless` mark the rows whose truth is known, if there is a truth."""

    path: Path
    batch: Batch
    seed: int = 0
    seen_before: str = ""
    roles: Roles = Roles()
    classes: NDArray[np.intp] | None = None
    notes: tuple[str, ...] = ()

    @property
    def policy(self) -> Policy:
        return self.batch.policy

    @property
    def table(self) -> Table:
        return self.batch.table

    @property
    def unit(self) -> str:
        return cost_unit(self.policy)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(filter(None, [self.seen_before, *self.notes, *map(str, self.batch.warnings)]))

    @cached_property
    def column_titles(self) -> list[str]:
        """In a file with no headings, a column that the policy reads goes by the name of its test."""
        tests = {} if self.table.headings else {one.column: one.label for one in self.policy.tests.values()}
        headings = self.table.headings or [""] * len(self.table.columns)
        return [heading or tests.get(at, f"Column {at}") for at, heading in enumerate(headings, 1)]

    @cached_property
    def threats(self) -> Marks:
        return np.zeros(len(self.table), np.bool_) if self.classes is None else self.classes > 0

    @cached_property
    def harmless(self) -> Marks:
        return np.zeros(len(self.table), np.bool_) if self.classes is None else np.equal(self.classes, 0)

    def given(self, verdict: str) -> Marks:
        return self._by_verdict([float(name == verdict) for name in self.policy.verdicts]) > 0

    @cached_property
    def stopped(self) -> Marks:
        """Every verdict but clear stops an item."""
        return ~self.given(CLEAR)

    @cached_property
    def escapes(self) -> Floats:
        """The chance that a threat in each row gets through, which a graded response leaves above 0."""
        chances = {CLEAR: 1.0} | {name: 1 - one.finds for name, one in self.policy.responses.items()}
        return self._by_verdict([chances.get(name, 0.0) for name in self.policy.verdicts])

    @cached_property
    def tests(self) -> Floats:
        return np.asarray(np.count_nonzero(self.batch.walk.paths != NO_TEST, axis=1), np.float64)

    @cached_property
    def costs(self) -> Floats:
        """As the policy's promise counts them: with sensors, what follows the verdict is included."""
        policy, site = self.policy, self.policy.site
        if not policy.sensors:
            return self.batch.walk.costs
        prices = {CLEAR: 0.0} | {name: one.cost for name, one in policy.responses.items()}
        following = self._by_verdict([prices.get(name, site.inspection_cost) for name in policy.verdicts])
        delays = self._by_verdict([0.0 if name in prices else site.delay_cost for name in policy.verdicts])
        return self.batch.walk.costs + following + delays * ~self.threats

    @cached_property
    def wrong(self) -> NDArray[np.intp]:
        """Threats cleared, then harmless items stopped. With no truth, the rows that were referred."""
        if self.classes is None:
            return np.flatnonzero(self.given(REFER))
        kinds = (self.threats & ~self.stopped, self.harmless & self.stopped)
        return np.concatenate([np.flatnonzero(marks) for marks in kinds])

    def _by_verdict(self, values: list[float]) -> Floats:
        return np.array(values)[self.batch.walk.verdicts]


def cost_unit(policy: Policy) -> str:
    if policy.sensors:
        return policy.site.unit or "cost units"
    counts = all(question.cost == 1 for question in policy.questions)
    return policy.site.question_unit or ("questions" if counts else "cost units")


def screen(policy: Policy, path: Path, project: tuple[Project, Path] | None = None, seed: int = 0) -> Trial:
    """`project`, with its folder, names the files that the policy may have been fitted to."""
    batch = screen_table(policy, open_table(path), seed)
    if not len(batch.table):
        raise InputError(batch.table.fault("There are no rows to test the policy on."))
    return Trial(path, batch, seed, _seen_before(batch, project))


def _seen_before(batch: Batch, project: tuple[Project, Path] | None) -> str:
    name, promise = batch.table.name, batch.policy.promise
    advice = "A policy looks better on the rows that it was fitted to than it will on new items."
    if project is not None:
        files = [one.file for one in (project[0].readings, project[0].records) if one and one.file]
        if any(_holds_the_same(batch, data_path(project[1], file)) for file in files):
            return f"{name} holds the rows that this project is fitted to. {advice} Test on another file."
    elif promise and name in promise.rests_on.replace(",", " ").split():
        return f"This policy was fitted to a file called {name}. {advice}"
    return ""


def _holds_the_same(batch: Batch, path: Path) -> bool:
    """Also if the file was sorted, or saved in another form."""
    try:
        table = open_table(path)
        if not 0 <= len(table) - len(batch.table) <= 30:  # Its headings and titles are still among its rows.
            return False
        theirs = screen_table(batch.policy, table, 0).columns
    except InputError:
        return False
    shared = theirs.keys() & batch.columns.keys()
    return bool(shared) and all(
        np.array_equal(np.sort(theirs[name]), np.sort(batch.columns[name]), equal_nan=True) for name in shared
    )


def _no_value(policy: Policy) -> Codes:
    return missing_codes([*policy.missing, *(code for one in policy.sensors for code in one.missing)])


def judged(trial: Trial, roles: Roles) -> Trial:
    """The same verdicts, held against a truth column. A column that the file lacks is an InputError."""
    table = trial.table
    if roles.group is not None:
        table.require(roles.group, purpose="the groups")
    if roles.truth is None:
        return replace(trial, roles=roles, classes=None, notes=())
    at = table.require(roles.truth, purpose="the truth")
    threat = roles.threat or usual_threats(table, at)
    if not threat:
        cause = f"Say which values mean threat. There are {listed(values_in(table, at))}."
        raise InputError(table.fault(cause, None, at))
    classes = read_classes(table, at, [threat], _no_value(trial.policy))
    notes = []
    if unknown := int((classes == MISSING).sum()):
        notes.append(f"The truth is missing in {counted(unknown, 'row')}, left out of the error rates.")
    if not (classes > 0).any():
        hint = suggestion(threat[0], values_in(table, at), "There are")
        notes.append(f"No row is a threat, so misses cannot be counted: none has {listed(threat)}. {hint}")
    return replace(trial, roles=replace(roles, threat=threat), classes=classes, notes=tuple(notes))


def values_in(table: Table, at: int) -> list[str]:
    """The commonest first."""
    counts = table.columns[at].counts()
    ordered = sorted(counts, key=counts.__getitem__, reverse=True)
    return list(dict.fromkeys(text.strip() for text in ordered if text.strip()))


def usual_threats(table: Table, at: int) -> tuple[str, ...]:
    """The value that means threat, where the column is a plain yes or no. Else nothing is guessed."""
    missing, threats = missing_codes(()), Codes(_USUAL_THREATS)
    values = [text for text in values_in(table, at)[:50] if text not in missing]
    harmless = Codes(("no", "0", "harmless"))
    if all(text in threats or text in harmless for text in values):
        return tuple(text for text in values if text in threats)
    return ()
