"""A cut through a region over one or two sensors, as a chart's layers. Worked out on a worker."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from screener_core.model.lane.items import HARMLESS, Observed
from screener_core.model.site import CLEAR
from screener_core.policy.policy import Policy
from screener_core.policy.walker import walk
from screener_gui.analyst.regions.rulers import Ruler
from screener_gui.plots.chart import Areas, Axis, Curve, Dots, Layer
from screener_gui.plots.chart.axis import Numbers
from screener_gui.theme import LIGHT, Tone

if TYPE_CHECKING:
    from screener_core.workflows.regions.region import RegionResult

_PIXELS = 260
_MOST_WHOLE_LINES = 200
_RESPONSE_TONES: tuple[Tone, ...] = ("other", "accent", "muted", "refer")
_JITTER = 0.36


@dataclass(frozen=True, eq=False)
class Cut:
    """With no `up`, harmless items and threats each get a row. `held` has the other readings."""

    result: "RegionResult"
    sample: Observed
    rulers: Mapping[str, Ruler]
    across: str
    up: str | None
    held: Mapping[str, float]
    grid: bool = True
    items: bool = True


@dataclass(frozen=True, eq=False)
class Section:
    """`areas` are even in the rulers' positions. Every other layer is in readings."""

    cut: Cut
    x: Ruler
    y: Ruler
    areas: Areas
    layers: Sequence[Layer]


def section_of(cut: Cut) -> Section:
    policy = cut.result.solution.policy
    if policy.onward is not None:  # The picture is of the sensors, behind the interview.
        policy = replace(policy, root=policy.onward, onward=None)
    x = cut.rulers[cut.across]
    rows = Axis("Truth", low=-0.5, high=1.5, names=("Harmless", "Threat"))
    y = cut.rulers[cut.up] if cut.up else Ruler(rows)
    edges = _edges(x), _edges(y)
    verdicts = _verdicts(cut, policy, *edges)
    present, cells = np.unique(verdicts, return_inverse=True)
    kinds = _kinds(policy)
    spans = (x.start, x.end), (y.start, y.end)
    areas = Areas(cells.reshape(verdicts.shape), *spans, [kinds[at] for at in present])
    grid = [_segments(_grid_lines(cut, y), x, y)] if cut.grid else []
    boundary = replace(_segments(_boundary(verdicts, *edges), x, y), role="series", tone="text")
    dots = _dots(cut, policy, x, y) if cut.items else []
    return Section(cut, x, y, areas, [*grid, *dots, boundary])


def telling_pair(sample: Observed, names: Sequence[str]) -> list[str]:
    """The sensors to show first. Of many, the two that best tell threats apart by themselves."""

    def separation(name: str) -> float:
        column, harmless = sample.columns[name], sample.classes == HARMLESS
        known = np.isfinite(column)
        usual, threats = np.sort(column[known & harmless]), column[known & ~harmless]
        if not len(usual) or not len(threats):
            return 0.0
        ranks = usual.searchsorted(threats, "left") + usual.searchsorted(threats, "right")
        return abs(float(ranks.mean()) / len(usual) - 1)

    best = names[:2] if len(names) <= 3 else sorted(names, key=separation, reverse=True)[:2]
    return [name for name in names if name in best]


def _edges(ruler: Ruler) -> Numbers:
    count = len(ruler.axis.names) or _PIXELS
    return np.array([ruler.reading_at(share) for share in np.linspace(0, 1, count + 1)])


def _verdicts(cut: Cut, policy: Policy, across: Numbers, up: Numbers) -> NDArray[np.int16]:
    """By column and row."""
    x, y = np.meshgrid(*((one[1:] + one[:-1]) / 2 for one in (across, up)), indexing="ij")
    columns = {name: np.full(x.size, reading) for name, reading in cut.held.items()}
    columns |= {name: mesh.ravel() for name, mesh in ((cut.across, x), (cut.up, y)) if name}
    columns |= {name: np.rint(one) for name, one in columns.items() if cut.rulers[name].axis.names}
    return walk(policy, columns, x.size).verdicts.reshape(x.shape)


def _kinds(policy: Policy) -> list[tuple[str, Tone]]:
    tones = dict(zip(policy.responses, cycle(_RESPONSE_TONES)))
    return [(one.word, tones.get(name, LIGHT.verdict(name).tone)) for name, one in policy.verdicts.items()]


def _boundary(verdicts: NDArray[np.int16], x: Numbers, y: Numbers) -> Numbers:
    """A row (x1, y1, x2, y2) for each side that two pixels with different verdicts share."""
    column, row = np.nonzero(verdicts[1:] != verdicts[:-1])
    upright = np.column_stack([x[column + 1], y[row], x[column + 1], y[row + 1]])
    column, row = np.nonzero(verdicts[:, 1:] != verdicts[:, :-1])
    return np.vstack([upright, np.column_stack([x[column], y[row + 1], x[column + 1], y[row + 1]])])


def _grid_lines(cut: Cut, y: Ruler) -> Numbers:
    lines = cut.result.plane(cut.across, cut.up, cut.held, pixels=1).lines.copy()
    if cut.up is None:
        lines[:, [1, 3]] = y.start, y.end
    whole = np.abs(y.fraction(lines[:, 3]) - y.fraction(lines[:, 1])) > 0.99
    # So many would only paint the picture grey.
    return lines[:0] if whole.sum() > _MOST_WHOLE_LINES else lines


def _segments(lines: Numbers, x: Ruler, y: Ruler) -> Curve:
    def broken(ends: Numbers, ruler: Ruler) -> Numbers:
        inside = np.clip(ends, ruler.reading_at(0), ruler.reading_at(1))
        return np.column_stack([inside, np.full(len(ends), np.nan)]).ravel()

    return Curve("", broken(lines[:, [0, 2]], x), broken(lines[:, [1, 3]], y), "comparison")


def _dots(cut: Cut, policy: Policy, x: Ruler, y: Ruler) -> list[Dots]:
    """A threat counts as missed by all of its readings, wherever the sliders stand."""
    sample, random = cut.sample, np.random.default_rng(0)
    threat = sample.classes != HARMLESS
    readings = sample.columns[cut.across], sample.columns[cut.up] if cut.up else threat.astype(np.float64)
    across, up = (
        one + random.uniform(-_JITTER, _JITTER, len(one)) if ruler.axis.names else one
        for one, ruler in zip(readings, (x, y), strict=True)
    )
    cleared = walk(policy, sample.columns, len(sample)).verdicts == list(policy.verdicts).index(CLEAR)
    missed = threat & cleared
    return [
        Dots("Harmless", across[~threat], up[~threat], "clear", 4),
        Dots("Threat", across[threat & ~missed], up[threat & ~missed], "deny", 6),
        *([Dots("Missed", across[missed], up[missed], "refer", 8)] if missed.any() else []),
    ]
