"""The queue in words and tables. The first finding is the main one, and its first sentence the headline."""

import math
from itertools import groupby

from screener_core.model.estimate import Estimate
from screener_core.model.faults import counted
from screener_core.planning.queues.site import (
    HOUR,
    INTERVIEW,
    MOST_LANES,
    Checkpoint,
    Station,
    seconds_in_a_unit,
)
from screener_core.planning.queues.study import QueueResult
from screener_core.planning.trials import Bench, Outcome
from screener_core.workflows.findings import Finding
from screener_core.workflows.whatif.asking import Queued
from screener_core.workflows.whatif.terms import NOTHING, Terms
from screener_core.workflows.words import amount, percent

_NEARLY_FULL = 0.97


def time_unit(seconds: float) -> tuple[float, str]:
    return (3600, "h") if seconds >= 7200 else (60, "min") if seconds >= 120 else (1, "s")


def duration(seconds: float) -> str:
    if math.isnan(seconds):
        return NOTHING
    size, unit = time_unit(seconds)
    return f"{amount(round(seconds / size, 2))} {unit}"


def give_or_take(wait: Estimate) -> str:
    if math.isnan(wait.high) or not wait.value:
        return duration(wait.value)
    size, unit = time_unit(wait.value)
    half = round(float(f"{(wait.high - wait.value) / size:.2g}"), 2)
    return f"{amount(round(wait.value / size, 2))} ± {amount(half)} {unit}" if half else duration(wait.value)


def busy_text(share: float) -> str:
    return percent(share) if share < 1 else f"{share:,.0%}"


def queue_warnings(queued: Queued) -> list[str]:
    return [*site_warnings(queued.queue.site, queued.bench), *queued.warnings]


def site_warnings(site: Checkpoint, bench: Bench) -> list[str]:
    unit = bench.project.site.question_unit
    typed = {one.id for one in bench.project.queue.stations if one.seconds is not None}
    in_seconds = seconds_in_a_unit(bench.project) or INTERVIEW in typed
    warnings = []
    if site.untimed and bench.aim.kind != "interview":
        warnings.append(
            f"With no service time, these are taken to hold nobody up: {', '.join(site.untimed)}."
        )
    if not in_seconds and any(one.id == INTERVIEW for one in site.stations):
        warnings.append(f"The questions' costs are in {unit}, and are taken as seconds here.")
    for one in site.stations:
        if one.id == INTERVIEW and INTERVIEW in typed and one.seconds != 1:
            lasts = f"so an interview lasts {duration(one.service)} on average"
            warnings.append(
                f"The interview's {amount(one.seconds)} seconds multiply its questions' costs, {lasts}."
            )
    return [*warnings, *slow_to_settle(site)]


def assumed_arrivals(site: Checkpoint) -> str:
    return f"No arrivals are typed, so {amount(site.per_hour)} per hour are assumed." if site.assumed else ""


def slow_to_settle(site: Checkpoint) -> list[str]:
    if site.steady and site.keeps_up and site.utilisation > _NEARLY_FULL:
        return ["So full a queue settles very slowly, and its waits may be longer than simulated."]
    return []


def _headline(queue: QueueResult) -> str:
    site, worst = queue.site, queue.site.bottleneck
    if not site.keeps_up:
        return _cannot_keep_up(site, worst)
    waits = f"{duration(queue.waits.mean.value)} on average"
    if behind := _hours_behind(site, worst):
        return f"“{worst.label}” falls behind {behind}. Items wait {waits}."
    verdict = "The lanes keep up, but miss the target" if lanes_lacking(queue) else "The queue holds"
    return f"{verdict}. Items wait {waits}, and 95% at most {duration(queue.waits.p95.value)}."


def _cannot_keep_up(site: Checkpoint, station: Station) -> str:
    """In the station's own items, which may be few of all that arrive."""
    come, most = site.per_hour * station.work / station.service, station.lanes * HOUR / station.service
    when = "per hour" if site.steady else "in an average hour"
    rates = f"{amount(come)} items reach it {when}, and it can take {amount(most)}"
    return f"“{station.label}” cannot keep up: {rates}."


def _other_jams(site: Checkpoint) -> list[str]:
    """More lanes at the bottleneck would only move the queue to these."""
    said = []
    for one in (one for one in site.stations if one is not site.bottleneck):
        if one.utilisation(site.per_hour) >= 1:
            said.append(f"“{one.label}” cannot keep up either.")
        elif behind := _hours_behind(site, one):
            said.append(f"“{one.label}” also falls behind {behind}.")
    return said


def _hours_behind(site: Checkpoint, station: Station) -> str:
    """When more comes than it can take."""
    spells = []
    for over, run in groupby(range(len(site.arrivals)), lambda at: site.arrivals[at] >= station.capacity):
        hours = list(run)
        spells += [f"from {site.clock(hours[0])} to {site.clock(hours[-1] + 1)}"] if over else []
    return " and ".join(spells) if len(spells) <= 2 else f"{spells[0]}, and {len(spells) - 1} more times"


def _needed(lanes: int | None) -> str:
    return f"over {MOST_LANES:,}" if lanes is None else f"{lanes:,}"


def lanes_lacking(queue: QueueResult) -> list[str]:
    """The lanes needed, at each station that has too few."""
    return [
        f"{_needed(lanes)} at “{one.label}”"
        for one, lanes in zip(queue.site.stations, queue.needed or (), strict=False)
        if lanes is None or lanes > one.lanes
    ]


def _staffing(queue: QueueResult) -> str:
    if queue.needed is None:
        return ""
    site = queue.site
    target = f"95% of waits within {duration(site.target_wait)}" + ("" if site.steady else " in every hour")
    short = lanes_lacking(queue)
    return f"Lanes needed to keep {target}: {', '.join(short)}." if short else f"The lanes keep {target}."


def _sentences(queued: Queued) -> tuple[str, ...]:
    queue, site = queued.queue, queued.queue.site
    hours = [(one.p95.value, at) for at, one in enumerate(queue.hours) if one.p95.value > 0]
    wait, hour = max(hours, default=(0.0, 0))
    simulated = counted(queue.items, "simulated item") + (
        f" in {counted(queue.days, 'day')}" if queue.days else ""
    )
    most, policy = amount(site.bottleneck.capacity), policy_in_words(Terms(queued.bench), queued.base)
    services = ", ".join(f"“{one.label}” {duration(one.service)}" for one in site.stations)
    found = (
        _headline(queue),
        *_other_jams(site),
        assumed_arrivals(site),
        _staffing(queue),
        f"The bottleneck is “{site.bottleneck.label}”, busy {busy_text(site.utilisation)} of the time."
        if site.keeps_up
        else "",
        f"Throughput is {amount(queue.throughput.value)} items per hour"
        + (f", of {most} at most." if site.keeps_up else ", and the rest pile up."),
        f"The worst hour is {site.clock(hour)}: 5% wait over {duration(wait)}."
        if hours and not site.steady
        else "",
        f"The last item leaves {duration(queue.overtime)} after closing." if queue.overtime >= 60 else "",
        "Waits grow without end." if queue.endless else f"The mean wait is {give_or_take(queue.waits.mean)}.",
        "" if queue.complete else "The simulation is not finished.",
        f"Mean service times: {services}.",
        f"Rests on {simulated}, with 95% intervals, under {policy}.",
    )
    return tuple(filter(None, found))


def policy_in_words(terms: Terms, base: Outcome) -> str:
    if not base.rests_on:
        return "the policy that was chosen"
    return (
        terms.study if terms.bench.aim.kind in ("interview", "miss_rate") else f"the plan with {terms.study}"
    )


def queue_findings(queued: Queued) -> list[Finding]:
    queue, site = queued.queue, queued.queue.site
    needed = [NOTHING] * len(site.stations) if queue.needed is None else list(map(_needed, queue.needed))
    rows = []
    for one, waits, lanes in zip(site.stations, queue.stations, needed, strict=True):
        busy, peak = one.utilisation(site.per_hour), one.utilisation(max(site.arrivals))
        times = ["endless"] * 2 if site.steady and busy >= 1 else map(give_or_take, (waits.mean, waits.p95))
        rows.append(
            (
                one.label,
                f"{one.lanes:,}",
                lanes,
                busy_text(busy),
                *[busy_text(peak)] * (not site.steady),
                *times,
            )
        )
    headings = (
        "Station",
        "Lanes",
        "Needed",
        "Busy",
        *["Peak"] * (not site.steady),
        "Mean wait",
        "95% within",
    )
    found = [Finding("Will the queue hold", _sentences(queued), headings, tuple(rows))]
    if not site.steady:
        hours = tuple(
            (
                site.clock(at),
                amount(count),
                amount(round(served, 1)),
                busy_text(site.bottleneck.utilisation(count)),
                *map(give_or_take, (waits.mean, waits.p95)),
            )
            for at, (count, served, waits) in enumerate(
                zip(site.arrivals, queue.served, queue.hours, strict=True)
            )
        )
        found.append(
            Finding("Hour by hour", (), ("Hour", "Arrive", "Leave", "Busy", "Mean wait", "95% within"), hours)
        )
    return found
