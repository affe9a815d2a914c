"""What must hold in every pane: it fits, its controls have names, and users' text stays text."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible, QTextDocument
from PySide6.QtWidgets import QApplication, QHeaderView, QLabel, QTabBar, QWidget

from screener_core.planning import crew
from screener_gui.analyst.shell.panes import PANES
from screener_gui.analyst.study import State

MARKUP = "<b>x</b> =1+1"
LONG = f"{MARKUP} and a name that goes on {'and on ' * 20}"
PROJECT = f"""
format = 1
name = "{LONG}"
[site]
inspection_cost = 100
[[questions]]
id = "A"
text = "{LONG}"
label = "{LONG}"
answers = {{ yes = 0.7, "{MARKUP}" = 0.3 }}
[rule]
deny = "A"
[[sensors]]
id = "a"
label = "{LONG}"
cost = 1
bins = [{{ label = "{MARKUP}", harmless = 0.9, threat = 0.2 }}, {{ harmless = 0.1, threat = 0.8 }}]
[[scenarios]]
name = "{LONG}"
"""


def shown(window, kind):
    return [one for one in window.findChildren(kind) if one.isVisible()]


def nameless(window):
    controls = (one for one in shown(window, QWidget) if one.focusPolicy() & Qt.FocusPolicy.TabFocus)
    return [
        f"a {type(one).__name__} in a {type(one.parent()).__name__}"
        for one in controls
        if not (isinstance(one, QHeaderView) or one.focusProxy())
        and not QAccessible.queryAccessibleInterface(one).text(QAccessible.Text.Name)
    ]


def as_read(tooltip):
    document = QTextDocument()
    document.setHtml(tooltip)
    return document.toPlainText()


def taken_as_markup(window):
    labels = [one.text() for one in shown(window, QLabel) if one.textFormat() != Qt.TextFormat.PlainText]
    tips = [one.toolTip() for one in shown(window, QWidget)]
    return [text for text in (*labels, *tips) if "=1+1" in text and MARKUP not in as_read(text)]


def flaws(window):
    QApplication.processEvents()
    needed = window.desk.layout().totalMinimumSize() + window.size() - window.desk.size()
    size = needed.expandedTo(window.size()).toTuple()
    return [*([size] if size != (1280, 680) else []), *nameless(window), *taken_as_markup(window)]


def settle(qtbot, desk):
    studies = desk.workspace.studies.values()
    qtbot.waitUntil(
        lambda: not desk.document.checking and all(one.state is not State.BUSY for one in studies),
        timeout=60_000,
    )


@pytest.mark.parametrize("text", ["format = 1", PROJECT], ids=["empty", "awkward"])
def test_every_pane_fits_names_its_controls_and_shows_text_as_text(
    qtbot, window, tmp_path, monkeypatch, text
):
    monkeypatch.setattr(crew, "cores", lambda: 1)
    (tmp_path / "p.screener").write_text(text, encoding="utf-8")
    window.open_file(tmp_path / "p.screener")
    desk, found = window.desk, {}
    settle(qtbot, desk)
    assert desk.document.review.faults == ()
    for kind in PANES:
        desk.show_pane(kind.key)
        if text == PROJECT and kind.group == "Optimise":
            desk.solve()
            settle(qtbot, desk)
            assert desk.workspace.studies[kind.key].state is not State.FAILED
        found[kind.title] = flaws(window)
        for bar in shown(desk.shown, QTabBar)[:1]:
            for at in range(1, bar.count()):
                bar.setCurrentIndex(at)
                found[kind.title, bar.tabText(at)] = flaws(window)
            bar.setCurrentIndex(0)
            settle(qtbot, desk)
    assert {where: wrong for where, wrong in found.items() if wrong} == {}


def test_a_study_with_nothing_to_work_on_leads_to_its_editor(qtbot, desk):
    desk.show_pane("frontier")
    assert "This project has no sensors yet" in [one.text() for one in shown(desk, QLabel)]
    assert not desk.shown.isVisible()
    desk.show_pane("publish")
    desk.workspace.solve_wanted.emit("frontier")
    qtbot.waitUntil(lambda: desk.workspace.current.state is State.SOLVED, timeout=60_000)
    assert desk.workspace.current.title == "Interview plan"
    assert desk.shown.isVisible()


def test_a_headline_is_given_all_its_lines(qtbot, desk):
    desk.show_pane("whatif")
    headline = desk.shown.header.headline
    headline.setText(LONG)
    qtbot.waitUntil(lambda: headline.height() >= headline.heightForWidth(headline.width()) > 40)


def test_a_second_policy_goes_to_the_checkpoint_that_is_open(window, tmp_path):
    window.open_checkpoint()
    (first,) = window.checkpoints
    brought = []
    first.open_policy = brought.append
    window.open_file(tmp_path / "next.policy")
    assert (window.checkpoints, brought) == ([first], [tmp_path / "next.policy"])
    first.close()
