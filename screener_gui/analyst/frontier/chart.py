"""The frontier's chart, with the marker that sets a budget or a detection target."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Signal

from screener_core.workflows.words import amount, percent
from screener_gui.analyst.frontier import curves
from screener_gui.analyst.frontier.fields import NumberField, check_box
from screener_gui.plots.chart import Chart, Marker
from screener_gui.widgets import STRETCH, Button, Card, ComboBox, ElidedLabel, row

if TYPE_CHECKING:
    from screener_core.workflows.lane.frontier import FrontierResult, Point

_AIMS = {"Most detection for a budget": False, "Least cost for a detection": True}


@dataclass(frozen=True)
class Aim:
    """One of the two is given."""

    budget: float | None = None
    detection: float | None = None


class FrontierChart(Card):
    aim_moved = Signal()
    aim_settled = Signal()  # Typed, or dropped after a drag.

    def __init__(self) -> None:
        self.aims = ComboBox("What to find", _AIMS.items())
        self.number = NumberField("The budget")
        self.chart = Chart("Cost and detection")
        self.remark = ElidedLabel(role="small")
        self.log = check_box("Log cost", "On a log axis, the mix of two plans is a curve.")
        self.every_sensor = check_box("Every sensor alone", "Otherwise, the few that do best alone.")
        about = "Keep this curve in view, to compare it with the next one that you solve."
        self.pin = Button("Pin this curve", "link", on_click=self._toggle_pin, tooltip=about)
        under = row(self.log, self.every_sensor, STRETCH, self.pin, gap=16)
        for part in (under, self.remark):
            part.setContentsMargins(10, 0, 4, 0)
        actions = (self.aims, self.number)
        super().__init__(
            (self.chart, 1), self.remark, under, title="Cost and detection", actions=actions, padding=6
        )
        self.body.setSpacing(2)
        self.pinned: curves.Pinned | None = None
        self._result: FrontierResult | None = None
        self._point: Point | None = None
        self.aims.chosen.connect(self._change_aim)
        self.number.changed.connect(self._settle)
        self.number.refused.connect(self._remark)
        self.chart.marker_moved.connect(self._follow_marker)
        self.chart.marker_dropped.connect(self.aim_settled)
        for box in (self.log, self.every_sensor):
            box.toggled.connect(self._plot)

    @property
    def aim(self) -> Aim:
        number = self.number.number
        return Aim(detection=number) if self.number.share else Aim(budget=number)

    def show_curves(self, result: "FrontierResult") -> None:
        """The marker stays where the analyst left it."""
        if self._result is None:
            self.log.setChecked(curves.suits_log(result))
            self.number.set_number(_round_budget(result))
        self._result = result
        self.every_sensor.setVisible(curves.has_more_sensors(result))
        self._plot()

    def show_point(self, point: "Point") -> None:
        self._point, value = point, self.number.number or 0.0
        costs, detections = curves.reported(point.result).T
        if self.number.share:
            marker = Marker(value, f"Catch {self.number.text()}", point.cost, "y", detections)
        else:
            marker = Marker(value, f"Budget {amount(value)}", point.detection, "x", costs)
        self.chart.set_marker(marker)
        self._remark()

    def _plot(self) -> None:
        if result := self._result:
            across = curves.cost_axis(result, self.log.isChecked(), self.pinned)
            layers = curves.layers(result, self.pinned, self.every_sensor.isChecked())
            self.chart.plot(across, curves.DETECTION, *layers)

    def _remark(self, refusal: str = "") -> None:
        self.remark.set_tone("error" if refusal else None)
        self.remark.setText(refusal or (self._comparisons(self._point) if self._point else ""))

    def _comparisons(self, point: "Point") -> str:
        before = self.pinned.detection_at(point.cost) if self.pinned else None
        pinned = "" if before is None else f"The pinned curve catches {percent(before)} at this cost."
        return " ".join(filter(None, (pinned, _slope(point), curves.best_alone(point.result, point.cost))))

    def _follow_marker(self, value: float) -> None:
        # The field shows exactly what is asked for, so the value is as round as a pixel allows.
        stop = self.chart.marker is not None and value in np.asarray(self.chart.marker.stops)
        self.number.set_number(value if stop else float(f"{value:.4g}"))
        self.aim_moved.emit()

    def _change_aim(self, by_detection: bool) -> None:
        if by_detection == self.number.share or (point := self._point) is None:
            return
        self.number.share = by_detection
        self.number.setAccessibleName("The detection target" if by_detection else "The budget")
        self.number.set_number(round(point.detection, 3) if by_detection else float(f"{point.cost:.4g}"))
        self._settle()

    def _settle(self) -> None:
        self.aim_moved.emit()
        self.aim_settled.emit()

    def _toggle_pin(self) -> None:
        if self._result:
            self.pinned = None if self.pinned else curves.Pinned(curves.reported(self._result))
            self.pin.set_text("Unpin" if self.pinned else "Pin this curve")
            self._plot()
            self._remark()


def _round_budget(result: "FrontierResult") -> float:
    budget = float(f"{result.suggested_budget:.2g}")
    return result.suggested_budget if result.at(budget=budget).unmet else budget


def _slope(point: "Point") -> str:
    """What a tenth more would buy, which means the same in any unit."""
    if point.unmet or not point.cost or point.request.budget is None:
        return ""
    gain = point.result.at(budget=1.1 * point.request.budget).detection - point.detection
    points = f"{100 * gain:.2g}"
    return f"A tenth more budget adds {points} point{'s' * (points != '1')}." if gain >= 1e-5 else ""
