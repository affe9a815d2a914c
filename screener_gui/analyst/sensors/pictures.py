"""What one sensor reads of each class, and its ROC curve."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from screener_core.model.lane.spec import SensorSpec
from screener_core.model.project import Project
from screener_core.workflows.sensors import Portrait, portrait_of_described, portrait_of_learned
from screener_core.workflows.words import percent
from screener_gui.analyst.document import Document
from screener_gui.jobs import JobRunner
from screener_gui.plots.chart import Axis, Bars, Chart, Curve, Layer
from screener_gui.theme import Tone
from screener_gui.widgets import EmptyState, WrappedLabel, column, row

_MOST_BARS = 16
_THREAT_TONES: tuple[Tone, ...] = ("deny", "refer", "accent", "warning", "muted")


class Pictures(QStackedWidget):
    """Worked out on a worker, and only while in view. A draft is drawn in place of the project."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._at = document, -1
        self._draft: Project | None = None
        self._drawn: object = None
        self._unit = ""
        self.portrait: Portrait | None = None
        self.readings, self.roc = Chart("What the sensor reads"), Chart("ROC curve")
        self.words, charts = WrappedLabel(role="small"), QWidget()
        column((row((self.readings, 7), (self.roc, 5), gap=4), 1), self.words, gap=2, on=charts)
        self.addWidget(charts)
        advice = "What it reads and its ROC curve are drawn here once its description is in order."
        self.addWidget(EmptyState("sensors", "Nothing to draw yet", advice))
        self.jobs = JobRunner(self)
        self.jobs.finished.connect(self._draw)

    def show_sensor(self, at: int) -> None:
        self._at, self._draft = at, self._draft if at == self._at else None
        self._look()

    def show_draft(self, project: Project | None) -> None:
        self._draft = project
        self._look()

    def showEvent(self, event: QShowEvent) -> None:
        self._look()

    def _look(self) -> None:
        project = self._draft or self._document.project
        if not (self.isVisible() and 0 <= self._at < len(project.sensors)):
            return
        sensor, kinds = project.sensors[self._at], [one.id for one in project.threats]
        known = None if sensor.descriptions else self._document.review.sensors.get(sensor.id)
        subject = (_what_it_reads(sensor), kinds, known)
        if subject == self._drawn or (not sensor.descriptions and self._document.checking):
            return
        self._drawn, self._unit = subject, sensor.unit
        if sensor.descriptions:
            self.jobs.start(lambda _progress: portrait_of_described(sensor, kinds))
        else:
            self.jobs.start(lambda _progress: portrait_of_learned(known) if known else None)

    def _draw(self, portrait: Portrait | None) -> None:
        if portrait is None and self._draft is not None:
            self._drawn = None  # Half a number is no reason to blank the charts.
            return
        self.portrait = portrait
        self.setCurrentIndex(int(portrait is None))
        if portrait is None:
            return
        barred = not portrait.smooth and len(portrait.readings) <= _MOST_BARS
        self.words.setText(portrait.words)
        across = Axis("Reading", self._unit, names=portrait.labels if barred else ())
        if portrait.labels and not barred:
            pooled = len(portrait.grouped()[0]) < len(portrait.labels)
            across = Axis("Bins, least suspicious first" if pooled else "Bins, in their order", whole=True)
        up = Axis("Density", low=0) if portrait.smooth else Axis("Share", words=percent, low=0)
        self.readings.plot(across, up, *(_bars if barred else _outlines)(portrait))
        self.roc.plot(
            Axis("False alarms", words=percent, low=0, high=1),
            Axis("Detection", words=percent, low=0, high=1),
            Curve("", (0, 1), (0, 1), role="comparison"),
            *_curves(portrait),
        )


def _what_it_reads(sensor: SensorSpec) -> tuple[object, ...]:
    keys = ("bins", "roc", "indicators", "harmless", "threat", "kinds", "noise", "unit")
    return tuple(getattr(sensor, key) for key in keys)


def _classes(portrait: Portrait) -> list[tuple[str, Tone]]:
    threats = [(name, _THREAT_TONES[at % len(_THREAT_TONES)]) for at, name in enumerate(portrait.threats)]
    return [("Harmless", "clear"), *threats]


def _bars(portrait: Portrait) -> Iterator[Layer]:
    classes, readings = _classes(portrait), portrait.readings
    width = 0.8 * float(np.diff(readings).min() if len(readings) > 1 else 1) / len(classes)
    for at, (name, tone) in enumerate(classes):
        shift = (at - (len(classes) - 1) / 2) * width
        yield Bars(name, readings + shift, portrait.heights[at], width=width, tone=tone)


def _outlines(portrait: Portrait) -> Iterator[Layer]:
    """Densities as they are, and shares as the outline of their histogram."""
    readings, heights = portrait.grouped()
    if not portrait.smooth:
        middles = (readings[1:] + readings[:-1]) / 2
        edges = np.concatenate([[2 * readings[0] - middles[0]], middles, [2 * readings[-1] - middles[-1]]])
        readings, heights = edges.repeat(2), np.pad(heights.repeat(2, axis=1), ((0, 0), (1, 1)))
    for (name, tone), height in zip(_classes(portrait), heights, strict=True):
        yield Curve(name, readings, height, tone=tone)


def _curves(portrait: Portrait) -> Iterator[Layer]:
    several = len(portrait.curves) > 1
    for (name, tone), (alarms, detections) in zip(_classes(portrait)[1:], portrait.curves, strict=True):
        dots = len(alarms) <= _MOST_BARS
        yield Curve(name if several else "", alarms, detections, dots=dots, tone=tone if several else None)
