"""What a project may ask for that the plain frontier leaves out."""

from screener_core.model.lane.spec import LimitsSpec
from screener_core.model.problem import Problem
from screener_core.model.project import Project
from screener_core.workflows.lane.port_words import joined

WITHIN_LIMITS = "Best within my limits"


def goes_beyond_frontier(project: Project) -> bool:
    return bool(
        project.limits != LimitsSpec()
        or project.correlations
        or project.site.interview_first
        or any(one.capacity is not None for one in project.sensors)
        or any(one.least_detection is not None for one in project.threats)
    )


def what_is_ignored(problem: Problem) -> tuple[str, ...]:
    """One sentence for all that the other tab would heed, and one for what neither does."""
    from screener_core.workflows.lane.port import left_out

    warnings = []
    if parts := left_out(problem):
        way_out = f"For a policy that does not, choose “{WITHIN_LIMITS}”."
        warnings.append(f"This curve ignores {joined(parts)}. {way_out}")
    if problem.require_lane().responses:
        warnings.append("This curve does not use the graded responses.")
    return tuple(warnings)
