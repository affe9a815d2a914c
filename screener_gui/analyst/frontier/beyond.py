"""What a project may ask for that the plain frontier leaves out."""

import re
from collections.abc import Sequence

from screener_core.model.lane.spec import LimitsSpec
from screener_core.model.project import Project

WITHIN_LIMITS = "Best within my limits"

_IGNORED = re.compile(r"The frontier.* ignores (?!the graded)(.+?)\..*")


def goes_beyond_frontier(project: Project) -> bool:
    return bool(
        project.limits != LimitsSpec()
        or project.correlations
        or project.site.interview_first
        or any(one.capacity is not None for one in project.sensors)
        or any(one.least_detection is not None for one in project.threats)
    )


def plain_warnings(warnings: Sequence[str]) -> tuple[str, ...]:
    """The study names each thing that it ignores, and its method. A planner gets one sentence."""
    ignored = [found[1] for one in warnings if (found := _IGNORED.fullmatch(one))]
    others = tuple(one.replace(" (method dp)", "") for one in warnings if not _IGNORED.fullmatch(one))
    if not ignored:
        return others
    named = " and ".join(filter(None, (", ".join(ignored[:-1]), ignored[-1])))
    return (f"This curve ignores {named}. For a policy that does not, choose “{WITHIN_LIMITS}”.", *others)
