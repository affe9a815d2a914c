"""Testing a policy on a large file, and writing a long report while the window lives."""

import os
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Measured, Row, timed
from benchmarks.topics.tables import ANSWERS, IDS, MILLION, table_file
from screener_core.model.project import Project
from screener_core.policy.policy import Policy
from screener_core.workflows.interview.plan import sequence
from screener_core.workflows.projects import review_project
from screener_core.workflows.report.writing import Subject, report_on
from screener_core.workflows.tables import table_bytes
from screener_core.workflows.trial.results import assess
from screener_core.workflows.trial.testing import Roles, screen

_LONGEST_STALL = 0.1


def policy_for(ids: list[str], answers: dict[str, float], deny: str) -> Policy:
    questions = [{"id": name, "answers": answers} for name in ids]
    project = Project.model_validate({"name": "Large", "questions": questions, "rule": {"deny": deny}})
    with TemporaryDirectory() as folder:
        problem = review_project(project, Path(folder)).problem
    assert problem is not None
    return sequence(problem, order=ids).published()


def testing() -> Measured:
    conditions = ", ".join(f'{name} = "yes"' for name in IDS[:18])
    policy = policy_for(IDS[:18], ANSWERS, f"at_least(6, {conditions})")
    with table_file("labels", MILLION) as path:
        seconds, results = timed(lambda: assess(screen(policy, path), Roles(IDS[18], ("yes",), IDS[19])))
    saving, _ = timed(lambda: table_bytes(*results.wrong_sheet(), ".csv"))
    note = f"saving its {len(results.trial.wrong):,} wrong rows takes {saving:.1f} s"
    return Measured(seconds, note, len(results.trial.table) == MILLION)


def printing() -> Measured:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from screener_gui.analyst.report.pdf import pdf_bytes
    from screener_gui.application import create_application

    _application = create_application()
    ids = [f"q{number}" for number in range(60)]
    policy = policy_for(ids, dict.fromkeys("01234", 0.2), f"{' + '.join(ids)} >= 120")
    started = time.perf_counter()
    making, stall = pdf_bytes(report_on(Subject(policy.name, policy))), 0.0
    while True:
        before = time.perf_counter()
        try:
            next(making)
        except StopIteration as done:
            pages, stall = done.value.count(b"/Type /Page\n"), max(stall, time.perf_counter() - before)
            note = f"{pages:,} pages; the window waits {stall * 1000:.0f} ms at most"
            return Measured(time.perf_counter() - started, note, stall <= _LONGEST_STALL)
        stall = max(stall, time.perf_counter() - before)


ROWS = [
    Row("Test a policy on a million rows of 20 columns, with truth and groups", testing, 20, 1.5),
    Row("A PDF report on a policy of thousands of steps", printing, 30),
]
