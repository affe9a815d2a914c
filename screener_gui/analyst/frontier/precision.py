"""How sure an answer must be: a tolerance for described sensors, and a confidence for learned ones."""

from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from screener_gui.analyst.document import Document
from screener_gui.analyst.frontier.fields import NumberField
from screener_gui.widgets import ElidedLabel, Label, row, set_tooltip

_TOLERANCE = "How far the answer may fall short of the best possible. A finer one takes longer."
_CONFIDENCE = "A detection target on learned sensors is a promise, which holds with this confidence."
_USUAL_CONFIDENCE = 0.95


@dataclass(frozen=True)
class Settings:
    tolerance: float | None
    confidence: float


class Precision(QWidget):
    """Shows whichever of the two the project's sensors call for."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._reached = document, ""
        self.tolerance = NumberField("The tolerance", share=True, placeholder="Auto")
        self.confidence = NumberField("The confidence", _USUAL_CONFIDENCE, share=True, open_ends=True)
        self.remark, self._caption = ElidedLabel(role="small"), Label(role="caption")
        row(self.remark, self._caption, self.tolerance, self.confidence, on=self)
        for field in (self.tolerance, self.confidence):
            field.changed.connect(self.changed)
            field.refused.connect(self._say)
        document.reviewed.connect(self._suit_sensors)
        self._suit_sensors()

    @property
    def settings(self) -> Settings:
        return Settings(self.tolerance.number, self.confidence.number or _USUAL_CONFIDENCE)

    def show_gap(self, gap: float | None) -> None:
        self._reached = "" if gap is None else "No gap." if gap <= 1e-9 else f"Widest gap: {100 * gap:.2g}%."
        self._say("")

    def _say(self, refusal: str) -> None:
        self.remark.setText(refusal or self._reached)
        self.remark.set_tone("error" if refusal else None)

    def _suit_sensors(self) -> None:
        learned = any(not one.descriptions for one in self._document.project.sensors)
        self.tolerance.setVisible(not learned)
        self.confidence.setVisible(learned)
        self._caption.setText("Confidence" if learned else "Tolerance")
        set_tooltip(self._caption, _CONFIDENCE if learned else _TOLERANCE)
