"""What-if results as plain data, for scripts. What is unknown or endless is None."""

import math

from screener_core.model.estimate import Estimate
from screener_core.planning.comparisons import Comparison, bars_of
from screener_core.planning.queues.study import QueueResult, Waits
from screener_core.planning.trials import Outcome
from screener_core.policy.policy import Figures
from screener_core.workflows.whatif.asking import Queued
from screener_core.workflows.whatif.words import turn_in_words, worths

Data = dict[str, object]


def _known(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _figures(figures: Figures | None) -> Data | None:
    if figures is None:
        return None
    return {
        "cost": figures.cost,
        "detection": figures.detection,
        "false_alarm_rate": figures.false_alarm_rate,
        "loads": dict(figures.loads),
        "verdicts": dict(figures.verdicts),
    }


def _outcome(outcome: Outcome) -> Data:
    return {
        "status": outcome.status,
        "fault": outcome.fault or outcome.unfit or None,
        "best": _figures(outcome.best),
        "fixed": _figures(outcome.kept),
        **_queue_of(outcome),
    }


def _queue_of(outcome: Outcome) -> Data:
    if outcome.queue is None:
        return {"queue": None, "queue_fault": outcome.queue_fault} if outcome.queue_fault else {}
    return {"queue": {**_queue(outcome.queue), "meets_target": outcome.queue.meets_target}}


def comparison_json(comparison: Comparison) -> Data:
    bench = comparison.bench
    data: Data = {
        "complete": comparison.complete,
        "study": bench.aim.kind,
        "request": bench.aim.number,
        "measure": bench.measure,
        "base": _outcome(comparison.base),
        "trials": [
            {
                "label": one.label,
                "changes": dict(one.changes),
                "without": list(one.without),
                **_outcome(outcome),
            }
            for one, outcome in comparison.tried
        ],
    }
    if comparison.topic == "tornado":
        data["bars"] = [
            {
                "input": one.input.key,
                "values": one.values,
                "results": [*map(_known, one.ends)],
                "width": one.width,
            }
            for one in bars_of(comparison)
        ]
    if comparison.topic in ("sweep", "waits"):
        data["changes_at"] = [
            {"value": one.value, "between": [one.low, one.high], "what": turn_in_words(comparison, one)}
            for one in comparison.turns or ()
        ]
    if comparison.topic == "worth":
        data["worth"] = {trial.without[0]: _known(worth) for trial, _, worth in worths(comparison)}
    return data


def _estimate(name: str, estimate: Estimate, endless: bool = False) -> Data:
    interval = None if endless or math.isnan(estimate.high) else [estimate.low, estimate.high]
    return {name: None if endless else _known(estimate.value), f"{name}_interval": interval}


def _waits(waits: Waits, endless: bool = False) -> Data:
    return _estimate("mean_wait", waits.mean, endless) | _estimate("p95_wait", waits.p95, endless)


def queue_json(queued: Queued) -> Data:
    return _queue(queued.queue)


def _queue(queue: QueueResult) -> Data:
    site = queue.site
    stations = {
        one.id: {
            "lanes": one.lanes,
            "lanes_needed": queue.needed[at] if queue.needed else None,
            "utilisation": one.utilisation(site.per_hour),
            "peak_utilisation": one.utilisation(max(site.arrivals)),
            **_waits(queue.stations[at], site.steady and one.utilisation(site.per_hour) >= 1),
        }
        for at, one in enumerate(site.stations)
    }
    hours = [
        {"hour": site.clock(at), "arrivals": count, "served": queue.served[at], **_waits(queue.hours[at])}
        for at, count in enumerate(() if site.steady else site.arrivals)
    ]
    return {
        "complete": queue.complete,
        "keeps_up": site.keeps_up,
        "per_hour": site.per_hour,
        "utilisation": site.utilisation,
        **_waits(queue.waits, queue.endless),
        **_estimate("throughput", queue.throughput),
        "capacity": site.bottleneck.capacity,
        "bottleneck": site.bottleneck.id,
        "target_wait": site.target_wait,
        "lanes_needed": stations[site.bottleneck.id]["lanes_needed"],
        "overtime": queue.overtime,
        "items": queue.items,
        "stations": stations,
        "hours": hours,
    }
