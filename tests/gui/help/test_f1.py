from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from screener_core import load_problem, save_policy, sequence
from screener_gui.analyst.shell.window import AnalystWindow
from screener_gui.checkpoint.window import CheckpointWindow
from screener_gui.help.window import ManualWindow
from screener_resources import EXAMPLES

Key = Qt.Key


def activate(qtbot, window):
    window.show()
    window.activateWindow()
    qtbot.waitUntil(lambda: QApplication.activeWindow() is window)


def press_f1(qtbot, window):
    activate(qtbot, window)
    qtbot.keyClick(window, Key.Key_F1)
    [manual] = window.findChildren(ManualWindow)
    qtbot.waitUntil(lambda: QApplication.activeWindow() is manual)
    return manual


def test_the_analyst_gets_the_page_for_what_is_in_view(qtbot):
    window = AnalystWindow()
    qtbot.addWidget(window)
    assert press_f1(qtbot, window).reader.section.title == "Screener manual"
    window.new_project()
    window.desk.show_pane("rule")
    manual = press_f1(qtbot, window)
    assert manual.reader.section.title == "The Rule pane"
    qtbot.keyClick(manual.reader, Key.Key_W, Qt.KeyboardModifier.ControlModifier)
    assert not manual.isVisible()
    assert window.desk is not None


def test_the_operator_gets_their_page_and_no_key_there_reaches_the_item(qtbot, tmp_path):
    save_policy(sequence(load_problem(EXAMPLES / "gate-b.screener")).published(), tmp_path / "gate.policy")
    window = CheckpointWindow(tmp_path / "gate.policy", tmp_path / "station")
    qtbot.addWidget(window)
    activate(qtbot, window)
    window.pages.sheet.fields[0].setText("Ana")
    qtbot.keyClick(window.pages.sheet.fields[0], Key.Key_Return)
    qtbot.waitUntil(lambda: window.view is not None)
    item = window.shift.item

    manual = press_f1(qtbot, window)
    assert manual.reader.section.title == "At the checkpoint"
    for key in (Key.Key_1, Key.Key_F6, Key.Key_F12, Key.Key_Escape):
        qtbot.keyClick(manual.reader, key)
    window.scanner.settle()
    assert not manual.isVisible()
    assert (window.shift.item, window.pages.sheet) == (item, None)

    activate(qtbot, window)
    qtbot.keyClick(window, Key.Key_F10)
    assert press_f1(qtbot, window).reader.section.title == "Running a station"
