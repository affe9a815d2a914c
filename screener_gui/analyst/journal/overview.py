"""Counts, times, referrals and overrides by day, station or operator, as a chart and a table."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from PySide6.QtWidgets import QStackedLayout, QWidget

from screener_core.model.site import CLEAR, DENY
from screener_core.workflows.journal.ledger import By, Tally
from screener_core.workflows.journal.survey import GROUPINGS, Survey
from screener_core.workflows.words import amount, percent
from screener_gui.analyst.results import Column, ResultTable
from screener_gui.plots.chart import Axis, Bars, Chart
from screener_gui.theme import CARD_GAP
from screener_gui.widgets import Card, ComboBox, EmptyState, column

_MOST_BARS = 10
_FEWEST_PLACES = 6
_LONGEST_NAME = 12
NAMELESS = "(no name)"


@dataclass(frozen=True)
class _Measure:
    axis: Axis
    of: Callable[[Tally], float]


def _share(title: str, count: Callable[[Tally], int], among: Callable[[Tally], int]) -> _Measure:
    axis = Axis(title, low=0, words=percent)
    return _Measure(axis, lambda one: count(one) / among(one) if among(one) else math.nan)


def _everything(tally: Tally) -> int:
    return tally.items + tally.voided + tally.waiting


_MEASURES = (
    _Measure(Axis("Items", low=0, whole=True), lambda one: one.items),
    _Measure(
        Axis("Median time", "s", low=0),
        lambda one: math.nan if one.median_seconds is None else one.median_seconds,
    ),
    _share("Share denied", lambda one: one.verdicts.get(DENY, 0), lambda one: one.items),
    _share("Share referred", lambda one: one.referrals, lambda one: one.items),
    _share("Share overridden", lambda one: one.overrides, _everything),
    _share("Share voided", lambda one: one.voided, _everything),
)
_COUNTS = ("Items", "Cleared", "Denied", "Referred", "Other", "Overrides", "Voided", "Parked", "Threats")


class OverviewPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._survey: Survey | None = None
        self.measure = ComboBox("What to chart", ((one.axis.title, one) for one in _MEASURES))
        self.grouping = ComboBox("Group by", ((f"by {by}", by) for by in GROUPINGS))
        self.chart = Chart("Items by day")
        counts = (Column(heading, 36 + 6 * len(heading), "figure") for heading in _COUNTS)
        times = Column("Median (s)", 88, "figure"), Column("9 in 10 (s)", 84, "figure")
        self.table = ResultTable("Summary", Column("Day"), *counts, *times)
        self._card = Card((self.chart, 1), title="Items", actions=(self.measure, self.grouping), padding=8)
        self._figures = QWidget()
        column((self._card, 4), (Card(self.table, padding=6), 3), gap=CARD_GAP, on=self._figures)
        advice = "Choose another station or other days, or load more journals."
        self.nothing = EmptyState("journal", "Nothing to count", advice)
        self._either = QStackedLayout(self)
        self._either.addWidget(self._figures)
        self._either.addWidget(self.nothing)
        self.measure.chosen.connect(self._draw)
        self.grouping.chosen.connect(self._fill)

    @property
    def by(self) -> By:
        return GROUPINGS[self.grouping.currentIndex()]

    def show_survey(self, survey: Survey) -> None:
        self._survey = survey
        self._either.setCurrentWidget(self._figures if survey.ledger.records else self.nothing)
        self._fill()

    def _fill(self, *_: Any) -> None:
        if survey := self._survey:
            self.table.set_heading(0, self.by.capitalize())
            rows = [_row(one.key[0] or NAMELESS, one) for one in survey.tallies[self.by]]
            self.table.set_rows([_row("All", survey.total), *rows], bold=0)
            self._draw()

    def _draw(self, *_: Any) -> None:
        if self._survey is None:
            return
        measure, tallies = _MEASURES[self.measure.currentIndex()], self._survey.tallies[self.by]
        title, cut = f"{measure.axis.title} by {self.by}", self.by != "day" and len(tallies) > _MOST_BARS
        if cut:
            tallies = sorted(tallies, key=lambda one: -_or_nothing(measure.of(one)))[:_MOST_BARS]
        self._card.title.setText(title)
        self._card.note.setText(f"the {_MOST_BARS} highest" if cut else "")
        self.chart.setAccessibleName(title)
        axis, places = _days(tallies) if self.by == "day" and tallies else _names(self.by, tallies)
        # A bar or two would otherwise spread over the whole chart.
        span = max(places, default=0) + 1
        bars = Bars(
            "", places, [measure.of(one) for one in tallies], width=0.7 * min(1, span / _FEWEST_PLACES)
        )
        self.chart.plot(replace(axis, low=-0.5, high=span - 0.5), measure.axis, bars)


def _or_nothing(value: float) -> float:
    return 0.0 if math.isnan(value) else value


def _days(tallies: Sequence[Tally]) -> tuple[Axis, list[int]]:
    """On a calendar, so that a day without items shows as a gap."""
    days = [date.fromisoformat(one.key[0]).toordinal() for one in tallies]

    def words(offset: float) -> str:
        return str(date.fromordinal(min(max(days[0] + round(offset), 1), date.max.toordinal())))

    return Axis("Day", words=words, whole=True), [day - days[0] for day in days]


def _names(by: By, tallies: Sequence[Tally]) -> tuple[Axis, list[int]]:
    names = [one.key[0] or NAMELESS for one in tallies]
    longest = _LONGEST_NAME * _MOST_BARS // max(1, len(names))
    short = [name if len(name) <= longest else f"{name[: longest - 1]}…" for name in names]
    return Axis(by.capitalize(), names=short), list(range(len(names)))


def _row(name: str, one: Tally) -> list[str]:
    verdicts = one.verdicts.get(CLEAR, 0), one.verdicts.get(DENY, 0), one.referrals
    counts = (
        one.items,
        *verdicts,
        one.items - sum(verdicts),
        one.overrides,
        one.voided,
        one.waiting,
        one.threats,
    )
    times = ("" if seconds is None else amount(seconds) for seconds in (one.median_seconds, one.slow_seconds))
    return [name, *(f"{count:,}" for count in counts), *times]
