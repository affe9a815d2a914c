"""The list of an item's answers and readings so far."""

from itertools import zip_longest
from typing import NamedTuple

from PySide6.QtWidgets import QFrame, QWidget

from screener_core.policy.screening import Screening
from screener_core.workflows.station.language import Language
from screener_gui.checkpoint.lettering import line, paragraph
from screener_gui.checkpoint.terms import result_words, terms_for, terms_for_all
from screener_gui.theme import SEMIBOLD, Tone, theme
from screener_gui.widgets import STRETCH, Badge, Hairline, column, row, scrolling


class _Entry(NamedTuple):
    question: str
    answer: str
    tone: Tone
    mark: str = ""
    mark_tone: Tone = "accent"


def _entries(screening: Screening, say: Language) -> list[_Entry]:
    entries, verdict_tone = [], theme().colours.verdict(screening.verdict or "").tone
    for step in screening.steps:
        entry = _Entry(say.own(step.test.text), result_words(step, say), "muted" if step.refused else "text")
        if step in screening.deciding:
            mark = say("Missing" if step.refused and not step.given else "Decided it")
            entry = entry._replace(mark=mark, mark_tone=verdict_tone)
        entries.append(entry)
    if test := screening.next_test:
        entries.append(_Entry(say.own(test.text), say(terms_for(test).now), "accent"))
    return entries


class _Row(QWidget):
    def __init__(self, number: int, scale: float) -> None:
        super().__init__()
        self._entry: _Entry | None = None
        self._question = paragraph("", 15 * scale, tone="muted")
        self._answer = line("", 18 * scale, SEMIBOLD)
        self._mark, counter = Badge(), line(str(number), 15 * scale, tone="muted")
        counter.setFixedWidth(22)
        words = column(self._question, row((self._answer, 1), self._mark), gap=round(4 * scale))
        padding = round(11 * scale)
        column(Hairline(), padding, row(counter, (words, 1), gap=4), padding, gap=0, on=self)

    def show_entry(self, entry: _Entry | None) -> None:
        if entry == self._entry:
            return
        self._entry = entry
        if entry:
            self._question.setText(entry.question)
            self._answer.setText(entry.answer)
            self._answer.set_tone(entry.tone)
            self._mark.setVisible(bool(entry.mark))
            if entry.mark:
                self._mark.set_badge(entry.mark, entry.mark_tone)
        self.setVisible(entry is not None)


class History(QFrame):
    def __init__(self, scale: float) -> None:
        super().__init__()
        self._scale = scale
        self._made: list[_Row] = []
        self.setProperty("surface", "card")
        self._title = line("", 18 * scale, SEMIBOLD)
        content = QWidget()
        self._rows = column(gap=0)
        column(self._rows, STRETCH, on=content).setContentsMargins(0, 0, 8, 0)
        area = scrolling(content)
        self._bar = area.verticalScrollBar()
        self._bar.rangeChanged.connect(self._show_latest)
        margin = round(20 * scale)
        column(self._title, area, on=self).setContentsMargins(margin, margin, margin - 8, margin // 2)

    def show_screening(self, screening: Screening, say: Language) -> None:
        terms = terms_for_all(screening.policy.tests.values())
        self._title.setText(say(terms.results if screening.verdict else terms.so_far))
        self.setAccessibleName(self._title.text())
        entries = _entries(screening, say)
        # Making a row takes longer than filling it, so rows are kept from item to item.
        while len(self._made) < len(entries):
            self._made.append(_Row(len(self._made) + 1, self._scale))
            self._rows.addWidget(self._made[-1])
        for shown, entry in zip_longest(self._made, entries):
            shown.show_entry(entry)

    def _show_latest(self) -> None:
        self._bar.setValue(self._bar.maximum())
