"""The plot of each what-if, as data for a chart."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from screener_core.model.estimate import Estimate
from screener_core.model.faults import counted
from screener_core.model.population import Floats
from screener_core.planning.aim import Measure
from screener_core.planning.comparisons import Comparison, bars_of
from screener_core.planning.queues.study import QueueResult, Waits
from screener_core.planning.trials import Outcome, Trial
from screener_core.workflows.whatif.queue_words import time_unit
from screener_core.workflows.whatif.terms import Terms, figure_of, share_text, value_text
from screener_core.workflows.whatif.wait_words import JAMMED, waits_of
from screener_core.workflows.whatif.words import (
    AS_TYPED,
    NOTABLE_BREACH,
    by_harm,
    held_measure,
    overshoot,
    trial_text,
    worths,
)
from screener_core.workflows.words import percent
from screener_gui.analyst.whatif.answer import Drawing
from screener_gui.plots.chart import Axis, Band, Bars, Curve, Dots, Layer, Note
from screener_gui.theme import Tone

_LONGEST_NAME, _LONGEST_SCENARIO = 60, 26
_MOST_NOTES = 6
_HEADROOM = 0.1
_NO_WAITS = Waits(*[Estimate(math.nan, math.nan, math.nan)] * 2)
_EDGE = 0.015  # Room before the first value, for the whole of its dot.


def _measure_axis(terms: Terms, measure: Measure | None = None, low: float | None = None) -> Axis:
    return Axis(terms.title(measure), terms.unit(measure), low=low, words=lambda one: terms.say(one, measure))


def _rows(title: str, names: Sequence[str], of: int) -> tuple[Axis, list[float]]:
    """An axis of names from the top down, and their places on it."""
    short = [one if len(one) <= _LONGEST_NAME else f"{one[:28]}…{one[-30:]}" for one in reversed(names)]
    title = title if of <= len(names) else f"Top {len(names)} of {of}"
    places = [float(at) for at in reversed(range(len(names)))]
    return Axis(title, low=-0.6, high=max(len(names), 1) - 0.4, names=short or [""]), places


def tornado(comparison: Comparison, most: int) -> Drawing:
    bars, base = bars_of(comparison), comparison.value(comparison.base.best)
    axis, places = _rows("Input", [one.input.label for one in bars[:most]], len(bars))
    low, high = ([one.ends[side] for one in bars[:most]] for side in (0, 1))
    swing = percent(comparison.swing)
    layers = [
        Bars(f"Input {swing} lower", low, places, "comparison", 0.7, base, flat=True),
        Bars(f"Input {swing} higher", high, places, "result", 0.7, base, flat=True),
    ]
    # Where both go the same way, the shorter bar must not be hidden by the longer.
    hidden = [
        one if 0 < (one - base) / ((other - base) or math.inf) <= 1 else math.nan
        for one, other in zip(low, high, strict=True)
    ]
    layers.append(Bars("", hidden, places, "comparison", 0.7, base, flat=True))
    line = Curve("", [base, base], [-0.6, len(places) - 0.4], tone="text", role="comparison")
    return Drawing(_measure_axis(Terms(comparison.bench)), axis, [*layers, line])


def _along(comparison: Comparison, of: Callable[[Outcome], float]) -> tuple[list[float], list[float]]:
    return [one.changes[0][1] for one in comparison.trials], [
        of(one) if one else math.nan for one in comparison.outcomes
    ]


def _swept_axis(comparison: Comparison) -> Axis:
    swept, values = comparison.swept, [one.changes[0][1] for one in comparison.trials]
    assert swept
    log = len(values) > 2 and values[0] > 0 and math.isclose(values[1] / values[0], values[-1] / values[-2])
    low, high = values[0], values[-1]
    low = low * (low / high) ** _EDGE if log else low - _EDGE * (high - low)
    return Axis(
        swept.label, log=log, low=low, high=high, words=lambda one: value_text(swept, one), whole=swept.whole
    )


def _marks(comparison: Comparison, heights: Sequence[float]) -> list[Layer]:
    """Crosses at the values that gave no plan."""
    marked = [trial.changes[0][1] for trial, one in comparison.tried if one.best is None]
    floor = min((one for one in heights if not math.isnan(one)), default=0.0)
    return [Dots("No plan", marked, [floor] * len(marked), "deny", 10)] if marked else []


def sweep(comparison: Comparison, _most: int) -> Drawing:
    swept, turns = comparison.swept, comparison.turns or ()
    assert swept
    values, results = _along(comparison, lambda one: comparison.value(one.best))
    layers: list[Layer] = [Curve("", values, results, dots=True), *_marks(comparison, results)]
    if values[0] <= swept.value <= values[-1]:
        layers.append(Dots(AS_TYPED, [swept.value], [comparison.value(comparison.base.best)], size=11))
    if turns:
        at, heights = [one.value for one in turns], [comparison.value(one.after) for one in turns]
        layers.append(Dots("The policy changes", at, heights, "other", 11))
        if len(turns) <= _MOST_NOTES and not swept.whole:
            layers += [
                Note(f"at {value_text(swept, x)}", x, y, "other") for x, y in zip(at, heights, strict=True)
            ]
    axis = replace(_measure_axis(Terms(comparison.bench)), high=_headroom(results))
    return Drawing(_swept_axis(comparison), axis, layers)


def _headroom(heights: Sequence[float]) -> float | None:
    """A top for the axis that leaves the highest dot whole, with its note."""
    known = [one for one in heights if not math.isnan(one)]
    return max(known) + _HEADROOM * (max(known) - min(known)) if len(set(known)) > 1 else None


def wrong(comparison: Comparison, most: int) -> Drawing:
    """Of the figure in which the harm shows: the limit, if the fixed policy breaks it."""
    broken = any(overshoot(comparison, *pair) > NOTABLE_BREACH for pair in comparison.tried)
    measure = (broken and held_measure(comparison)) or comparison.bench.measure
    axis = _measure_axis(Terms(comparison.bench), measure)
    if comparison.swept:
        values, kept = _along(comparison, lambda one: figure_of(one.kept, measure))
        _, best = _along(comparison, lambda one: figure_of(one.best, measure))
        curves = [
            Curve("Best policy", values, best, "comparison"),
            Curve("Fixed policy", values, kept, dots=True),
        ]
        return Drawing(_swept_axis(comparison), axis, [*curves, *_marks(comparison, [*kept, *best])])
    worst = by_harm(comparison)[:most]
    names = [f"{trial.label}: {trial_text(comparison, trial)}" for trial, _ in worst]
    rows, places = _rows("In truth", names, len(comparison.tried))
    kept, best = (
        [figure_of(one.kept, measure) for _, one in worst],
        [figure_of(one.best, measure) for _, one in worst],
    )
    gaps = Bars(
        "",
        kept,
        places,
        "comparison",
        0.25,
        [k if math.isnan(b) else b for k, b in zip(kept, best, strict=True)],
        flat=True,
    )
    return Drawing(
        axis,
        rows,
        [gaps, Dots("Best policy", best, places, "muted", 8), Dots("Fixed policy", kept, places, size=9)],
    )


def worth(comparison: Comparison, most: int) -> Drawing:
    ranked, terms = [one for one in worths(comparison) if one[1].best], Terms(comparison.bench)
    rows, places = _rows("Without", [trial.label for trial, _, _ in ranked[:most]], len(ranked))
    lost = {"cost": "Cost added", "detection": "Detection lost", "false_alarm_rate": "False alarms added"}
    axis = Axis(lost[comparison.bench.measure], terms.unit(), words=terms.say)
    if terms.interview:
        axis = Axis("Items left undecided", words=share_text)
    return Drawing(axis, rows, [Bars("", [one for _, _, one in ranked[:most]], places, width=0.7, flat=True)])


def scenarios(comparison: Comparison, most: int) -> Drawing:
    """A fixed policy that breaks its limit can outdo the best, so it has a colour of its own."""
    pairs = [(Trial(AS_TYPED), comparison.base), *comparison.tried]
    rows, places = _rows("Scenario", [_scenario_name(*pair) for pair in pairs[:most]], len(pairs))
    best = [comparison.value(one.best) for _, one in pairs[:most]]
    kept = [comparison.value(one.kept) for _, one in pairs[:most]]
    broken, under = [overshoot(comparison, *pair) > 0 for pair in pairs[:most]], np.add(places, -0.19)
    layers = [
        Bars("Best policy", best, np.add(places, 0.19), width=0.36, flat=True),
        Bars("Fixed policy", np.where(broken, np.nan, kept), under, "comparison", 0.36, flat=True),
    ]
    if any(broken):
        label = "Fixed, over budget" if comparison.bench.aim.kind == "budget" else "Fixed, misses too many"
        layers.append(Bars(label, np.where(broken, kept, np.nan), under, width=0.36, flat=True, tone="deny"))
    return Drawing(_measure_axis(Terms(comparison.bench), low=0), rows, layers)


def _scenario_name(trial: Trial, outcome: Outcome) -> str:
    name = trial.label if len(trial.label) <= _LONGEST_SCENARIO else f"{trial.label[:13]}…{trial.label[-12:]}"
    return name if outcome.best else f"{name} (no plan)"


def queue(result: QueueResult, most: int) -> Drawing:
    if result.endless:
        return _utilisation(result, most)
    return _tail(result) if result.site.steady else _through_the_day(result)


def _utilisation(result: QueueResult, most: int) -> Drawing:
    site = result.site
    stations = sorted(site.stations, key=lambda one: one.capacity)[:most]
    names = [f"{one.label}, {counted(one.lanes, 'lane')}" for one in stations]
    rows, places = _rows("Station", names, len(site.stations))
    busy = np.array([one.utilisation(site.per_hour) for one in stations])
    layers: list[Layer] = [
        Bars("Keeps up", np.where(busy < 1, busy, np.nan), places, width=0.7, flat=True),
        Bars("Cannot keep up", np.where(busy < 1, np.nan, busy), places, width=0.7, flat=True, tone="deny"),
        Curve("", [1, 1], [-0.6, len(places) - 0.4], "comparison", tone="text"),
    ]
    return Drawing(
        Axis("Work that comes, as a share of capacity", low=0, words="{:.0%}".format), rows, layers
    )


def _tail(result: QueueResult) -> Drawing:
    waits, longer = result.tail.T
    size, unit = time_unit(float(waits.max()))
    waiting = np.append(waits[1:] > 0, True)  # Of the items that never wait, only the last is a point.
    p95 = result.waits.p95.value / size
    layers: list[Layer] = [Curve("", waits[waiting] / size, longer[waiting] * (waits.max() > 0))]
    layers += [Dots("95% wait less", [p95], [0.05], size=10)] if p95 else []
    return Drawing(Axis("Wait", unit, low=0), Axis("Items that wait longer", low=0, words=percent), layers)


def _with_band(label: str, at: Floats, waits: Sequence[Estimate], size: float, tone: Tone) -> list[Layer]:
    value, low, high = np.array([(one.value, one.low, one.high) for one in waits]).T / size
    known = np.isfinite(high)
    curve = Curve(label, at, value, "result" if tone == "accent" else "series", True, tone)
    return [Band(at[known], low[known], high[known], tone), curve]


def swept_waits(comparison: Comparison, _most: int) -> Drawing:
    """A value with no wait to show has a mark at the top if it jams, and at the foot if it is invalid."""
    values, targets = map(
        np.array, _along(comparison, lambda one: one.queue.site.target_wait if one.queue else math.nan)
    )
    waits = [waits_of(one) or _NO_WAITS for one in comparison.outcomes]
    longest = float(
        np.nanmax([1.0, *targets, *(one.p95.high for one in waits), *(one.mean.high for one in waits)])
    )
    size, unit = time_unit(longest)
    top = longest / size * (1 + _HEADROOM)
    layers = _with_band("95% within", values, [one.p95 for one in waits], size, "other")
    layers += _with_band("Mean", values, [one.mean for one in waits], size, "accent")
    layers.append(
        Curve("Target", values[~np.isnan(targets)], targets[~np.isnan(targets)] / size, "comparison")
    )
    tried = [(trial.changes[0][1], one.queue) for trial, one in comparison.tried]
    late = [
        (at, one.waits.p95.value / size)
        for at, one in tried
        if one and one.site.keeps_up and not one.meets_target
    ]
    marks: list[tuple[str, Tone, list[tuple[float, float]]]] = [
        ("Misses the target", "warning", late),
        (JAMMED.capitalize(), "deny", [(at, top) for at, one in tried if one and not one.site.keeps_up]),
        ("Invalid", "muted", [(at, 0.0) for at, one in tried if one is None]),
    ]
    layers += [
        Dots(label, [x for x, _ in at], [y for _, y in at], tone, 11) for label, tone, at in marks if at
    ]
    return Drawing(_swept_axis(comparison), Axis("Wait", unit, low=0, high=top * (1 + _HEADROOM / 2)), layers)


def scenario_waits(comparison: Comparison, most: int) -> Drawing:
    pairs = [(Trial(AS_TYPED), comparison.base), *comparison.tried]
    names = [
        _scenario_name(trial, one) + (f" ({JAMMED})" if one.queue and not waits_of(one) else "")
        for trial, one in pairs[:most]
    ]
    rows, places = _rows("Scenario", names, len(pairs))
    waits = [waits_of(one) or _NO_WAITS for _, one in pairs[:most]]
    mean, p95 = np.array([(one.mean.value, one.p95.value) for one in waits]).T
    size, unit = time_unit(float(np.nanmax([0.0, *mean, *p95])))
    layers = [
        Bars("Mean", mean / size, np.add(places, 0.19), width=0.36, flat=True),
        Bars("95% within", p95 / size, np.add(places, -0.19), "comparison", 0.36, flat=True),
    ]
    return Drawing(Axis("Wait", unit, low=0), rows, layers)


def _through_the_day(result: QueueResult) -> Drawing:
    site, hours = result.site, np.arange(0.5, len(result.hours), dtype=np.float64)
    longest = max((one.p95.value for one in result.hours if one.p95.value > 0), default=0.0)
    size, unit = time_unit(longest)

    layers = _with_band("95% within", hours, [one.p95 for one in result.hours], size, "deny")
    layers += _with_band("Mean", hours, [one.mean for one in result.hours], size, "accent")
    if site.target_wait <= 2 * longest:
        layers.append(Curve("Target", [0, len(hours)], [site.target_wait / size] * 2, "comparison"))
    clock = Axis("Hour of arrival", low=0, high=len(hours), whole=True, words=lambda at: site.clock(int(at)))
    return Drawing(clock, Axis("Wait", unit, low=0), layers)
