"""A cut through a region over one or two sensors, as a chart's layers. Worked out on a worker."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from screener_core.model.lane.items import HARMLESS, Observed
from screener_core.model.site import CLEAR
from screener_core.policy.policy import Policy
from screener_core.policy.walker import walk
from screener_gui.analyst.regions.outline import Verdicts, middles, smooth_outline, stepped_outline, strokes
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
    x, y = rulers_of(cut)
    edges, judge = (_edges(x), _edges(y)), partial(_verdicts, cut, policy)
    across, up = np.meshgrid(*map(middles, edges), indexing="ij")
    verdicts = judge(across.ravel(), up.ravel()).reshape(across.shape)
    present, cells = np.unique(verdicts, return_inverse=True)
    kinds = _kinds(policy)
    spans = (x.start, x.end), (y.start, y.end)
    areas = Areas(cells.reshape(verdicts.shape), *spans, [kinds[at] for at in present])
    grid = [_segments(_grid_lines(cut, y), x, y)] if cut.grid else []
    in_steps = x.axis.names or y.axis.names  # Nothing lies between two answers.
    outline = stepped_outline(verdicts, *edges) if in_steps else smooth_outline(verdicts, *edges, judge)
    points = strokes(outline)
    boundary = Curve("", points[:, 0], points[:, 1], "series", tone="text")
    dots = dots_of(cut, policy)
    return Section(cut, x, y, areas, [*grid, *dots, boundary])


def rulers_of(cut: Cut) -> tuple[Ruler, Ruler]:
    rows = Axis("Truth", low=-0.5, high=1.5, names=("Harmless", "Threat"))
    return cut.rulers[cut.across], cut.rulers[cut.up] if cut.up else Ruler(rows)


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


def _verdicts(cut: Cut, policy: Policy, x: Numbers, y: Numbers) -> Verdicts:
    columns = {name: np.full(x.size, reading) for name, reading in cut.held.items()}
    columns |= {name: readings for name, readings in ((cut.across, x), (cut.up, y)) if name}
    columns |= {name: np.rint(one) for name, one in columns.items() if cut.rulers[name].axis.names}
    return walk(policy, columns, x.size).verdicts


def _kinds(policy: Policy) -> list[tuple[str, Tone]]:
    tones = dict(zip(policy.responses, cycle(_RESPONSE_TONES)))
    return [(one.word, tones.get(name, LIGHT.verdict(name).tone)) for name, one in policy.verdicts.items()]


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


def dots_of(cut: Cut, policy: Policy | None = None) -> list[Dots]:
    """A threat counts as missed by all of its readings, wherever the sliders stand. That takes a policy."""
    if not cut.items:
        return []
    sample, random = cut.sample, np.random.default_rng(0)
    threat = sample.classes != HARMLESS
    readings = sample.columns[cut.across], sample.columns[cut.up] if cut.up else threat.astype(np.float64)
    across, up = (
        one + random.uniform(-_JITTER, _JITTER, len(one)) if ruler.axis.names else one
        for one, ruler in zip(readings, rulers_of(cut), strict=True)
    )
    missed = np.zeros_like(threat)
    if policy:
        verdicts = walk(policy, sample.columns, len(sample)).verdicts
        missed = threat & (verdicts == list(policy.verdicts).index(CLEAR))
    return [
        Dots("Harmless", across[~threat], up[~threat], "clear", 4),
        Dots("Threat", across[threat & ~missed], up[threat & ~missed], "deny", 6),
        *([Dots("Missed", across[missed], up[missed], "refer", 8)] if missed.any() else []),
    ]
