"""The waits of a sweep or of the scenarios, in words and tables."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from screener_core.model.faults import counted
from screener_core.planning.comparisons import Comparison
from screener_core.planning.inputs import Input
from screener_core.planning.queues.inputs import TARGET_WAIT
from screener_core.planning.queues.site import strays
from screener_core.planning.queues.study import QueueResult, Waits
from screener_core.planning.trials import Outcome
from screener_core.workflows.findings import Finding
from screener_core.workflows.whatif.queue_words import (
    assumed_arrivals,
    busy_text,
    duration,
    give_or_take,
    lanes_lacking,
    policy_in_words,
    site_warnings,
    slow_to_settle,
)
from screener_core.workflows.whatif.terms import NOTHING, Terms, value_text

WAIT_TITLES = ("Mean wait", "95% within", "Target wait")
JAMMED = "cannot keep up"

Point = tuple[str, QueueResult]


def comparison_warnings(comparison: Comparison) -> list[str]:
    """Waits come with the warnings that the queue has as typed."""
    base, bench = comparison.base, comparison.bench
    own = [*site_warnings(base.queue.site, bench), *strays(bench.project)] if base.queue else []
    return [*own, *base.warnings]


def waits_of(outcome: Outcome | None) -> Waits | None:
    """None too where a station cannot keep up: its waits only say how long it was open."""
    queue = outcome.queue if outcome else None
    return queue.waits if queue and queue.site.keeps_up else None


def wait_cells(outcome: Outcome) -> list[str]:
    if outcome.queue is None:
        return [NOTHING] * len(WAIT_TITLES)
    waits = waits_of(outcome)
    both = [give_or_take(waits.mean), give_or_take(waits.p95)] if waits else [JAMMED] * 2
    return [*both, duration(outcome.queue.site.target_wait)]


def wait_note(outcome: Outcome) -> str:
    queue = outcome.queue
    if queue is None:
        return f"No waits. {outcome.queue_fault}" if outcome.queue_fault else ""
    return " ".join(filter(None, (_shortfall(queue), *slow_to_settle(queue.site))))


def _shortfall(queue: QueueResult) -> str:
    if queue.meets_target:
        return ""
    lacking = lanes_lacking(queue)
    what = "Misses the target." if queue.site.keeps_up else f"“{queue.site.bottleneck.label}” {JAMMED}."
    return f"{what} Lanes needed: {', '.join(lacking)}." if lacking else what


def _busiest(outcome: Outcome) -> str:
    return busy_text(outcome.queue.site.utilisation) if outcome.queue else NOTHING


def sweep_findings(comparison: Comparison, terms: Terms) -> list[Finding]:
    swept, base, tried = comparison.swept, comparison.base, comparison.tried
    assert swept
    assert base.queue
    named = [(value_text(swept, trial.changes[0][1]), one) for trial, one in tried]
    points = [(value, one.queue) for value, one in named if one.queue]
    invalid = len(tried) - len(points)
    ends = [value_text(swept, comparison.trials[at].changes[0][1]) for at in (0, -1)]
    headline = f"Sweeping “{swept.label}” {_span(ends)}."
    if comparison.complete:
        headline = " ".join([_verdict(swept, points), *_jams(points)])
    sentences = (
        headline,
        _unused(swept, base.queue),
        _target(swept, base.queue),
        _assumed(base),
        f"{invalid:,} of {counted(len(tried), 'value')} could not be simulated: see the notes."
        * bool(invalid),
        "" if comparison.complete else f"{len(tried):,} of {len(comparison.trials):,} values are done.",
        f"Rests on a simulation of each value, with 95% intervals, under {policy_in_words(terms, base)}.",
    )
    headings = ("Value", "Busy", *WAIT_TITLES, "Note")
    rows = [
        (value, _busiest(one), *wait_cells(one), wait_note(one) if one.queue else terms.note(one))
        for value, one in named
    ]
    return [Finding(f"Sweep of {swept.label}", tuple(filter(None, sentences)), headings, tuple(rows))]


def _span(values: Sequence[str]) -> str:
    return f"at {values[0]}" if values[0] == values[-1] else f"from {values[0]} to {values[-1]}"


def _verdict(swept: Input, points: Sequence[Point]) -> str:
    if not points:
        return f"No value of “{swept.label}” can be simulated."
    met = points[0][1].meets_target
    if turn := next((value for value, queue in points if queue.meets_target != met), None):
        return f"The target wait is first {'missed' if met else 'met'} where “{swept.label}” is {turn}."
    span = _span([value for value, _ in points])
    return f"The target wait is {'met' if met else 'missed'} for “{swept.label}” {span}."


def _jams(points: Sequence[Point]) -> Iterator[str]:
    def jammed(point: Point) -> str:
        return "" if point[1].site.keeps_up else point[1].site.bottleneck.label

    for station, run in groupby(points, jammed):
        if station:
            yield f"“{station}” {JAMMED} {_span([value for value, _ in run])}."


def _unused(swept: Input, queue: QueueResult) -> str:
    site = queue.site
    if swept.field[1] != "stations" or any(one.id == swept.field[2] for one in site.stations):
        return ""
    return "As typed, no item spends any time at this station."


def _target(swept: Input, queue: QueueResult) -> str:
    within = "it" if swept.key == TARGET_WAIT else duration(queue.site.target_wait)
    where = "overall and at each station" + ("" if queue.site.steady else " in every hour")
    return f"To meet the target, 95% of waits must be within {within}, {where}."


def _assumed(base: Outcome) -> str:
    return assumed_arrivals(base.queue.site) if base.queue else ""


def has_waits(comparison: Comparison) -> bool:
    return any(one and one.queue for one in (comparison.base, *comparison.outcomes))


def only_waits_differ(comparison: Comparison) -> bool:
    """Then the waits are the news, and the plans' figures are all alike."""
    best, outcomes = comparison.base.best, [one for _, one in comparison.tried if one.best]
    alike = all(abs(comparison.loss(one.best, best)) <= 1e-9 for one in outcomes)
    return alike and any(one.queue and wait_cells(one) != wait_cells(comparison.base) for one in outcomes)


def scenario_rows(outcomes: Sequence[Outcome]) -> list[list[str]]:
    columns = ([*wait_cells(one), _busiest(one)] for one in outcomes)
    return list(map(list, zip((*WAIT_TITLES, "Bottleneck busy"), *columns, strict=True)))


def scenario_range(named: Sequence[tuple[str, Outcome]]) -> str:
    """The shortest and the longest mean wait, and the scenarios that jam."""
    means = sorted((waits.mean.value, name) for name, one in named if (waits := waits_of(one)))
    ends = [f"{duration(mean)} (“{name}”)" for mean, name in (*means[:1], *means[1:][-1:])]
    jams = [f"“{name}”" for name, one in named if one.queue and not one.queue.site.keeps_up]
    said = [f"Mean wait: {'from ' * (len(ends) > 1)}{' to '.join(ends)}."] if ends else []
    said += [f"The lanes {JAMMED} in {' and '.join(jams)}."] if jams else []
    return " ".join(said)


def scenario_footing(base: Outcome) -> list[str]:
    return [_assumed(base), "Waits are simulated under each scenario's best policy, with 95% intervals."]
