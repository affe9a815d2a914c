"""The list of an item's answers and readings so far."""

from PySide6.QtWidgets import QFrame, QWidget

from screener_core.policy.screening import Screening
from screener_gui.checkpoint.lettering import line
from screener_gui.checkpoint.terms import result_words, terms_for, terms_for_all
from screener_gui.theme import SEMIBOLD, Tone, theme
from screener_gui.widgets import STRETCH, Badge, Hairline, clear_layout, column, row, scrolling


class History(QFrame):
    def __init__(self, scale: float) -> None:
        super().__init__()
        self._scale = scale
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

    def show_screening(self, screening: Screening) -> None:
        clear_layout(self._rows)
        terms = terms_for_all(screening.policy.tests.values())
        self._title.setText(f"{terms.result.capitalize()}s{'' if screening.verdict else ' so far'}")
        self.setAccessibleName(self._title.text())
        verdict_tone = theme().colours.verdict(screening.verdict or "").tone
        for number, step in enumerate(screening.steps, start=1):
            mark = "Missing" if step.refused and not step.given else "Decided it"
            badge = Badge(mark, verdict_tone) if step in screening.deciding else None
            self._add(number, step.test.text, result_words(step), "muted" if step.refused else "text", badge)
        if test := screening.next_test:
            self._add(len(screening.steps) + 1, test.text, terms_for(test).now, "accent", None)

    def _add(self, number: int, question: str, answer: str, tone: Tone, badge: Badge | None) -> None:
        scale = self._scale
        counter = line(str(number), 15 * scale, tone="muted")
        counter.setFixedWidth(22)
        given = row((line(answer, 18 * scale, SEMIBOLD, tone), 1), *([badge] if badge else []))
        words = column(line(question, 15 * scale, tone="muted"), given, gap=round(4 * scale))
        entry, padding = QWidget(), round(11 * scale)
        column(Hairline(), padding, row(counter, (words, 1), gap=4), padding, gap=0, on=entry)
        self._rows.addWidget(entry)

    def _show_latest(self) -> None:
        self._bar.setValue(self._bar.maximum())
