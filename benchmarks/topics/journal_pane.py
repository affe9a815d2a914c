"""The Journal pane with a million items: the longest that the window goes without answering."""

import os
import time
from collections.abc import Callable

from benchmarks.harness import Measured, Row
from benchmarks.topics.journal import MILLION, station_holding
from tests.journal.sites import PROJECT

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


def longest_stall(items: int = MILLION) -> Measured:
    from screener_gui.application import create_application

    application = create_application()
    from screener_core.workflows.projects import open_project
    from screener_gui.analyst.document import Document
    from screener_gui.analyst.journal import JournalPane
    from screener_gui.analyst.pane import Workspace

    stalls, took = [], {}

    def step(name: str, act: Callable[[], object], done: Callable[[], object]) -> None:
        started = last = time.perf_counter()
        act()
        while not done():
            time.sleep(0.005)
            application.processEvents()
            stalls.append(time.perf_counter() - last)
            last = time.perf_counter()
        took[name] = time.perf_counter() - started

    with station_holding(items) as station:
        folder = station.folder.parent
        (folder / "gate.screener").write_text(PROJECT, encoding="utf-8")
        pane = JournalPane(Workspace(Document(open_project(folder / "gate.screener"), folder)))
        pane.resize(1084, 630)
        pane.show()
        rows = pane.items.rows
        step("loading", lambda: pane.load([station.journal_path]), rows.rowCount)
        everything, code = rows.rowCount(), rows.record(items // 2).code
        pane.tabs.setCurrentIndex(1)
        step(
            "a search", lambda: pane.items.search.setText(code), lambda: code in pane.items.replay.note.text()
        )
        step("an update", lambda: pane.tabs.setCurrentIndex(4), pane.updating.apply.isEnabled)
    note = ", ".join(f"{name} takes {seconds:.1f} s" for name, seconds in took.items())
    return Measured(max(stalls), note, everything == items)


ROWS = [Row("Journal pane, a million items: longest stall", longest_stall, seconds=1, gigabytes=2)]
