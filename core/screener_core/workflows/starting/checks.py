"""What stands between a draft and a project, and what the analyst should know before going on."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from screener_core.model.faults import InputError, listed
from screener_core.model.labels import Codes
from screener_core.model.numbers import Typed, parse_number, read_number
from screener_core.workflows.starting.draft import Draft, Role, typed_share
from screener_core.workflows.starting.sheet import Facts, Sheet

_GIVEAWAY_ERRORS = 0.01
"""A column that alone gets misses and false alarms below this, together, is too good to be true."""
_FEWEST_TO_JUDGE = 5


@dataclass(frozen=True)
class Concern:
    """One that `blocks` must be settled first. Ignoring its `columns` would settle it.

    `about` is "roles", "costs", or a field of the draft. `brief` is for a cell.
    """

    about: str
    text: str
    level: Literal["error", "warning", "info"] = "error"
    columns: tuple[int, ...] = ()
    brief: str = ""

    @property
    def blocks(self) -> bool:
        return self.level == "error"


def concerns(sheet: Sheet, draft: Draft) -> list[Concern]:
    """The gravest come first."""
    found = [*_of_roles(sheet, draft), *_of_columns(sheet, draft), *_of_costs(draft), *_of_site(draft)]
    return sorted(found, key=lambda one: ("error", "warning", "info").index(one.level))


def threats_in(sheet: Sheet, draft: Draft) -> tuple[int, int]:
    """How many rows are threats, and of how many the truth is known."""
    labels = {} if draft.truth is None else sheet.columns[draft.truth].labels
    return sum(labels.get(value, 0) for value in draft.threat), sum(labels.values())


def _of_roles(sheet: Sheet, draft: Draft) -> Iterator[Concern]:
    threats, known = threats_in(sheet, draft)
    if not draft.tests:
        yield Concern("roles", "Make at least one column a question or a sensor.")
    if draft.truth is None and draft.having(Role.SENSOR):
        yield Concern(
            "roles", "Sensors learn from what each item turned out to be. Mark that column as Truth."
        )
    elif draft.truth is None:
        yield Concern("roles", "No column is the truth, so you will write the rule yourself.", "info")
    elif not known:
        yield Concern(
            "roles", "The truth needs a column of a few values, such as yes and no. Choose another."
        )
    elif not threats:
        yield Concern("roles", "Tick the values of the truth that mean threat.")
    elif threats == known:
        yield Concern("roles", "Every row would be a threat. Leave the harmless values unticked.")
    if draft.having(Role.SENSOR) and draft.having(Role.QUESTION):
        text = (
            "Questions and sensors are planned apart. To weigh all columns together, make them all sensors."
        )
        yield Concern("roles", text, "info")


def _of_columns(sheet: Sheet, draft: Draft) -> Iterator[Concern]:
    is_threat = _sampled_truth(sheet, draft)
    kinds: dict[str, list[int]] = {}
    for at in draft.tests:
        kinds.setdefault(_trouble(sheet.columns[at], is_threat), []).append(at)
    for brief, (level, text) in _TROUBLES.items():
        if columns := kinds.get(brief):
            yield Concern("roles", f"{_named(draft, columns)}: {text}", level, tuple(columns), brief)


_TROUBLES: dict[str, tuple[Literal["error", "warning"], str]] = {
    "Nothing to learn from": ("error", "all rows hold the same, or there are too many different texts."),
    "Looks like an identifier": (
        "warning",
        "this looks like an identifier. A plan would learn these rows by heart, and fail on new items.",
    ),
    "Gives the truth away": (
        "warning",
        "this alone gives the truth away. If it is only known afterwards, no checkpoint can use it.",
    ),
}


def _trouble(column: Facts, is_threat: NDArray[np.float64] | None) -> str:
    if not column.varies:
        return "Nothing to learn from"
    if column.is_identifier:
        return "Looks like an identifier"
    return "Gives the truth away" if is_threat is not None and _gives_away(column, is_threat) else ""


def _sampled_truth(sheet: Sheet, draft: Draft) -> NDArray[np.float64] | None:
    """For the sampled rows: 1 for a threat, 0 for a harmless item, NaN where it is not known."""
    if draft.truth is None:
        return None
    truth = sheet.columns[draft.truth]
    positions = [at for at, label in enumerate(truth.labels) if label in draft.threat]
    marks = np.isin(truth.sample, Codes(draft.threat).numbers if truth.is_numeric else positions)
    return np.where(np.isnan(truth.sample), np.nan, marks)


def _gives_away(column: Facts, truth: NDArray[np.float64]) -> bool:
    known = ~np.isnan(truth)
    values, positions = np.unique(column.sample[known], return_inverse=True)
    threats, harmless = (
        np.bincount(positions[truth[known] == kind], minlength=len(values)) for kind in (1, 0)
    )
    if min(threats.sum(), harmless.sum()) < _FEWEST_TO_JUDGE:
        return False
    threats, harmless = threats / threats.sum(), harmless / harmless.sum()
    if 5 * len(values) <= len(positions) and not column.is_measurement:
        return bool(np.minimum(threats, harmless).sum() <= _GIVEAWAY_ERRORS)
    # Missing cells sort last, so a column that is filled in for one class only shows here too.
    return bool(np.abs(np.cumsum(threats - harmless)).max() >= 1 - _GIVEAWAY_ERRORS)


def is_cost(text: str) -> bool:
    number = parse_number(text)
    return number is not None and number >= 0


def _of_costs(draft: Draft) -> Iterator[Concern]:
    uses = {at: draft.uses[at] for at in draft.tests}
    if wrong := [at for at, use in uses.items() if use.cost and not is_cost(use.cost)]:
        yield Concern("costs", f"The cost of {_named(draft, wrong)} must be a number, 0 or more.")
    unpriced = [at for at, use in uses.items() if not use.cost]
    if len(unpriced) == len(uses):
        meaning = "sensors count as free" if draft.having(Role.SENSOR) else "each question counts as 1"
        yield Concern("costs", f"Nothing has a cost yet. Left so, {meaning}.", "warning")
    elif unpriced:
        text = f"There is no cost for {_named(draft, unpriced)}. Type one, 0 if it is free, or ignore it."
        yield Concern("costs", text, columns=tuple(unpriced))
    setups = dict.fromkeys(use.setup for use in uses.values() if use.setup)
    if bare := [setup for setup in setups if not is_cost(draft.setup_cost(setup))]:
        yield Concern("costs", f"The set-up {listed(bare, 3)} needs a cost.")
    if any(use.setup and use.role is Role.QUESTION for use in uses.values()):
        yield Concern("costs", "Only sensors can share a set-up. A question pays the whole of it.", "warning")


def _of_site(draft: Draft) -> Iterator[Concern]:
    if not draft.inspection_cost:
        yield Concern("inspection_cost", "Say what a full inspection costs.")
    elif not is_cost(draft.inspection_cost):
        yield Concern("inspection_cost", "This must be a number, 0 or more.")
    if not draft.threat_prior:
        yield Concern("threat_prior", "Say what share of real items are threats.")
    shares = {"threat_prior": draft.threat_prior}
    shares |= {"miss_rate": draft.miss_rate} if draft.having(Role.SENSOR) else {}
    for key, text in shares.items():
        if text and not _is_share(typed_share(text)):
            yield Concern(key, "This must be a share below 100%, such as 5%.")


def _is_share(typed: Typed) -> bool:
    try:
        return read_number(typed, "a share", least=0) < 1
    except InputError:
        return False


def _named(draft: Draft, columns: list[int]) -> str:
    return listed(map(draft.title, columns), 4)
