"""How far some work has come, and what it is doing."""

from PySide6.QtWidgets import QProgressBar, QWidget

from screener_gui.widgets.labels import ElidedLabel
from screener_gui.widgets.layouts import row

_STEPS = 1000


class ProgressLine(QWidget):
    def __init__(self, *actions: QWidget) -> None:
        super().__init__()
        self.bar, self._doing = QProgressBar(), ElidedLabel(role="small")
        self.bar.setAccessibleName("Progress")
        row((self.bar, 1), (self._doing, 1), *actions, on=self)

    def show_progress(self, fraction: float | None, message: str) -> None:
        """With no fraction, the bar only shows that work goes on."""
        self.bar.setRange(0, 0 if fraction is None else _STEPS)
        self.bar.setValue(round((fraction or 0) * _STEPS))
        self._doing.setText(message or "Working…")
