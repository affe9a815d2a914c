"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu, QMessageBox

from screener_gui.analyst.shell import autosave, recent
from screener_gui.analyst.shell.appearance import choose_mode
from screener_gui.analyst.shell.dialogs import tell
from screener_gui.analyst.shell.examples import examples
from screener_gui.analyst.study import State
from screener_gui.help import FIRST_PAGE, PANE_PAGES, SPREADSHEET_PAGE, show_manual
from screener_gui.theme import Mode, theme
from screener_gui.widgets import no_mnemonic

if TYPE_CHECKING:
    from screener_gui.analyst.shell.desk import Desk
    from screener_gui.analyst.shell.window import AnalystWindow

_MODES: dict[Mode, str] = {"system": "Follow the &system", "light": "&Light", "dark": "&Dark"}
_PANE_KEYS = [*(f"Ctrl+{digit}" for digit in "1234567890"), *(f"Alt+{digit}" for digit in "1234567890")]


class Menus(QObject):
    def __init__(self, window: "AnalystWindow") -> None:
        super().__init__(window)
        self._window = window
        self._project_actions: list[QAction] = []
        bar = window.menuBar()
        self._fill_file(bar.addMenu("&File"))
        self._fill_edit(bar.addMenu("&Edit"))
        self._fill_study(bar.addMenu("&Study"))
        self._fill_view(bar.addMenu("&View"))
        self._fill_help(bar.addMenu("&Help"))

    def refresh(self) -> None:
        desk = self._window.desk
        if desk and self._view.actions()[0] is self._after_panes:
            self._list_panes(desk)
        for action in self._project_actions:
            action.setEnabled(desk is not None)
        history = desk.document.history if desk else None
        for action, verb, edit in (
            (self._undo, "&Undo", history.undoText() if history else ""),
            (self._redo, "&Redo", history.redoText() if history else ""),
        ):
            action.setText(f"{verb}: {no_mnemonic(edit)}" if edit else verb)
            action.setEnabled(bool(edit))
        studies = desk.workspace.studies.values() if desk else ()
        self._stop.setEnabled(any(study.state is State.BUSY for study in studies))
        self._problem.setEnabled(bool(desk and desk.document.review.faults))

    def _fill_file(self, menu: QMenu) -> None:
        window = self._window
        _add(menu, "&New project", window.new_project, "Ctrl+N")
        _add(menu, "Start from a s&preadsheet…", window.choose_spreadsheet, "Ctrl+Shift+N")
        _add(menu, "&Open…", window.choose_project, "Ctrl+O")
        _add(menu, "Open a packed pro&ject…", window.choose_pack)
        self._recent = menu.addMenu("Open &recent")
        self._recent.aboutToShow.connect(self._list_recent)
        self._unsaved = menu.addMenu("Recover &unsaved work")
        menu.aboutToShow.connect(self._list_unsaved)
        samples = menu.addMenu("Open &example")
        for example in examples():
            _add(samples, no_mnemonic(example.name), partial(window.open_file, example.path))
        menu.addSeparator()
        self._project_actions += [
            _add(menu, "&Save", window.save, "Ctrl+S"),
            _add(menu, "Save &as…", window.save_as, "Ctrl+Shift+S"),
            _add(menu, "Pack project with its &data…", window.pack),
            _add(menu, "&Close project", window.close_project, "Ctrl+W"),
        ]
        menu.addSeparator()
        _add(menu, "Open the chec&kpoint", window.open_checkpoint)
        menu.addSeparator()
        _add(menu, "&Quit", window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _list_recent(self) -> None:
        self._recent.clear()
        paths = recent.recent_projects()
        for number, path in enumerate(paths, 1):
            _add(self._recent, f"&{number}  {no_mnemonic(str(path))}", partial(self._window.open_file, path))
        self._recent.addSeparator()
        _add(self._recent, "&Clear this list", self._forget_recent).setEnabled(bool(paths))

    def _list_unsaved(self) -> None:
        self._unsaved.clear()
        for copy, work in autosave.left_behind().items():
            _add(self._unsaved, no_mnemonic(autosave.described(work)), partial(self._window.recover, copy))
        self._unsaved.setEnabled(not self._unsaved.isEmpty())

    def _forget_recent(self) -> None:
        recent.forget_all()
        self._window.start.list_recent()

    def _fill_edit(self, menu: QMenu) -> None:
        self._undo = self._add_for_desk(menu, "&Undo", lambda desk: desk.undo(), "Ctrl+Z")
        self._redo = self._add_for_desk(menu, "&Redo", lambda desk: desk.redo(), "Ctrl+Shift+Z", "Ctrl+Y")
        menu.addSeparator()
        # The shortcuts are only shown: each editor takes these keys itself.
        for text, letter in (("Cu&t", "X"), ("&Copy", "C"), ("&Paste", "V")):
            shown = QKeySequence(f"Ctrl+{letter}").toString(QKeySequence.SequenceFormat.NativeText)
            self._project_actions.append(_add(menu, f"{text}\t{shown}", partial(_press_control, letter)))

    def _fill_study(self, menu: QMenu) -> None:
        self._add_for_desk(menu, "&Solve", lambda desk: desk.solve(), "F5", "Ctrl+R")
        self._stop = self._add_for_desk(menu, "&Cancel", lambda desk: desk.cancel(), "Shift+F5", "Ctrl+.")
        menu.addSeparator()
        self._problem = self._add_for_desk(
            menu, "Go to the next &problem", lambda desk: desk.show_fault(), "F8"
        )

    def _fill_view(self, menu: QMenu) -> None:
        self._view, self._after_panes = menu, menu.addSeparator()
        modes = QActionGroup(menu)
        for mode, text in _MODES.items():
            action = modes.addAction(_add(menu, text, partial(choose_mode, mode)))
            action.setCheckable(True)
            action.setChecked(mode == theme().mode)

    def _list_panes(self, desk: "Desk") -> None:
        for (key, button), keys in zip(desk.rail.buttons.items(), _PANE_KEYS, strict=False):
            action = self._add_for_desk(self._view, button.pane.title, partial(_show_pane, key), keys)
            self._view.insertAction(self._after_panes, action)

    def _fill_help(self, menu: QMenu) -> None:
        inform = partial(tell, self._window, icon=QMessageBox.Icon.NoIcon)
        about = (
            f"Screener {QCoreApplication.applicationVersion()}\n\n"
            "Finds the cheapest way to decide clear or deny, and runs it at the checkpoint. "
            "It uses no network: your files stay on this computer."
        )
        _add(menu, "&Help on this pane", self._show_help, "F1")
        _add(menu, "&Manual", partial(show_manual, self._window))
        _add(menu, "&About Screener", partial(inform, about)).setMenuRole(QAction.MenuRole.AboutRole)

    def _show_help(self) -> None:
        window = self._window
        without_project = SPREADSHEET_PAGE if window.steps else FIRST_PAGE
        show_manual(window, PANE_PAGES[window.desk.shown.key] if window.desk else without_project)

    def _add_for_desk(self, menu: QMenu, text: str, act: Callable[["Desk"], None], *keys: str) -> QAction:
        action = _add(menu, text, lambda: act(self._window.desk) if self._window.desk else None, *keys)
        self._project_actions.append(action)
        return action


def _add(menu: QMenu, text: str, act: Callable[[], object], *keys: str) -> QAction:
    action = menu.addAction(text)
    action.setShortcuts([QKeySequence(one) for one in keys])
    action.triggered.connect(lambda: act())
    return action


def _show_pane(key: str, desk: "Desk") -> None:
    desk.show_pane(key)


def _press_control(letter: str) -> None:
    if focused := QApplication.focusWidget():
        event = QKeyEvent(QEvent.Type.KeyPress, ord(letter), Qt.KeyboardModifier.ControlModifier)
        QApplication.sendEvent(focused, event)
