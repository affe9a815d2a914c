"""A decided item: the verdict, what to do next, and the answers that decided it."""

from math import ceil

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from screener_core.model.site import Wording
from screener_core.policy.screening import Screening, Step
from screener_core.workflows.station_language import Language
from screener_gui.checkpoint.desk import Desk
from screener_gui.checkpoint.lettering import FittedLabel, line, paragraph
from screener_gui.checkpoint.terms import QUESTION, by_count, result_words, terms_for, terms_for_all
from screener_gui.theme import BOLD, MEDIUM, SEMIBOLD, Tone, theme
from screener_gui.widgets import STRETCH, Hairline, IconLabel, column, row, scrolling

_MOST_IN_ONE_COLUMN = 4


class VerdictStage(QWidget):
    def __init__(self, desk: Desk, scale: float) -> None:
        super().__init__()
        screening, say = desk.screening, desk.say
        verdict, policy = desk.override or screening.verdict, screening.policy
        assert verdict is not None
        wording = Wording(say.own(policy.verdicts[verdict].word), say.own(policy.verdicts[verdict].action))
        self.banner = _Banner(verdict, wording, scale)
        self.setAccessibleName(say("Verdict: {word}. {action}", word=wording.word, action=wording.action))
        heading, details = _explanation(desk, scale)
        code = [line(say("Code {code}", code=desk.code), 22 * scale, SEMIBOLD)] if desk.code else []
        headings = row((line(heading, 18 * scale, MEDIUM, "muted"), 1), *code)
        column(self.banner, 6, headings, (scrolling(details), 1), gap=6, on=self)


def _explanation(desk: Desk, scale: float) -> tuple[str, QWidget]:
    screening, say = desk.screening, desk.say
    if screening.policy.site.hide_answers:
        return say("This site keeps the reasons off the screen."), QWidget()
    if not desk.override:
        return _heading(screening, say), _reasons(screening, say, scale)
    advised, details = say.own(screening.policy.verdicts[screening.verdict or ""].word), QWidget()
    column(Hairline(), paragraph(desk.override_reason, 22 * scale), STRETCH, on=details)
    return say("Overridden. The policy said: {word}", word=advised), details


class _Banner(QWidget):
    def __init__(self, verdict: str, wording: Wording, scale: float) -> None:
        super().__init__()
        self._verdict, self._height = verdict, round(216 * scale)
        self.word = FittedLabel(88 * scale, BOLD, "on_accent")
        self.word.setText(wording.word)
        self.word.setMaximumHeight(round(112 * scale))
        self.action = FittedLabel(24 * scale, tone="on_accent")
        self.action.setText(wording.action)
        sign = IconLabel(theme().colours.verdict(verdict).sign, "on_accent", round(132 * scale))
        words = column(STRETCH, self.word, self.action, STRETCH, gap=0)
        side = round(40 * scale)
        row(sign, (words, 1), gap=round(32 * scale), on=self).setContentsMargins(side, 8, side, 12)
        if not wording.action:
            self.action.hide()
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(100, self._height)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme().colours.verdict(self._verdict).colour))
            painter.drawRoundedRect(self.rect(), 12, 12)


def _heading(screening: Screening, say: Language) -> str:
    if not (deciding := screening.deciding):
        return say(_why_without_results(screening))
    if deciding[0].refused and deciding[0].given:
        return say("This reading cannot be used, and could change the verdict")
    terms = terms_for_all(step.test for step in deciding)
    return by_count(say, terms.missing if deciding[0].refused else terms.decided, len(deciding))


def _why_without_results(screening: Screening) -> str:
    if not screening.policy.sensors:
        return "Every item gets this verdict, whatever its answers"
    if screening.policy.draws:
        return "The plan’s random draw decided it, and no reading is needed"
    return "The plan takes no reading of this item"


def _reasons(screening: Screening, say: Language, scale: float) -> QWidget:
    deciding, tone = screening.deciding, theme().colours.verdict(screening.verdict or "").tone
    rows = len(deciding) if len(deciding) <= _MOST_IN_ONE_COLUMN else ceil(len(deciding) / 2)
    size = scale * (24 if len(deciding) <= 2 else 19 if rows == len(deciding) else 15)
    grid = QGridLayout()
    grid.setHorizontalSpacing(24)
    grid.setVerticalSpacing(0)
    for place, step in enumerate(deciding):
        side, height = divmod(place, rows)
        grid.addWidget(_reason(screening.steps.index(step) + 1, step, say, size, tone), height, side)
        grid.setColumnStretch(side, 1)
    content = QWidget()
    column(grid, paragraph(_footnote(screening, say), 15 * scale, tone="muted"), STRETCH, gap=6, on=content)
    return content


def _reason(number: int, step: Step, say: Language, size: float, tone: Tone) -> QWidget:
    answer = paragraph(result_words(step, say), size, SEMIBOLD, tone)
    answer.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    answer.setWordWrap(len(answer.text()) > 24)
    words = row(
        line(str(number), size * 0.75, tone="muted"), (paragraph(say.own(step.test.text), size), 1), gap=12
    )
    words.addWidget(answer, 1 if answer.wordWrap() else 0)
    result, padding = QWidget(), round(size * 0.4)
    column(Hairline(), padding, (words, 1), padding, gap=0, on=result)
    return result


def _footnote(screening: Screening, say: Language) -> str:
    deciding, policy = screening.deciding, screening.policy
    if refused := [step for step in deciding if step.refused]:
        return say(terms_for(refused[0].test).way_back)
    # What was not read might have pointed the other way, so only a rule allows "whatever".
    by_rule = bool(deciding) and terms_for_all(step.test for step in deciding) is QUESTION
    certain = by_rule and len(policy.questions) > len(deciding)
    words = [say("The verdict is the same whatever the other answers are.")] if certain else []
    if deciding and (skipped := len(policy.tests) - len(screening.steps)):
        words.append(by_count(say, terms_for_all(policy.tests.values()).spared, skipped))
    return " ".join(words)
