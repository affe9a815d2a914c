"""A decided item: the verdict, what to do next, and the answers that decided it."""

from math import ceil

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from screener_core.model.site import Wording
from screener_core.policy.screening import Screening, Step
from screener_core.workflows.station.language import Language
from screener_gui.checkpoint.desk import Desk
from screener_gui.checkpoint.lettering import FittedLabel, line, paragraph
from screener_gui.checkpoint.terms import QUESTION, by_count, result_words, terms_for, terms_for_all
from screener_gui.theme import BOLD, MEDIUM, SEMIBOLD, Tone, theme
from screener_gui.widgets import STRETCH, Hairline, IconLabel, column, row, scrolling

_MOST_IN_ONE_COLUMN = 4
_LOWEST_BANNER, _TALLEST_BANNER, _ROOM_FOR_REASONS = 152, 216, 220


class VerdictStage(QWidget):
    def __init__(self, scale: float) -> None:
        super().__init__()
        self.banner, self._scale = _Banner(scale), scale
        self._heading = paragraph("", 18 * scale, MEDIUM, "muted")
        self._code = line("", 22 * scale, SEMIBOLD)
        self._rule, self._override_reason = Hairline(), paragraph("", 22 * scale)
        self._reasons: dict[int, _Reasons] = {}
        details = QWidget()
        self._details = column(self._rule, self._override_reason, STRETCH, on=details)
        headings = row((self._heading, 1), self._code)
        column(self.banner, 6, headings, (scrolling(details), 1), gap=6, on=self)

    def show_desk(self, desk: Desk) -> None:
        screening, say = desk.screening, desk.say
        verdict, policy = desk.override or screening.verdict, screening.policy
        assert verdict is not None
        wording = Wording(say.own(policy.verdicts[verdict].word), say.own(policy.verdicts[verdict].action))
        self.banner.show_verdict(verdict, wording)
        self.setAccessibleName(say("Verdict: {word}. {action}", word=wording.word, action=wording.action))
        self._heading.setText(_explanation(desk))
        self._code.setText(say("Code {code}", code=desk.code) if desk.code else "")
        overridden = bool(desk.override) and not policy.site.hide_answers
        self._override_reason.setText(desk.override_reason if overridden else "")
        for part in (self._rule, self._override_reason):
            part.setVisible(overridden)
        wanted = None if desk.override or policy.site.hide_answers else self._reasons_for(screening, say)
        for reasons in self._reasons.values():
            reasons.setVisible(reasons is wanted)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a low window the banner gives way, so that the reasons are in view without scrolling."""
        left = self.height() / self._scale - _ROOM_FOR_REASONS
        self.banner.setFixedHeight(round(self._scale * min(max(left, _LOWEST_BANNER), _TALLEST_BANNER)))

    def _reasons_for(self, screening: Screening, say: Language) -> "_Reasons":
        if (count := len(screening.deciding)) not in self._reasons:
            self._reasons[count] = _Reasons(count, self._scale)
            self._details.insertWidget(0, self._reasons[count])
        self._reasons[count].show_screening(screening, say)
        return self._reasons[count]


def _explanation(desk: Desk) -> str:
    screening, say = desk.screening, desk.say
    if screening.policy.site.hide_answers:
        return say("This site keeps the reasons off the screen.")
    if not desk.override:
        return _heading(screening, say)
    advised = say.own(screening.policy.verdicts[screening.verdict or ""].word)
    return say("Overridden. The policy said: {word}", word=advised)


class _Banner(QWidget):
    def __init__(self, scale: float) -> None:
        super().__init__()
        self._verdict = ""
        self.word = FittedLabel(88 * scale, BOLD, "on_accent")
        self.word.setMaximumHeight(round(112 * scale))
        self.action = FittedLabel(24 * scale, tone="on_accent")
        self._sign = IconLabel("undecided", "on_accent", round(132 * scale))
        words = column(STRETCH, self.word, self.action, STRETCH, gap=0)
        side = round(40 * scale)
        row(self._sign, (words, 1), gap=round(32 * scale), on=self).setContentsMargins(side, 8, side, 12)

    def show_verdict(self, verdict: str, wording: Wording) -> None:
        self._verdict = verdict
        self._sign.set_icon(theme().colours.verdict(verdict).sign, "on_accent")
        self.word.setText(wording.word)
        self.action.setText(wording.action)
        self.action.setVisible(bool(wording.action))
        self.update()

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


class _Reasons(QWidget):
    """Laid out for one number of deciding answers."""

    def __init__(self, count: int, scale: float) -> None:
        super().__init__()
        rows = count if count <= _MOST_IN_ONE_COLUMN else ceil(count / 2)
        size = scale * (24 if count <= 2 else 19 if rows == count else 15)
        self._reasons = [_Reason(size) for _ in range(count)]
        self._footnote = paragraph("", 15 * scale, tone="muted")
        grid = QGridLayout()
        grid.setHorizontalSpacing(24)
        grid.setVerticalSpacing(0)
        for place, reason in enumerate(self._reasons):
            side, height = divmod(place, rows)
            grid.addWidget(reason, height, side)
            grid.setColumnStretch(side, 1)
        column(grid, self._footnote, gap=6, on=self)

    def show_screening(self, screening: Screening, say: Language) -> None:
        tone = theme().colours.verdict(screening.verdict or "").tone
        for reason, step in zip(self._reasons, screening.deciding, strict=True):
            reason.show_step(screening.steps.index(step) + 1, step, say, tone)
        self._footnote.setText(_footnote(screening, say))


class _Reason(QWidget):
    def __init__(self, size: float) -> None:
        super().__init__()
        self._number, self._question = line("", size * 0.75, tone="muted"), paragraph("", size)
        self._number.setMinimumWidth(round(size * 0.6))
        self._answer = paragraph("", size, SEMIBOLD)
        self._answer.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._words, padding = row(self._number, (self._question, 1), self._answer, gap=12), round(size * 0.4)
        column(Hairline(), padding, (self._words, 1), padding, gap=0, on=self)

    def show_step(self, number: int, step: Step, say: Language, tone: Tone) -> None:
        self._number.setText(str(number))
        self._question.setText(say.own(step.test.text))
        self._answer.setText(result_words(step, say))
        self._answer.set_tone(tone)
        self._answer.setWordWrap(len(self._answer.text()) > 24)
        self._words.setStretchFactor(self._answer, int(self._answer.wordWrap()))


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
