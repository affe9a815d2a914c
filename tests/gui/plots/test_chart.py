import math
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGraphicsSimpleTextItem, QGraphicsTextItem, QGraphicsView

from screener_gui.plots.chart import Areas, Axis, Band, Bars, Chart, Curve, Dots, Marker
from screener_gui.plots.chart.axis import Scale
from screener_gui.plots.chart.figure import Figure
from screener_gui.theme import DARK, LIGHT, theme

COSTS, CAUGHT = [1, 10, 100], [0.2, 0.6, 0.9]
COST = Axis("Cost <i>", "dollars", log=True)


@pytest.fixture
def chart(qtbot):
    chart = Chart("Frontier")
    qtbot.addWidget(chart)
    chart.plot(COST, Axis("Caught", low=0, high=1), Curve("A & <b>", COSTS, CAUGHT, dots=True))
    chart.resize(600, 360)
    chart.show()
    return chart


def colour_at(chart, x, y):
    return chart.grab().toImage().pixelColor(chart.point_of(x, y).toPoint())


def test_a_mix_of_two_points_bends_on_a_log_axis():
    curve = Curve("", [0, 1, 100], [0, 0.5, 1])
    x, y = Figure(COST, Axis("Caught"), [curve]).lines[curve]
    assert y == pytest.approx(np.interp(x, curve.x, curve.y))
    assert np.diff(np.log10(x[x >= 1])).max() < 0.02


def test_it_is_drawn_where_the_values_are_and_follows_the_theme(chart):
    chart.set_marker(Marker(10, at=0.4))
    assert colour_at(chart, 10, 0.4) == QColor(LIGHT.accent)
    theme().set_mode("dark")
    assert colour_at(chart, 10, 0.4) == QColor(DARK.accent)
    assert colour_at(chart, 70, 0.1) == QColor(DARK.card)
    assert chart.picture().image().pixelColor(300, 300) == QColor(LIGHT.card)


def test_the_marker_is_dragged_and_stays_in_range(qtbot, chart):
    chart.set_marker(Marker(10))
    dropped = []
    chart.marker_dropped.connect(dropped.append)
    qtbot.mousePress(chart, Qt.MouseButton.LeftButton, pos=chart.point_of(10, 0.5).toPoint())
    qtbot.mouseMove(chart, chart.point_of(30, 0.5).toPoint())
    assert chart.marker.value == pytest.approx(30, rel=0.01)
    qtbot.mouseMove(chart, chart.rect().topRight())
    qtbot.mouseRelease(chart, Qt.MouseButton.LeftButton, pos=chart.rect().topRight())
    assert dropped == [100]


def test_the_marker_moves_by_keys(qtbot, chart):
    moved = []
    chart.marker_moved.connect(moved.append)
    chart.set_marker(Marker(2, stops=COSTS))
    for key in (Qt.Key.Key_PageUp, Qt.Key.Key_Right, Qt.Key.Key_Home, Qt.Key.Key_Left, Qt.Key.Key_End):
        qtbot.keyClick(chart, key)
    assert moved == pytest.approx([10, 10**1.02, 1, 100])


def test_pointer_and_keys_read_out_points(qtbot, chart):
    qtbot.keyClick(chart, Qt.Key.Key_End)
    assert chart.accessibleDescription() == "A & <b>\nCost <i>: 100 dollars\nCaught: 0.9"
    size = (500, 300)
    reading = chart.figure.reading(tuple(chart.figure.pixels(10, 0.6, size)[0] + 3), size)
    assert (reading.x, reading.y) == (10, 0.6)


@pytest.mark.parametrize("values", [[], [0], [5, 5], [math.nan, math.inf, -1], [1e-9, 1e9]])
def test_awkward_numbers_still_give_a_chart(chart, values):
    layers = Band(values, values, values), *(kind("One", values, values) for kind in (Curve, Dots, Bars))
    chart.plot(COST, Axis("Caught"), *layers)
    assert chart.figure.x.start < chart.figure.x.end
    assert len(chart.figure.y.ticks(6)) >= 2
    assert not chart.grab().isNull()


def test_areas_lie_where_they_are_read_out(chart):
    kinds = [("Clear", "clear"), ("Deny", "deny")]
    chart.plot(Axis("A"), Axis("B"), Areas([[0, 0], [1, 0]], (0, 1), (0, 1), kinds))
    assert chart.figure.reading((75, 25), (100, 100)).label == "Deny"
    assert colour_at(chart, 0.75, 0.25).red() > colour_at(chart, 0.25, 0.75).red()


def test_exports_keep_text_as_text(chart):
    chart.set_marker(Marker(10, "{Budget}"))
    picture = chart.picture()
    words = " ".join(ElementTree.fromstring(picture.svg_text()).itertext())
    assert all(text in words for text in ("A & <b>", "Cost <i> (dollars, log scale)", "{Budget}"))
    assert picture.pdf().startswith(b"%PDF")


def test_no_stroke_in_an_svg_is_stretched_with_the_axes(chart):
    """Many readers ignore vector-effect, and would draw such a stroke as a slab."""
    chart.set_marker(Marker(10, at=0.6))
    groups = ElementTree.fromstring(chart.picture().svg_text()).findall(".//{*}g[@transform]")
    stroked = [one for one in groups if one.get("stroke") != "none" and one.find("{*}path") is not None]
    assert len(stroked) > len(COSTS)
    for one in stroked:
        across, _, _, up = map(float, one.get("transform").removeprefix("matrix(").split(",")[:4])
        assert (across, up) == pytest.approx((1, 1))


def test_a_saved_picture_has_its_line_and_dots_where_the_values_are(chart):
    layers = Curve("", [0, 1], [0.5, 0.5]), Dots("", [0.5], [0.9], "deny")
    chart.plot(Axis("A", low=0, high=1), Axis("B", low=0, high=1), *layers)
    image = chart.picture(width=300, height=240).image()
    pixels = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), image.width())
    line, dot = (np.argwhere(pixels == QColor(one).rgb()) for one in (LIGHT.accent, LIGHT.ink("deny")))
    assert np.ptp(line[:, 0]) < 6 < 400 < np.ptp(line[:, 1])
    assert dot[:, 1].mean() == pytest.approx(line[:, 1].mean(), abs=3)
    assert dot[:, 0].max() < line[:, 0].min() - 80


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(("low", "high"), [(0.3, 1.9), (11, 19), (0.51, 1.49), (2.1, 9.7), (101, 480)])
def test_a_narrow_axis_still_has_two_ticks(low, high, log):
    assert 2 <= len(Scale(Axis("Cost", log=log), np.array([low, high])).ticks(2)) <= 5


def test_a_narrow_log_axis_keeps_to_powers_of_ten():
    assert [text for _, text in Scale(Axis("Cost", log=True), np.array([0.42, 750])).ticks(3)] == [
        "1",
        "10",
        "100",
    ]


def test_a_log_axis_of_short_numbers_has_ticks_between_the_powers_of_ten():
    def ticks(low, high):
        return [text for _, text in Scale(Axis("Cost", log=True), np.array([low, high])).ticks(6)]

    assert ticks(0.2, 750) == ["0.2", "0.5", "1", "2", "5", "10", "20", "50", "100", "200", "500"]
    assert ticks(200, 750_000) == ["1,000", "10,000", "100,000"]


def words_in(chart):
    """Where each text stands, in the chart's pixels."""
    items = chart.findChild(QGraphicsView).scene().items()
    texts = [(one.text(), one) for one in items if isinstance(one, QGraphicsSimpleTextItem)]
    texts += [(one.toPlainText(), one) for one in items if isinstance(one, QGraphicsTextItem)]
    return {text.strip(): one.sceneBoundingRect() for text, one in texts}


def plot_greys(chart, heights):
    greys = [Curve(f"Sensor {at} alone", [0, 1], [up, up], "comparison") for at, up in enumerate(heights)]
    chart.plot(Axis("Cost"), Axis("Caught", low=0, high=1), *greys)
    return [one.label for one in greys]


def test_grey_curves_carry_their_labels_while_each_sits_clear(chart):
    names = plot_greys(chart, [0.3, 0.7])
    assert all(words_in(chart)[name].top() > chart.point_of(0, 1).y() for name in names)


def test_crowded_grey_curves_are_named_in_a_key_above_the_plot(chart):
    names = plot_greys(chart, np.linspace(0.4, 0.5, 6))
    places = [words_in(chart)[name] for name in names]
    assert all(one.bottom() < chart.point_of(0, 1).y() and one.right() < chart.width() for one in places)
    assert not any(one.intersects(other) for one, other in combinations(places, 2))


def test_a_very_long_key_leaves_room_for_the_plot_and_counts_the_rest(chart):
    names = plot_greys(chart, np.linspace(0.1, 0.9, 40))
    words = words_in(chart)
    assert f"and {len(set(names) - words.keys())} more" in words
    assert chart.point_of(0, 1).y() < chart.height() / 3


def test_a_low_chart_shows_the_whole_title_of_its_upright_axis(chart):
    chart.resize(400, 130)
    chart.plot(COST, Axis("Harmless stopped"), Curve("", COSTS, CAUGHT))
    title = words_in(chart)["Harmless stopped"]
    assert title.top() >= 0
    assert title.bottom() <= chart.height()


def test_row_labels_in_a_page_end_at_the_axis_whatever_the_typeface(chart):
    names = ["Cost of <Spectroscopic> portal & its operator", "Risk"]
    chart.plot(COST, Axis("Input", names=names), Curve("", [1, 10], [0, 1]))
    texts = ElementTree.fromstring(chart.picture().svg_text()).findall(".//{*}text")
    long, short = (float(one.get("x")) + float(one.get("textLength")) for one in texts if one.text in names)
    assert long == pytest.approx(short, abs=1)
