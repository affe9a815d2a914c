"""`screener --self-check`: takes a bundled example all the way to a verdict, in the real windows."""

import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import QEventLoop, QSettings, QTimer

from screener_core.workflows.journal.care import verify
from screener_core.workflows.policies import POLICY_SUFFIX, save_policy
from screener_gui.analyst.shell.desk import Desk
from screener_gui.analyst.shell.window import AnalystWindow
from screener_gui.analyst.study import Candidate, State
from screener_gui.checkpoint.buttons import KeyButton
from screener_gui.checkpoint.keys import NEXT_ITEM
from screener_gui.checkpoint.verdict import VerdictStage
from screener_gui.checkpoint.window import CheckpointWindow
from screener_resources import EXAMPLES

_EXAMPLE = EXAMPLES / "gate-b.screener"
_PATIENCE_SECONDS = 60


class _Failed(Exception):
    pass


def self_check() -> int:
    """The exit status. The user's settings, recent files and station are left as they are."""
    errors: list[BaseException] = []
    usual_hook = sys.excepthook
    # Qt hands what a slot raises to this hook, and carries on.
    sys.excepthook = lambda _kind, error, _trace: errors.append(error)
    try:
        with TemporaryDirectory(prefix="screener-") as folder:
            QSettings.setDefaultFormat(QSettings.Format.IniFormat)
            QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
            _go_through(Path(folder) / f"example{POLICY_SUFFIX}")
    except Exception as error:
        errors.append(error)
    finally:
        sys.excepthook = usual_hook
    for failure in errors:
        cause = failure if isinstance(failure, _Failed) else "".join(traceback.format_exception(failure))
        print(f"The self-check failed: {cause}", file=sys.stderr)
    if not errors:
        print("The self-check passed.")
    return 1 if errors else 0


def _go_through(policy_file: Path) -> None:
    window = AnalystWindow()
    try:
        window.show()
        window.open_file(_EXAMPLE)
        if window.desk is None:
            raise _Failed(f"{_EXAMPLE} did not open.")
        candidate = _solved(window.desk)
        print(f"Solved {candidate.policy.name}: {candidate.headline}")
        save_policy(candidate.policy, policy_file)
        # Panes load their libraries late, so only showing them proves that those are installed.
        for key in window.desk.rail.buttons:
            window.desk.show_pane(key)
            _let_qt_work()
    finally:
        window.close()
        window.deleteLater()
    checkpoint = CheckpointWindow(policy_file, policy_file.parent / "station")
    try:
        checkpoint.show()
        print(f"Screened one item: {_screen_one_item(checkpoint)}")
    finally:
        checkpoint.close()
        checkpoint.deleteLater()
    if fault := verify(checkpoint.shift.station.journal_path).fault:
        raise _Failed(str(fault))


def _solved(desk: Desk) -> Candidate:
    studies = desk.workspace.studies.values()
    _wait_until(lambda: all(study.state is not State.BUSY for study in studies), "solving the example")
    for study in studies:
        if study.candidate:
            return study.candidate
    causes = [*(study.error for study in studies), *map(str, desk.document.review.faults)]
    raise _Failed(" ".join(["The example was not solved.", *causes]).strip())


def _screen_one_item(checkpoint: CheckpointWindow) -> str:
    if (sheet := checkpoint.pages.sheet) and sheet.fields:
        sheet.fields[0].setText("Self-check")
        next(button for button in sheet.findChildren(KeyButton) if button.key == NEXT_ITEM).click()
    if (view := checkpoint.view) is None:
        raise _Failed(f"The checkpoint did not reach an item. {checkpoint.notice.text()}".strip())

    def decided_after_a_click() -> bool:
        if not isinstance(view.stage, VerdictStage):
            view.stage.findChildren(KeyButton)[0].click()
        return isinstance(view.stage, VerdictStage)

    _wait_until(decided_after_a_click, "screening an item")
    return view.stage.accessibleName()


def _wait_until(done: Callable[[], bool], what: str) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not done():
        if time.monotonic() > deadline:
            raise _Failed(f"{what.capitalize()} took more than {_PATIENCE_SECONDS} seconds.")
        _let_qt_work()


def _let_qt_work() -> None:
    loop = QEventLoop()
    QTimer.singleShot(20, loop.quit)
    loop.exec()
