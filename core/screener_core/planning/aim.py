"""Which study a what-if repeats, and what is asked of it."""

from dataclasses import dataclass
from typing import Literal

from screener_core.model.faults import Fault, InputError
from screener_core.model.project import Project

Kind = Literal["interview", "budget", "detection", "miss_rate"]
Measure = Literal["cost", "detection", "false_alarm_rate"]


@dataclass(frozen=True)
class Aim:
    """The cheapest interview, the frontier at a budget or a detection, or the region for a miss rate.

    A `number` of None is still to be chosen.
    """

    kind: Kind = "interview"
    number: float | None = None

    def __post_init__(self) -> None:
        if self.number is None:
            return
        if self.kind == "budget" and not self.number >= 0:
            raise InputError(Fault("A budget cannot be negative."))
        if self.kind != "budget" and not 0 <= self.number <= 1:
            raise InputError(Fault(f"A {self.kind.replace('_', ' ')} must be from 0% to 100%."))


def usual_aim(project: Project) -> Aim:
    """The interview, unless sensors follow it. For sensors, what the project's limits suggest."""
    if not project.sensors or (project.questions and not project.site.interview_first):
        return Aim()
    limits = project.limits
    return Aim("miss_rate" if limits.miss_rate is not None and limits.budget is None else "budget")
