"""The checkpoint's window: its bars and tools, the barcode scanner, and full screen."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from time import monotonic

from PySide6.QtCore import QEvent, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QLineEdit, QMainWindow, QWidget

from screener_core.model.faults import InputError
from screener_core.model.numbers import parse_number
from screener_core.workflows.station.setup import Supervisor
from screener_core.workflows.station.work import Item
from screener_gui.checkpoint import bars, keys, status, tasks
from screener_gui.checkpoint.asking import AskingStage
from screener_gui.checkpoint.buttons import KeyButton
from screener_gui.checkpoint.checklist import Checklist
from screener_gui.checkpoint.inputs import InputArea
from screener_gui.checkpoint.number import NumberEntry
from screener_gui.checkpoint.pages import Pages
from screener_gui.checkpoint.scanner import Scanner
from screener_gui.checkpoint.sheet import TAKES_SCANS
from screener_gui.checkpoint.shift import Mode, Shift
from screener_gui.checkpoint.supervisor.home import home_page
from screener_gui.checkpoint.supervisor.office import Office
from screener_gui.checkpoint.terms import language_name
from screener_gui.checkpoint.view import ScreeningView
from screener_gui.help import OPERATOR_PAGE, SUPERVISOR_PAGE, show_manual
from screener_gui.theme import font
from screener_gui.widgets import Notice, column
from screener_gui.widgets.notices import Level

_SUPERVISOR_IDLE_SECONDS = 300
_SHORTEST_REFERENCE = 3
_SHORTEST_RETAIL_BARCODE = 8
_TASKS = {
    bars.REFERENCE: tasks.reference,
    bars.PARK: tasks.park,
    bars.PARKED: tasks.parked,
    bars.VOID: tasks.void,
    bars.INSPECTION: tasks.inspection,
    bars.SENSORS: tasks.sensors,
    bars.SIGN_OUT: tasks.sign_out,
    keys.OVERRIDE: tasks.override,
}


class CheckpointWindow(QMainWindow):
    """`policy_path` is offered to the station, which otherwise runs the policy that it has.

    `folder` holds the station's settings and journal, if not the usual one.
    """

    def __init__(self, policy_path: Path | None = None, folder: Path | None = None) -> None:
        super().__init__()
        self.title_bar, self.tools, self.pages = bars.TitleBar(), bars.ToolBar(), Pages()
        self.notice, self.warning = Notice(), Notice()
        self.shift, self.scanner = Shift(self.pages, folder), Scanner(self)
        self._may_close, self._last_change, self._day = False, monotonic(), ""
        self._before_key: Item | None = None
        self._slow_scanner_seen = False
        self._ticked_before_key: set[str] = set()
        self._lay_out()
        self._connect()
        self.shift.brought = policy_path
        self.shift.carry_on()

    @property
    def view(self) -> ScreeningView | None:
        return self.pages.view

    def open_policy(self, path: Path) -> None:
        """A file that cannot be used gets a message, and the policy in force stays."""
        self.shift.brought = path
        if not self.pages.busy:
            self.shift.carry_on()

    def _lay_out(self) -> None:
        for notice in (self.notice, self.warning):
            notice.label.setFont(font(15))
        page = column(self.notice, self.warning, (self.pages, 1), gap=10)
        page.setContentsMargins(bars.MARGIN, 16, bars.MARGIN, 16)
        self.setCentralWidget(QWidget())
        column(self.title_bar, (page, 1), self.tools, gap=0, on=self.centralWidget())
        self.setMinimumSize(1000, 620)
        # The tools are at the very bottom, so the desktop's title bar must not push them off the screen.
        room, usual = self.screen().availableSize() - QSize(0, 40), QSize(1280, 680)
        self.resize(usual.boundedTo(room) if room.width() >= self.minimumWidth() else usual)

    def _connect(self) -> None:
        self.pages.changed.connect(self._refresh)
        self.shift.news.connect(self._show_news)
        self.shift.override_wanted.connect(self._override)
        self.tools.wanted.connect(self._use_tool)
        self.scanner.scanned.connect(self._take_scan)
        self.scanner.passing.connect(self._note_item)
        self.scanner.mistaken.connect(self._withdraw_key)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._watch_keys)
        for key, slot in (("Ctrl+O", self._ask_for_policy), ("F11", self._toggle_full_screen)):
            shortcut = QShortcut(QKeySequence(key), self)
            shortcut.setAutoRepeat(False)
            shortcut.activated.connect(slot)
        ticker = QTimer(self, interval=1000)
        ticker.timeout.connect(self.tick)
        ticker.start()

    def _refresh(self) -> None:
        shift, self._last_change = self.shift, monotonic()
        self._show_title()
        self.tools.show_tools(shift.say, self._tool_words(), self._usable_tools())
        warning = status.warnings(shift) if shift.mode in (Mode.ITEM, Mode.NO_ITEM) else ""
        if warning != self.warning.text():
            self.warning.show_message(warning, "warning")
        if shift.has_station:
            self.scanner.slow = shift.station.settings.slow_scanner or self._slow_scanner_seen
            self._keep_screen_as_set()

    def _show_title(self) -> None:
        shift, say, bar, item = self.shift, self.shift.say, self.title_bar, self.shift.item
        file = shift.admission.file if shift.admission else None
        earlier = item is not None and item.touched and (file is None or item.policy != file.digest)
        policy = item.screening.policy if item and earlier else file.policy if file else None
        bar.station.setText((shift.has_station and shift.station.settings.name) or say("Checkpoint"))
        bar.policy.setText(status.policy_title(policy, say) if policy else "")
        if file and file.verified and not earlier:
            bar.show_trust(say("Signed"), "accent", "shield")
        else:
            bar.show_trust(say("Earlier policy" if earlier else "Not verified"), "warning", "warning")
        bar.trust.setVisible(policy is not None)
        item = item if policy else None
        bar.item.setText(say("Item {number}", number=f"{item.number:,}") if item else "")
        bar.code.setText("  ·  ".join(filter(None, (item.code, item.reference))) if item else "")
        bar.operator.setText(shift.work.operator if shift.work else "")
        self.setWindowTitle(" – ".join(filter(None, (bar.policy.text(), say("Screener checkpoint")))))

    def _tool_words(self) -> dict[str, str]:
        shift, say, work = self.shift, self.shift.say, self.shift.work
        words = {
            bars.HELP: say("Help"),
            bars.LANGUAGE: language_name(say),
            bars.SUPERVISOR: say("Supervisor"),
        }
        if work is None or not work.operator:
            return words
        if shift.station.settings.references != "off":
            words[bars.REFERENCE] = say("Reference")
        if status.devices(shift):
            words[bars.SENSORS] = say("Sensors")
        return words | {
            bars.PARK: say("Park"),
            bars.PARKED: say("Parked: {count}", count=len(work.parked)),
            bars.VOID: say("Void"),
            bars.INSPECTION: say("Inspection"),
            bars.SIGN_OUT: say("Sign out"),
        }

    def _usable_tools(self) -> set[str]:
        shift = self.shift
        if self.pages.busy or shift.mode in (Mode.FORM, Mode.SUPERVISOR):
            return {bars.HELP}
        usable = {bars.HELP, bars.LANGUAGE, *([bars.SUPERVISOR] if shift.has_station else [])}
        if shift.work and shift.mode is not Mode.STOPPED:
            usable |= {bars.INSPECTION, bars.SIGN_OUT, *([bars.PARKED] if shift.work.parked else [])}
        if shift.mode is Mode.ITEM:
            usable |= {bars.REFERENCE, bars.PARK, bars.VOID, bars.SENSORS}
        return usable

    def _use_tool(self, key: str) -> None:
        if key == bars.HELP:
            self._show_help()
            return
        self.notice.clear()
        if key == bars.LANGUAGE:
            tasks.language(self.shift)
        elif key == bars.SUPERVISOR:
            self.shift.as_supervisor(lambda supervisor: home_page(Office(self.shift, supervisor)))
        elif self.shift.work:
            _TASKS[key](self.shift, self.shift.work)

    def _override(self) -> None:
        self._use_tool(keys.OVERRIDE)

    def _show_help(self) -> None:
        show_manual(self, SUPERVISOR_PAGE if self.shift.mode is Mode.SUPERVISOR else OPERATOR_PAGE)

    def _ask_for_policy(self) -> None:
        if bars.SUPERVISOR in self._usable_tools():
            self.shift.ask_for_policy()

    def _show_news(self, words: str, level: Level) -> None:
        if words or self.notice.text():
            self.notice.show_message(words, level)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        focused = self.focusWidget()
        if (
            isinstance(focused, KeyButton)
            and focused.parent() is self.tools
            and keys.key_name(event) == keys.NEXT_ITEM
        ):
            focused.click()

    def _watch_keys(self, _before: QWidget | None, focused: QWidget | None) -> None:
        if focused and focused.window() is self and not focused.property(TAKES_SCANS):
            focused.installEventFilter(self.scanner)

    def _entry(self) -> InputArea | None:
        stage = self.view.stage if self.view else None
        return stage.input if isinstance(stage, AskingStage) else None

    def _note_item(self) -> None:
        self._before_key, entry = self.shift.item, self._entry()
        self._ticked_before_key = entry.ticked if isinstance(entry, Checklist) else set()

    def _withdraw_key(self) -> None:
        """A scanner's first key was taken for a finger's. It is undone, and cannot happen a second time."""
        work, before, now = self.shift.work, self._before_key, self.shift.item
        if (
            work
            and before
            and now
            and now.number == before.number
            and now.answers[:-1] == before.answers != now.answers
        ):
            self._slow_scanner_seen = True
            self.shift.attempt(work.back)
        elif isinstance(field := self.focusWidget(), QLineEdit):
            field.backspace()
        if isinstance(entry := self._entry(), Checklist) and entry.ticked != self._ticked_before_key:
            self._slow_scanner_seen = True
            entry.tick_only(self._ticked_before_key)

    def _take_scan(self, text: str, entered: bool) -> None:
        shift, item = self.shift, self.shift.item
        if sheet := self.pages.sheet:
            if isinstance(field := self.focusWidget(), QLineEdit):
                field.insert(text)
            elif sheet.on_scan:
                sheet.do(partial(sheet.on_scan, text))
        elif self._takes_as_number(text, entered) or len(text) < _SHORTEST_REFERENCE:
            return
        elif shift.work and item and item.reference not in ("", text) and not item.verdict:
            tasks.reference(shift, shift.work, text)
        else:
            shift.attempt(partial(shift.take_reference, text))

    def _takes_as_number(self, text: str, entered: bool) -> bool:
        """An instrument may type its reading as a scanner does. Beside scanners, a person confirms it."""
        entry = self._entry()
        barcode = text.isdigit() and len(text) >= _SHORTEST_RETAIL_BARCODE
        if not isinstance(entry, NumberEntry) or barcode or parse_number(text) is None:
            return False
        entry.field.insert(text)
        if entered and self.shift.station.settings.references == "off":
            entry.take_key(keys.NEXT_ITEM)
        return True

    def tick(self) -> None:
        """Each second: the clock, a supervisor who walked away, and what a new day does to the policy."""
        shift = self.shift
        self.title_bar.show_time()
        if not shift.work or self.pages.busy or QApplication.activeModalWidget():
            return
        idle = monotonic() - self._last_change > _SUPERVISOR_IDLE_SECONDS
        if shift.mode is Mode.SUPERVISOR and shift.station.guarded and idle:
            shift.carry_on()
        elif shift.mode in (Mode.ITEM, Mode.NO_ITEM) and (day := str(shift.station.today())) != self._day:
            first, self._day = not self._day, day
            if not first:
                shift.carry_on()

    def _toggle_full_screen(self) -> None:
        shift = self.shift
        if not shift.has_station or self.pages.busy:
            return
        if not shift.station.settings.full_screen:
            with suppress(InputError):
                shift.station.enter_full_screen()
            self._keep_screen_as_set()
        else:
            shift.as_supervisor(self._leave_full_screen)

    def _leave_full_screen(self, supervisor: Supervisor) -> None:
        self.shift.attempt(partial(supervisor.configure, full_screen=False))

    def _keep_screen_as_set(self) -> None:
        if self.shift.station.settings.full_screen != self.isFullScreen():
            self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    @property
    def _locked_in(self) -> bool:
        shift = self.shift
        return shift.has_station and shift.station.guarded and shift.station.settings.full_screen

    def changeEvent(self, event: QEvent) -> None:
        """The desktop has its own ways out of full screen."""
        if event.type() == QEvent.Type.WindowStateChange and self._locked_in and not self.isFullScreen():
            QTimer.singleShot(0, self, self._keep_screen_as_set)
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        application = QApplication.instance()
        logging_off = isinstance(application, QApplication) and application.isSavingSession()
        if self._locked_in and not (self._may_close or logging_off):
            event.ignore()
            if not self.pages.busy:
                self.shift.as_supervisor(self._close_for)
            return
        if self.pages.sheet:
            self.pages.sheet.job.shutdown()
        self.shift.close()

    def _close_for(self, _supervisor: Supervisor) -> None:
        self._may_close = True
        self.close()
