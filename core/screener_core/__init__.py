"""Screener without its window. The names here are its public interface, and each loads on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from screener_core.model.faults import InputError as InputError
    from screener_core.policy.evaluate import evaluate as evaluate
    from screener_core.policy.screening import Screening as Screening
    from screener_core.studies.progress import Progress as Progress
    from screener_core.workflows.batch import screen_file as screen_file
    from screener_core.workflows.interview.plan import sequence as sequence
    from screener_core.workflows.lane.frontier import find_frontier as find_frontier
    from screener_core.workflows.lane.frontier import solve_lane as solve_lane
    from screener_core.workflows.policies import load_policy as load_policy
    from screener_core.workflows.policies import save_policy as save_policy
    from screener_core.workflows.projects import load_problem as load_problem
    from screener_core.workflows.regions.region import solve_region as solve_region

_HOMES = {
    "InputError": "model.faults",
    "Progress": "studies.progress",
    "Screening": "policy.screening",
    "evaluate": "policy.evaluate",
    "find_frontier": "workflows.lane.frontier",
    "load_policy": "workflows.policies",
    "load_problem": "workflows.projects",
    "save_policy": "workflows.policies",
    "screen_file": "workflows.batch",
    "sequence": "workflows.interview.plan",
    "solve_lane": "workflows.lane.frontier",
    "solve_region": "workflows.regions.region",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
