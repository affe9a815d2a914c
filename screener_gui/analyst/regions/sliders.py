"""Where the sensors that are not on an axis are held."""

from collections.abc import Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QScrollArea, QSizePolicy, QSlider, QWidget

from screener_core.model.faults import InputError
from screener_core.model.numbers import read_number
from screener_gui.analyst.regions.rulers import Ruler
from screener_gui.widgets import ComboBox, ElidedLabel, TextField, clear_layout, row

_STEPS = 200
_ROW_HEIGHT, _MOST_ROWS, _COLUMNS = 34, 3, 2


class Holder(QWidget):
    """A slider and a field for a number, or a choice among labels."""

    moved = Signal(str, float)

    def __init__(self, name: str, ruler: Ruler, reading: float) -> None:
        super().__init__()
        self._name, self._ruler, axis = name, ruler, ruler.axis
        title = f"{axis.title} ({axis.unit})" if axis.unit else axis.title
        label = ElidedLabel(title, "caption")
        label.setFixedWidth(112)
        self.setFixedHeight(_ROW_HEIGHT)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        if axis.names:
            self.labels = ComboBox(f"Hold {title} at", ((text, at) for at, text in enumerate(axis.names)))
            self.labels.set_value(round(reading))
            self.labels.chosen.connect(self._announce)
            row(label, (self.labels, 1), on=self)
            return
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, _STEPS)
        self.slider.setAccessibleName(f"Hold {title} at")
        self.field = TextField(f"Reading of {title}", numeric=True)
        self.field.setFixedWidth(72)
        self._show(reading)
        self.slider.valueChanged.connect(self._slide)
        self.field.committed.connect(self._type)
        row(label, (self.slider, 1), self.field, gap=6, on=self)

    def _show(self, reading: float) -> None:
        self.slider.blockSignals(True)
        self.slider.setValue(round(min(max(float(self._ruler.fraction(reading)), 0), 1) * _STEPS))
        self.slider.blockSignals(False)
        self._write(reading)

    def _write(self, reading: float) -> None:
        self.field.set_value(f"{reading:.12g}")
        self.field.set_error("")

    def _slide(self, step: int) -> None:
        reading = tidy(self._ruler, self._ruler.reading_at(step / _STEPS))
        self._write(reading)
        self._announce(reading)

    def _type(self, text: str) -> None:
        try:
            reading = read_number(text, "a reading")
        except InputError as error:
            self.field.set_error(error.faults[0].cause)
        else:
            self._show(reading)
            self._announce(reading)

    def _announce(self, reading: float) -> None:
        self.moved.emit(self._name, reading)


def tidy(ruler: Ruler, reading: float) -> float:
    """With the fewest digits that a slider could not tell from it."""
    here, ends = float(ruler.fraction(reading)), (ruler.reading_at(0), ruler.reading_at(1))
    shorter = (float(f"{reading:.{digits}g}") for digits in range(1, 13))
    near = (one for one in shorter if abs(float(ruler.fraction(one)) - here) < 0.5 / _STEPS)
    return next((one for one in near if ends[0] <= one <= ends[1]), reading)


class Sliders(QScrollArea):
    moved = Signal(str, float)

    def __init__(self) -> None:
        super().__init__()
        self.holders: dict[str, Holder] = {}
        content = QWidget()
        self._grid = QGridLayout(content)
        self._grid.setContentsMargins(10, 0, 10, 0)
        self._grid.setHorizontalSpacing(16)
        self._grid.setVerticalSpacing(0)
        self.setAccessibleName("Readings of the other sensors")
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidget(content)
        content.setAutoFillBackground(False)
        self.viewport().setAutoFillBackground(False)

    def show_sensors(self, rulers: Mapping[str, Ruler], held: Mapping[str, float], after: QWidget) -> None:
        """Tab reaches them `after` that control."""
        clear_layout(self._grid)
        self.holders = {name: Holder(name, ruler, held[name]) for name, ruler in rulers.items()}
        for position, holder in enumerate(self.holders.values()):
            holder.moved.connect(self.moved)
            self._grid.addWidget(holder, *divmod(position, _COLUMNS))
            numeric = hasattr(holder, "slider")
            for control in (holder.slider, holder.field) if numeric else (holder.labels,):
                QWidget.setTabOrder(after, control)
                after = control
        rows = -(-len(rulers) // _COLUMNS)
        self.setFixedHeight(min(rows, _MOST_ROWS) * _ROW_HEIGHT + 2 * self.frameWidth())
        self.setVisible(bool(rulers))
