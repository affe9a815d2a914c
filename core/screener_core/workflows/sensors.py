"""What an editor shows of one sensor, and sensors brought in from SNSRTREE."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from screener_core.files.snsrtree import read_snsrtree
from screener_core.model.editing import typed_number
from screener_core.model.faults import Findings, quoted
from screener_core.model.lane.check import Known
from screener_core.model.lane.describing import describe
from screener_core.model.lane.editing import Point, add_sensors
from screener_core.model.lane.laws import Discrete, Law, fine_cuts
from screener_core.model.lane.spec import SensorSpec
from screener_core.model.numbers import parse_number
from screener_core.model.population import Floats
from screener_core.model.project import Project
from screener_core.workflows.words import percent

_ALL_THREATS = ("Threats",)
_SLICES = 400
_BARS = 40
_MOST_ROC_POINTS = 1200
_TAIL = 0.001
_USELESS = 0.505
_ALARM_RATES = (0.001, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7)


@dataclass(frozen=True, eq=False)
class Portrait:
    """`heights` has a row for harmless items and then one for each of `threats`, along `readings`.

    They are densities if `smooth`, and otherwise shares of the class. With `labels`, readings are their
    positions. `curves` holds the ROC curve of each of `threats`: false-alarm rates, and detections.
    """

    threats: tuple[str, ...]
    readings: Floats
    heights: Floats
    curves: tuple[Floats, ...]
    words: str
    labels: tuple[str, ...] = ()
    smooth: bool = False

    def grouped(self) -> tuple[Floats, Floats]:
        """Readings and heights, with too many to draw pooled. Labels are put in rising order of suspicion."""
        if self.smooth or len(self.readings) <= 2 * _BARS:
            return self.readings, self.heights
        heights = self.heights
        if self.labels:
            heights = heights[:, _by_falling_ratio(heights[0], heights[1:].mean(axis=0))[::-1]]
        # Evenly spaced readings go into groups of equal size, or the outline would be jagged.
        step, span = np.diff(self.readings).min(), np.ptp(self.readings)
        width = step * np.ceil(span / step / _BARS)
        places = ((self.readings - self.readings[0] + step / 2) // width).astype(np.intp)
        middles = self.readings[0] - step / 2 + width * (np.arange(places.max() + 1) + 0.5)
        return middles, np.array([np.bincount(places, one) for one in heights])

    def inner_points(self) -> list[Point]:
        """The ROC curve without its ends, to describe the sensor by. A long one is thinned out."""
        alarms, detections = self.curves[0]
        if not self.labels and len(alarms) > len(_ALARM_RATES) + 2:
            alarms, detections = np.array(_ALARM_RATES), np.interp(_ALARM_RATES, alarms, detections).round(4)
        points = dict.fromkeys(zip(alarms.round(12).tolist(), detections.round(12).tolist(), strict=True))
        return [point for point in points if point not in ((0, 0), (1, 1))]


def import_snsrtree(project: Project, paths: Sequence[Path]) -> Project:
    """SNSRTREE counts costs in full inspections, so they are multiplied by what one costs at this site."""
    inspection = parse_number(str(project.site.inspection_cost)) or 1
    sensors = [sensor for path in paths for sensor in read_snsrtree(path)]
    return add_sensors(
        project, [one.but(cost=typed_number(f"{float(one.cost) * inspection:.12g}")) for one in sensors]
    )


def portrait_of_described(sensor: SensorSpec, kinds: Sequence[str]) -> Portrait | None:
    """None while the description is at fault."""
    description = describe(sensor, (), kinds or _ALL_THREATS, Findings())
    if description is None:
        return None
    threats = tuple(kinds) if sensor.kinds else _ALL_THREATS
    laws, labels = description.laws[: 1 + len(threats)], tuple(answer.label for answer in description.answers)
    cuts = fine_cuts(laws, _SLICES)
    masses = np.array([law.masses(cuts) for law in laws])
    curves = tuple(_curve(masses[0], one, _by_falling_ratio(masses[0], one)) for one in masses[1:])
    smooth = not isinstance(laws[0], Discrete)
    readings = np.arange(len(labels), dtype=np.float64) if labels else _bulk(laws, smooth)
    with np.errstate(all="ignore"):
        heights = np.array([law.density(readings) for law in laws])
    return Portrait(threats, readings, heights, curves, _strength(threats, curves), labels, smooth)


def _bulk(laws: Sequence[Law], smooth: bool) -> Floats:
    ends = np.array([law.quantiles([_TAIL, 1 - _TAIL]) for law in laws])
    if smooth:
        # Each law gets points of its own, or a narrow one would slip between those of a wide one.
        margin = (ends.max() - ends.min()) / 50
        spans = [(ends.min() - margin, ends.max() + margin), *ends]
        return np.unique([np.linspace(low, high, _SLICES // 2) for low, high in spans])
    values = np.unique(np.concatenate([law.landmarks(0) for law in laws]))
    return np.extract((ends.min() <= values) & (values <= ends.max()), values)


def portrait_of_learned(known: Known) -> Portrait | None:
    """All kinds of threat are taken together. None if one class has no readings."""
    if known.readings is None or known.classes is None:
        return None
    read = np.isfinite(known.readings)
    readings, is_threat = known.readings[read], known.classes[read] > 0
    if is_threat.all() or not is_threat.any():
        return None
    labels = tuple(known.sensor.labels)
    values, places = np.unique(readings, return_inverse=True)
    if labels:
        values, places = np.arange(len(labels), dtype=np.float64), readings.astype(np.intp)
    harmless, threat = shares = _shares(places, is_threat, len(values))
    if labels:
        order = _by_falling_ratio(harmless, threat)
        most, least = quoted(labels[order[0]]), quoted(labels[order[-1]])
        direction = f"{most} points most to a threat, and {least} least."
    else:
        order, direction = _direction(harmless, threat)
    curve = _curve(harmless, threat, order)
    if not labels and len(values) > _BARS:
        values, shares = _histogram(readings, is_threat)
    words = f"{direction} {_strength(_ALL_THREATS, (curve,), ' in these rows')}"
    return Portrait(_ALL_THREATS, values, shares, (curve,), words, labels)


def _shares(places: np.ndarray, is_threat: np.ndarray, count: int) -> Floats:
    return np.array(
        [np.bincount(places[rows], minlength=count) / rows.sum() for rows in (~is_threat, is_threat)]
    )


def _histogram(readings: Floats, is_threat: np.ndarray) -> tuple[Floats, Floats]:
    """Outliers go into the end bars, so that they do not squeeze the rest into one."""
    ends = np.array([np.quantile(readings[rows], [0.005, 0.995]) for rows in (~is_threat, is_threat)])
    ends = ends if ends.min() < ends.max() else readings
    edges = np.linspace(ends.min(), ends.max(), _BARS + 1)
    return (edges[1:] + edges[:-1]) / 2, _shares(np.searchsorted(edges[1:-1], readings), is_threat, _BARS)


def _direction(harmless: Floats, threat: Floats) -> tuple[np.ndarray, str]:
    """The order in which rising values raise the alarm best: from one end, both ends, or the middle."""
    rising = np.arange(len(harmless))
    outward = np.argsort(np.abs(threat.cumsum() - threat / 2 - 0.5), kind="stable")
    inward = np.argsort(-np.abs(harmless.cumsum() - harmless / 2 - 0.5), kind="stable")
    # The two-sided orders are fitted more freely, so they have to be clearly better.
    choices = (
        (rising[::-1], "High readings mean threat.", 0.0),
        (rising, "Low readings mean threat.", 0.0),
        (inward, "Both high and low readings mean threat.", 0.08),
        (outward, "Readings in the middle mean threat.", 0.08),
    )
    order, words, _ = max(choices, key=lambda one: _area(_curve(harmless, threat, one[0])) - one[2])
    return order, words


def _by_falling_ratio(harmless: Floats, threat: Floats) -> np.ndarray:
    return np.argsort(np.arctan2(harmless, threat), kind="stable")


def _curve(harmless: Floats, threat: Floats, order: np.ndarray) -> Floats:
    curve = np.pad(np.array([harmless[order], threat[order]]).cumsum(axis=1), ((0, 0), (1, 0)))
    if curve.shape[1] > _MOST_ROC_POINTS:
        along = curve.sum(axis=0)
        curve = curve[:, np.unique(np.searchsorted(along, np.linspace(0, along[-1], _MOST_ROC_POINTS)))]
    return np.asarray(np.minimum(curve, 1.0), np.float64)


def _area(curve: Floats) -> float:
    return float(np.diff(curve[0]) @ (curve[1, 1:] + curve[1, :-1]) / 2)


def _strength(threats: Sequence[str], curves: Sequence[Floats], where: str = "") -> str:
    if all(_area(curve) < _USELESS for curve in curves):
        return f"It does no better than chance{where}."
    caught = [percent(float(np.interp(0.05, *curve))) for curve in curves]
    if len(curves) > 1:
        each = ", ".join(f"{share} of {name}" for share, name in zip(caught, threats, strict=True))
        return f"At 5% false alarms it can detect {each}."
    area = f"The area under its curve is {_area(curves[0]):.3f}."
    return f"At 5% false alarms it detects {caught[0]} of threats{where}. {area}"
