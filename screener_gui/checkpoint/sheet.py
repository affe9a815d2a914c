"""A page that takes the place of the item: a question to the operator, a form, a menu or a stop."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QGridLayout, QLineEdit, QProgressBar, QSizePolicy, QWidget

from screener_core.model.faults import InputError
from screener_core.workflows import Progress
from screener_core.workflows.station.language import Language
from screener_gui.checkpoint import keys
from screener_gui.checkpoint.buttons import KeyButton, Look
from screener_gui.checkpoint.lettering import line, paragraph
from screener_gui.checkpoint.station_desk import Action
from screener_gui.jobs import JobRunner
from screener_gui.theme import MEDIUM, SEMIBOLD, Tone, font
from screener_gui.widgets import STRETCH, IconLabel, Notice, column, row, scrolling

Watch = Callable[[float], None]

TAKES_SCANS = "takes_scans"
MENU_KEYS = "123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_WIDTH = 880


class Sheet(QWidget):
    """An InputError from any of its actions is shown on it, and what was typed stays."""

    busy_changed = Signal()

    def __init__(self, say: Language, guard: keys.PressGuard, title: str, icon: str, tone: Tone) -> None:
        super().__init__()
        self.say, self._guard, self._source = say, guard, keys.POINTER
        self.fields: list[QLineEdit] = []
        self.on_scan: Callable[[str], object] | None = None
        self._actions: dict[KeyButton, Action] = {}
        self._done: Callable[[Any], object] = bool
        self.notice = Notice()
        self.notice.label.setFont(font(17))
        self.job = JobRunner(self)
        self.job.busy_changed.connect(self._show_busy)
        self.job.progressed.connect(self._show_progress)
        self.job.finished.connect(self._finish)
        self.job.failed.connect(self._fail)
        self._lay_out(title, icon, tone)
        self.setAccessibleName(title)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def _lay_out(self, title: str, icon: str, tone: Tone) -> None:
        self._content, self._buttons, page = QWidget(), QWidget(), QWidget()
        self._body, self._menu, self._button_row = (
            column(gap=10),
            QGridLayout(),
            row(STRETCH, gap=12, on=self._buttons),
        )
        self._menu.setSpacing(10)
        column(self._body, self._menu, STRETCH, gap=16, on=self._content)
        self._area = scrolling(self._content)
        self._bar = QProgressBar()
        self._bar.setAccessibleName(self.say("Working…"))
        self._stop = KeyButton(self.say("Stop"), keys.START_OVER, "outlined", 18, self.say)
        self._stop.setFixedHeight(60)
        self._stop.clicked.connect(self.job.cancel)
        self._working = QWidget()
        row(self._stop, line(self.say("Working…"), 18), (self._bar, 1), gap=20, on=self._working)
        heading = row(IconLabel(icon, tone, 34), (paragraph(title, 30, SEMIBOLD), 1), gap=14)
        column(heading, (self._area, 1), self.notice, self._buttons, self._working, gap=14, on=page)
        self._working.hide()
        page.setMaximumWidth(_WIDTH)
        row(STRETCH, (page, 100), STRETCH, gap=0, on=self).setContentsMargins(0, 8, 0, 0)

    def text(self, words: str, tone: Tone = "muted") -> None:
        self._body.addWidget(paragraph(words, 18, tone=tone))

    def field(
        self, label: str, text: str = "", *, secret: bool = False, takes_scans: bool = True
    ) -> QLineEdit:
        """Without `takes_scans`, a scanner's Enter does not send the form."""
        field = QLineEdit(text)
        field.setFont(font(24, MEDIUM))
        field.setStyleSheet("min-height: 48px")
        field.setAccessibleName(label)
        field.setProperty(TAKES_SCANS, takes_scans)
        field.selectAll()
        if secret:
            field.setEchoMode(QLineEdit.EchoMode.Password)
        self._body.addLayout(column(4, line(label, 16, MEDIUM), field, gap=4))
        self.fields.append(field)
        return field

    def menu(self, *entries: tuple[str, Action]) -> None:
        columns = 1 if len(entries) <= 4 else 2
        for place, (key, (words, action)) in enumerate(zip(MENU_KEYS, entries, strict=False)):
            button = self._key_button(words, key, action, "outlined")
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self._menu.addWidget(button, *divmod(place, columns))

    def submit(self, words: str, action: Action) -> None:
        self._button_row.addWidget(self._key_button(words, keys.NEXT_ITEM, action, "filled"))

    def other(self, words: str, action: Action) -> None:
        self._button_row.addWidget(self._key_button(words, keys.OVERRIDE, action, "outlined"))

    def escape(self, words: str, action: Action) -> None:
        self._button_row.insertWidget(0, self._key_button(words, keys.START_OVER, action, "outlined"))

    def _key_button(self, words: str, key: str, action: Action, look: Look) -> KeyButton:
        button = KeyButton(words, key, look, 18, self.say)
        button.setFixedHeight(60)
        button.clicked.connect(self._take_click)
        self._actions[button] = action
        return button

    def tell(self, words: str) -> None:
        self.notice.show_message(words, "info")

    def take_focus(self) -> None:
        (self.fields[0] if self.fields and not self.job.busy else self).setFocus()

    def do(self, action: Action) -> None:
        self.notice.clear()
        try:
            action()
        except InputError as error:
            self._fail(error)

    def run(
        self, work: Callable[[Watch], object], done: Callable[[Any], object], *, stoppable: bool = True
    ) -> None:
        """Slow work, off the window's thread. It is handed a function to tell how much is done."""

        def watched(progress: Progress) -> object:
            def watch(share: float) -> None:
                progress.check()
                progress.report(share)

            return work(watch)

        self._done = done
        self._bar.setRange(0, 0)
        self._stop.setVisible(stoppable)
        self.job.start(watched)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        name, focused = keys.key_name(event), QApplication.focusWidget()
        if self._guard.is_held(event) or not name:
            return
        if self.job.busy:
            if name == keys.START_OVER and self._stop.isVisible():
                self._guard.note(name)
                self.job.cancel()
            return
        if name == keys.NEXT_ITEM and self._moves_to_next_secret(focused):
            return
        by_key = next((button for button in self._actions if button.key == name), None)
        button = focused if name == keys.NEXT_ITEM and isinstance(focused, KeyButton) else by_key
        self._source = name
        try:
            if button:
                button.click()
        finally:
            self._source = keys.POINTER

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        self._guard.note_release(event)

    def focusNextPrevChild(self, forwards: bool) -> bool:
        moved = super().focusNextPrevChild(forwards)
        if (focused := self.focusWidget()) and self._content.isAncestorOf(focused):
            self._area.ensureWidgetVisible(focused)
        return moved

    def _moves_to_next_secret(self, focused: QWidget | None) -> bool:
        """Enter goes on to a passphrase that is still to be typed."""
        later = self.fields[self.fields.index(focused) + 1 :] if isinstance(focused, QLineEdit) else []
        empty = [one for one in later if one.echoMode() == QLineEdit.EchoMode.Password and not one.text()]
        if empty:
            empty[0].setFocus()
        return bool(empty)

    def _take_click(self) -> None:
        if isinstance(button := self.sender(), KeyButton) and self._guard.admits(self._source):
            self.do(self._actions[button])

    def _show_busy(self, busy: bool) -> None:
        self.setFocus()
        self._content.setEnabled(not busy)
        self._buttons.setVisible(not busy)
        self._working.setVisible(busy)
        self.take_focus()
        self.busy_changed.emit()

    def _show_progress(self, share: float) -> None:
        self._bar.setRange(0, 1000)
        self._bar.setValue(round(1000 * share))

    def _finish(self, result: object) -> None:
        self.do(lambda: self._done(result))

    def _fail(self, error: BaseException) -> None:
        if not isinstance(error, InputError):
            raise error
        self.notice.show_message(self.say.error(error))
        self.take_focus()
        if self.fields:
            self.fields[0].selectAll()
