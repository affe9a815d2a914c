"""Alarm levels, and the limits that a plan breaks, in plain words."""

from screener_core.model.faults import listed
from screener_core.model.lane.lane import Lane
from screener_core.model.site import CLEAR
from screener_core.policy.policy import Figures
from screener_core.studies.thresholds.plan import Alarm
from screener_core.workflows.words import amount, percent


def alarm_in_words(alarm: Alarm) -> str:
    if alarm.fixed is not None:
        return "always alarms" if alarm.fixed else "never alarms"
    if alarm.labels:
        texts = [one.text for one, alarms in zip(alarm.sensor.answers, alarm.labels, strict=True) if alarms]
        return f"alarms on {listed(texts)}"
    level = f"{_level(alarm.level)} {alarm.sensor.unit}".strip()
    return f"alarms above {level}" if alarm.high else f"alarms at {level} or below: low readings mean threat"


def _level(level: float) -> str:
    """Four digits would round 1234.5 on to a count, and lose the level of a sensor that reads 1000 ± 1."""
    return f"{level:.4g}" if abs(level) < 10 else f"{level:.6g}" if abs(level) < 1e5 else f"{level:,.1f}"


def broken_limits(lane: Lane, figures: Figures) -> list[str]:
    """This study minimises a total cost, so it can only say where the project's limits are not kept."""
    limits, room = lane.limits, 1 - lane.limits.headroom
    loads = figures.loads_by_device(lane.sensors)
    capacities = {one.device: one.capacity * room for one in lane.sensors if one.capacity is not None}
    inspections = None if limits.inspection_capacity is None else limits.inspection_capacity * room
    detections = figures.detections or dict.fromkeys(limits.least_detections, figures.detection or 0.0)
    shares = [
        *((f"the capacity of {device}", loads[device], most) for device, most in capacities.items()),
        ("the inspection capacity", 1 - figures.verdicts[CLEAR], inspections),
        ("the limit on false alarms", figures.false_alarm_rate or 0.0, limits.false_alarm_rate),
        ("the limit on misses", 1 - (figures.detection or 0.0), limits.miss_rate),
        *(
            (f"the limit on misses of {kind}", 1 - detections[kind], 1 - least)
            for kind, least in limits.least_detections.items()
        ),
    ]
    checks = [("the budget", figures.cost, limits.budget, amount), *((*one, percent) for one in shares)]
    return [
        f"This plan exceeds {name}: {say(value)} against {say(most)}. Limits do not steer this study."
        for name, value, most, say in checks
        if most is not None and value > most * (1 + 1e-9) + 1e-15
    ]
