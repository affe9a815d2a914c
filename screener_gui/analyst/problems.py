"""The project's faults as every pane tells of them: how many, the first, and the way to it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from screener_core.model.faults import Fault, counted
from screener_gui.analyst.pane import Workspace
from screener_gui.widgets import Notice

_QUOTED_OR_UNDERSCORE = re.compile(r'("[^"]*")|_')


def problem_line(faults: Sequence[Fault]) -> str:
    return f"{counted(len(faults), 'problem')} to fix before solving. {spoken(faults[0])}" if faults else ""


def show_problems(notice: Notice, workspace: Workspace) -> None:
    faults = workspace.document.review.faults
    show = partial(workspace.field_wanted.emit, faults[0].field)
    notice.show_message(problem_line(faults), "error", ("Show me", show) if faults[0].field else None)


def spoken(fault: Fault) -> Fault:
    """A place is named by the file's keys, which nobody sees in the window. Quoted names stay as typed."""
    if fault.file or not fault.field:
        return fault
    place = _QUOTED_OR_UNDERSCORE.sub(lambda found: found[1] or " ", fault.place)
    return replace(fault, place=place[:1].upper() + place[1:])
