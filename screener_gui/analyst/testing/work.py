"""One run of a test, on a worker thread."""

from dataclasses import dataclass, replace
from pathlib import Path

from screener_core.model.project import Project
from screener_core.policy.policy import Policy
from screener_core.workflows import Progress
from screener_core.workflows.policies import load_policy
from screener_core.workflows.tables import sheets_of
from screener_core.workflows.trial.results import Results, assess
from screener_core.workflows.trial.testing import (
    Roles,
    Trial,
    roles_in,
    screen,
    usual_threats,
    values_in,
    within,
)


@dataclass(frozen=True, eq=False)
class Request:
    """Without `roles`, the project's are taken. `screened` saves screening the file again."""

    policy: Policy | Path
    items: Path
    project: tuple[Project, Path]
    roles: Roles | None
    screened: Trial | None


@dataclass(frozen=True, eq=False)
class Answer:
    """`roles` may name a truth that the results lack, until its values that mean threat are chosen."""

    results: Results
    roles: Roles
    truths: list[str]


def run(request: Request, progress: Progress) -> Answer:
    trial = request.screened
    if trial is None:
        policy = load_policy(request.policy) if isinstance(request.policy, Path) else request.policy
        trial = screen(policy, request.items, request.project)
    progress.check()
    roles, truths = within(request.roles or roles_in(request.project[0], trial.policy), trial.table), []
    if roles.truth is not None:
        at = trial.table.require(roles.truth, purpose="the truth")
        truths = values_in(trial.table, at)
        roles = replace(roles, threat=roles.threat or usual_threats(trial.table, at))
    results = assess(trial, roles if roles.threat else replace(roles, truth=None))
    progress.check()
    return Answer(results, roles, truths)


def sheets_in(items: Path) -> tuple[str, ...]:
    is_workbook = items.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods")
    return sheets_of(items.parent, items.name) if is_workbook else ()
