"""The card that shows where items clear, over any two sensors."""

from typing import TYPE_CHECKING, cast

import numpy as np
from PySide6.QtWidgets import QCheckBox

from screener_core.model.lane.items import HARMLESS, Observed
from screener_gui.analyst.regions.rulers import Ruler, ruler_of
from screener_gui.analyst.regions.section import Cut, Section, dots_of, rulers_of, section_of, telling_pair
from screener_gui.analyst.regions.sliders import Sliders, tidy
from screener_gui.jobs import JobRunner
from screener_gui.plots.chart import Chart, Curve
from screener_gui.plots.chart.figure import Figure, Reading, Size
from screener_gui.plots.chart.layers import numbers
from screener_gui.plots.picture import Picture
from screener_gui.widgets import Card, ComboBox, ElidedLabel, Label, row, set_tooltip

if TYPE_CHECKING:
    from screener_core.workflows.regions.region import RegionResult


class _MapFigure(Figure):
    def __init__(self, section: Section) -> None:
        # The lines all run along an axis, so they need no bending. They are also nothing to read out.
        super().__init__(section.x.axis, section.y.axis, ())
        self.x, self.y, self._areas = section.x, section.y, section.areas
        self.layers = [section.areas, *section.layers]
        curves = [one for one in section.layers if isinstance(one, Curve)]
        self.lines = {one: (numbers(one.x), numbers(one.y)) for one in curves}

    def reading(self, pixel: Size, size: Size) -> Reading | None:
        """The verdict under the pointer."""
        cells = np.asarray(self._areas.cells)
        column, row = (
            min(int(at / whole * count), count - 1)
            for at, whole, count in zip(pixel, size, cells.shape, strict=True)
        )
        return Reading(self._areas.kinds[cells[column, row]][0], *self.values(pixel, size))


class MapChart(Chart):
    def __init__(self) -> None:
        super().__init__("Where items clear")
        self.section: Section | None = None

    def show_items(self, cut: Cut) -> None:
        """The axes and the items take no working out, so they need not wait for the first section."""
        x, y = rulers_of(cut)
        self.figure = Figure(x.axis, y.axis, dots_of(cut))
        self.figure.x, self.figure.y = x, y
        self._redraw()

    def show_section(self, section: Section) -> None:
        self.section, self.figure, self.reading = section, _MapFigure(section), None
        self.setAccessibleDescription(f"Verdicts by {section.x.axis.title} and {section.y.axis.title}")
        self._redraw()


class RegionMap(Card):
    def __init__(self) -> None:
        across, up = ComboBox("Sensor across"), ComboBox("Sensor up")
        captions = Label("Across", "caption"), Label("Up", "caption")
        super().__init__(title="Where items clear", actions=(captions[0], across, captions[1], up), padding=6)
        self.across, self.up, self._axes_controls = across, up, (*captions, across, up)
        self.chart, self.sliders, self.about = MapChart(), Sliders(), ElidedLabel(role="small")
        self.items = self._switch("Items", "Draw a sample of the items on top.")
        self.grid = self._switch("Grid", "Draw the cells of the grid, unless they are too fine to see.")
        self.stretch = self._switch(
            "Stretch", "Spread out skewed scales, where most readings crowd together."
        )
        foot = row((self.about, 1), self.items, self.grid, self.stretch, gap=12)
        foot.setContentsMargins(10, 0, 10, 2)
        self.body.setSpacing(4)
        self.body.addWidget(self.chart, 1)
        self.body.addWidget(self.sliders)
        self.body.addLayout(foot)
        self._result: RegionResult | None = None
        self._sample: Observed | None = None
        self._rulers: dict[str, Ruler] = {}
        self._held: dict[str, float] = {}
        self._shown: tuple[str, str | None] = ("", None)
        self._waiting: Cut | None = None
        self._jobs = JobRunner(self)
        self._jobs.finished.connect(self._take)
        for choice in (across, up):
            choice.setMaximumWidth(150)
            choice.chosen.connect(self._choose_axes)
        self.sliders.moved.connect(self._hold)

    def _switch(self, text: str, about: str) -> QCheckBox:
        switch = QCheckBox(text)
        switch.setChecked(True)
        switch.setAccessibleName(about)
        set_tooltip(switch, about)
        switch.clicked.connect(self._lay_out if text == "Stretch" else self._draw)
        return switch

    def show_result(self, result: "RegionResult", sample: Observed) -> None:
        before, self._result = self._result, result
        renewed, self._sample = sample is not self._sample, sample
        self.grid.setVisible(result.cells is not None)
        if not renewed:
            self._draw()
            return
        self.note.setText("Drawing…")
        scales = result.scales
        if before is None or before.scales != scales:
            self._held = {}
        if not {name for name in self._shown if name is not None} <= scales.keys() or (
            before and len(before.scales) == 1
        ):
            first, *second = telling_pair(sample, list(scales))
            self._shown = first, next(iter(second), None)
        names = [(scale.sensor.label, name) for name, scale in scales.items()]
        self.across.set_choices(names)
        self.up.set_choices([*names, ("None", None)])
        for control in self._axes_controls:
            control.setVisible(len(names) > 1)
        self._lay_out()

    def picture(self) -> Picture:
        """Its title says where the other sensors were held."""
        held = (
            f"{self._rulers[name].axis.title} at {self._rulers[name].axis.say(self._held[name])}"
            for name in self.sliders.holders
        )
        return self.chart.picture(", ".join(["Where items clear", *held]), height=700)

    def _choose_axes(self) -> None:
        """Choosing the other axis's sensor swaps the two."""
        across, up = str(self.across.value()), cast(str | None, self.up.value())
        if across == up:
            across, up = (
                (self._shown[1], up)
                if self._shown[1] and across == self._shown[0]
                else (across, self._shown[0])
            )
        self._shown = across, None if up == across else up
        self._lay_out()

    def _lay_out(self) -> None:
        if self._result is None or self._sample is None:
            return
        scales, columns, harmless = (
            self._result.scales,
            self._sample.columns,
            self._sample.classes == HARMLESS,
        )
        rulers = {name: ruler_of(scale, columns[name][harmless]) for name, scale in scales.items()}
        self.stretch.setVisible(any(one.knee for one in rulers.values()))
        if not self.stretch.isChecked():
            rulers = {name: ruler_of(scale, columns[name], stretch=False) for name, scale in scales.items()}
        self._rulers = rulers
        self._held = {name: tidy(rulers[name], scale.usual) for name, scale in scales.items()} | self._held
        self.across.set_value(self._shown[0])
        self.up.set_value(self._shown[1])
        others = {name: ruler for name, ruler in rulers.items() if name not in self._shown}
        self.sliders.show_sensors(others, self._held, self.chart)
        origin = "past" if self._result.problem.require_lane().learned else "simulated"
        elsewhere = ", whatever the other sensors read" if others else ""
        self.about.setText(f"A sample of {origin} items{elsewhere}.")
        self._draw()

    def _hold(self, name: str, reading: float) -> None:
        self._held[name] = reading
        self._draw()

    def _draw(self) -> None:
        """One picture at a time, and then the latest that was asked for."""
        if self._result and self._sample is not None:
            switches = self.grid.isChecked(), self.items.isChecked()
            self._waiting = Cut(
                self._result, self._sample, self._rulers, *self._shown, dict(self._held), *switches
            )
            if self.chart.section is None:
                self.chart.show_items(self._waiting)
            self._go_on()

    def _go_on(self) -> None:
        if (cut := self._waiting) and not self._jobs.busy:
            self._waiting = None
            self._jobs.start(lambda _progress: section_of(cut))

    def _take(self, section: Section) -> None:
        self.note.clear()
        self.chart.show_section(section)
        self._go_on()
