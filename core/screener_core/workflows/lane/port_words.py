"""A port's limits, their prices and their conflicts, in plain words."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from screener_core.model.faults import counted
from screener_core.workflows.words import amount, percent, with_unit

if TYPE_CHECKING:
    from screener_core.model.problem import Problem
    from screener_core.studies.port.conflicts import Conflict
    from screener_core.studies.port.goals import Limit

OBJECTIVE_WORDS = {
    "detection": "Most detection",
    "cost": "Least cost",
    "false_alarms": "Fewest false alarms",
    "throughput": "Most throughput",
    "total_cost": "Least total cost",
}
NO_PRICE = "Learned sensors give no sound price: to see what easing it buys, ease it and solve again."
_POINT = 0.01


def money(problem: Problem, cost: float) -> str:
    return with_unit(cost, problem.site.unit)


def share(value: float) -> str:
    """A load can pass 100%, and a limit on misses can be far nearer to it than `percent` shows."""
    if 0.9995 < value < 1 - 1e-12:
        return f"{100 * value:.{min(10, 1 - math.floor(math.log10(100 - 100 * value)))}f}".rstrip("0") + "%"
    return f"{amount(100 * value)}%" if value > 1e-13 else "0%"


def label_of(problem: Problem, limit: Limit) -> str:
    if limit.kind == "capacity":
        return f"Capacity of {problem.require_lane().by_id[limit.name].label}"
    return {
        "budget": "Budget",
        "inspection": "Inspection capacity",
        "false_alarms": "False alarms",
        "misses": "Detection",
        "floor": f"Detection of {limit.name}",
    }[limit.kind]


def figure(problem: Problem, limit: Limit, value: float) -> str:
    return money(problem, value) if limit.kind == "budget" else share(value)


def _named(problem: Problem, limit: Limit) -> str:
    label = label_of(problem, limit)
    return (
        "the limit on false alarms" if limit.kind == "false_alarms" else f"the {label[0].lower()}{label[1:]}"
    )


def step_of(limit: Limit) -> float:
    """An easing small enough for its price to mean something: a unit or a point, or a tenth of that."""
    usual = 1.0 if limit.kind == "budget" else _POINT
    size = limit.most if limit.is_on_misses else limit.stated
    return min(usual, 10.0 ** math.floor(math.log10(size / 2) + 1e-9)) if size > 0 else usual


def _points(value: float) -> str:
    text = amount(100 * value)
    return f"{text} point" if text == "1" else f"{text} points"


def price_in_words(problem: Problem, limit: Limit, price: float, objective: str, room: float) -> str:
    """`price` is the gain in the objective for each unit by which the limit is eased.

    A price holds only nearby, so the step is one that gains a small part of the `room` for gains.
    """
    step = step_of(limit)
    while price * step > room / 4 and step > 1e-10:
        step /= 10
    eased = f"Raising it by {amount(step) if limit.kind == 'budget' else _points(step)}"
    eased = f"Lowering it by {_points(step)}" if limit.is_on_misses else eased
    gain = {
        "detection": f"add {_points(price * step)} of detection",
        "cost": f"save {money(problem, price * step)} per item",
        "total_cost": f"take {money(problem, price * step)} off the total cost per item",
        "false_alarms": f"take {_points(price * step)} off the false alarms",
        "throughput": f"add {amount(100 * price * step)}% of today's traffic",
        "weighted": f"take {amount(price * step)} off the weighted sum",
    }[objective]
    return f"{eased} would {gain}."


def margin_for_promise(limit: Limit, confidence: float, threats: int) -> str:
    promise = f"promise {share(limit.stated)} with {percent(confidence)} confidence"
    return f"The plan has to aim higher to {promise}, from a test on {counted(threats, 'threat')}."


def joined(texts: list[str], word: str = "and") -> str:
    return f"{', '.join(texts[:-1])} {word} {texts[-1]}" if len(texts) > 1 else "".join(texts)


def binding_in_words(problem: Problem, limits: list[Limit]) -> str:
    if not limits:
        return "No limit holds the plan back."
    names = joined([_named(problem, one) for one in limits])
    return f"{names[0].upper()}{names[1:]} {'binds' if len(limits) == 1 else 'bind'}."


def conflict_in_words(problem: Problem, conflict: Conflict) -> list[str]:
    """What cannot be had, and then each way out."""
    named = [f"{_named(problem, one)} ({_as_stated(problem, one)})" for one in conflict.limits]
    lead = "No plan can meet" if conflict.proved else "No plan was found that meets"
    lines = [f"{lead} {joined(named)}{' together' if len(named) > 1 else ''}."]
    for limit, needs in zip(conflict.limits, conflict.needs, strict=True):
        if needs is not None and limit.rate:
            eased = 1 - _rounded_up(needs) if limit.is_on_misses else _rounded_up(needs / limit.rate)
            eased = math.floor(eased * 1e3 + 1e-6) / 1e3 if limit.is_on_misses and eased <= 0.9995 else eased
            way = "Lowering" if limit.is_on_misses else "Raising"
            lines.append(
                f"{way} {_named(problem, limit)} to {figure(problem, limit, eased)} would settle that."
            )
    if len(lines) == 1 and not any(one is not None for one in conflict.needs):
        lines.append("Other limits conflict too, so more than one has to be eased.")
    return lines


def _as_stated(problem: Problem, limit: Limit) -> str:
    """Headroom and extra traffic leave less of a capacity than the planner typed."""
    stated = figure(problem, limit, limit.stated)
    return stated if limit.rate == 1 else f"{stated}, planned up to {share(limit.most)}"


def _rounded_up(value: float, digits: int = 3) -> float:
    """So that what is printed is still enough, or still a bound."""
    if value <= 0:
        return 0.0
    digit = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return math.ceil(value / digit - 1e-7) * digit


def proof_in_words(problem: Problem, status: str, objective: str, gap: float | None) -> str:
    if status == "optimal":
        return "No plan can do better within the limits."
    if gap is None:
        return "A better plan may exist."
    gap = _rounded_up(gap, 2)
    better = {
        "detection": f"catches over {amount(100 * gap)}% more of the threats",
        "false_alarms": f"has over {_points(gap)} fewer false alarms",
        "throughput": f"takes over {amount(100 * gap)}% more of today's traffic",
        "weighted": f"takes over {amount(gap)} off the weighted sum",
    }.get(objective, f"saves over {money(problem, gap)} per item")
    return f"No plan within the limits {better}."


def caught(problem: Problem, detection: float, cost: float) -> str:
    spent = "for" if problem.site.unit else "at a cost of"
    return f"{percent(detection)} of threats caught {spent} {money(problem, cost)} per item"
