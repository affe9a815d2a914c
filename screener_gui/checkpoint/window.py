"""The checkpoint's window: opens a policy and screens items under it."""

from pathlib import Path

from PySide6.QtCore import QLocale, QSettings, Qt, QTime, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFileDialog, QFrame, QMainWindow, QWidget

from screener_core.model.faults import InputError
from screener_core.workflows.policies import POLICY_SUFFIX, load_policy
from screener_gui.checkpoint.desk import Desk
from screener_gui.checkpoint.lettering import line
from screener_gui.checkpoint.view import ScreeningView
from screener_gui.theme import SEMIBOLD
from screener_gui.widgets import STRETCH, Button, EmptyState, Notice, clear_layout, column, row

_LAST_POLICY = "checkpoint/last_policy"
_MARGIN = 32


class CheckpointWindow(QMainWindow):
    """With no `policy_path` it offers the last policy, but opens none unasked: it may be the wrong one."""

    def __init__(self, policy_path: Path | None = None) -> None:
        super().__init__()
        self.view: ScreeningView | None = None
        self.notice = Notice()
        self._body = column()
        page = column(self.notice, (self._body, 1), gap=12)
        page.setContentsMargins(_MARGIN, 20, _MARGIN, 24)
        self.setCentralWidget(QWidget())
        column(self._title_bar(), (page, 1), gap=0, on=self.centralWidget())
        self.setWindowTitle("Screener checkpoint")
        self.setMinimumSize(1000, 620)
        self.resize(1280, 680)
        QShortcut(QKeySequence.StandardKey.Open, self).activated.connect(self.change_policy.click)
        QShortcut(QKeySequence("F11"), self).activated.connect(self._toggle_full_screen)
        self._offer_to_open()
        if policy_path is not None:
            self.open_policy(policy_path)

    def open_policy(self, path: Path) -> None:
        """A file that cannot be used gets a message, and the policy in use stays."""
        try:
            policy = load_policy(path)
        except InputError as error:
            self.notice.show_message(str(error), action=("Dismiss", self._dismiss) if self.view else None)
            return
        QSettings().setValue(_LAST_POLICY, str(path.absolute()))
        clear_layout(self._body)
        # Opening a policy again must not be a way to draw again.
        desk = Desk(policy, draw=self.view.desk.screening.draw if self.view else None)
        self.view = ScreeningView(desk)
        desk.setParent(self.view)
        desk.changed.connect(self._show_item)
        self._body.addWidget(self.view)
        self._name.setText(policy.name or path.stem)
        self._file.setText(path.name)
        self.setWindowTitle(f"{self._name.text()} – Screener checkpoint")
        self._show_item()
        self.view.show()  # At once, or the first key would miss it.
        self.view.setFocus()

    def _title_bar(self) -> QFrame:
        self._name = line("Checkpoint", 18, SEMIBOLD)
        self._file = line("", 15, tone="muted")
        self.change_policy = Button("Open a policy…", "link", on_click=self._choose_policy)
        self.change_policy.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.item = line("", 18, SEMIBOLD)
        self.clock = line("", 15, tone="muted")
        ticker = QTimer(self, interval=1000)
        ticker.timeout.connect(self._show_time)
        ticker.start()
        self._show_time()
        bar = QFrame()
        bar.setProperty("surface", "bar")
        bar.setFixedHeight(56)
        parts = (self._name, self._file, self.change_policy)
        row(*parts, STRETCH, self.item, self.clock, gap=16, on=bar).setContentsMargins(_MARGIN, 0, _MARGIN, 0)
        return bar

    def _offer_to_open(self) -> None:
        last = _last_policy()
        choose = Button("Open a policy…", "outlined" if last else "filled", on_click=self._choose_policy)
        again = [Button(f"Open {last.name}", "filled", on_click=self._open_last)] if last else []
        buttons = (*again, choose)
        for button in buttons:
            button.setAutoDefault(True)  # So that Enter presses it.
        advice = "Open the policy file that your analyst published for this checkpoint."
        self._body.addWidget(EmptyState("shield", "No policy is open", advice, actions=buttons))
        self.change_policy.hide()
        buttons[0].setFocus()

    def _open_last(self) -> None:
        self.open_policy(Path(str(QSettings().value(_LAST_POLICY, ""))))

    def _choose_policy(self) -> None:
        kinds = f"Policies (*{POLICY_SUFFIX});;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self, "Open a policy", str(_last_policy() or ""), kinds)
        if name:
            self.open_policy(Path(name))
        if self.view:
            self.view.setFocus()

    def _show_item(self) -> None:
        assert self.view is not None
        desk = self.view.desk
        self.notice.clear()
        self.item.setText(f"Item {desk.item:,}")
        self.change_policy.show()
        # An item ends under the policy that it began with.
        self.change_policy.setEnabled(not desk.screening.steps)

    def _dismiss(self) -> None:
        self.notice.clear()
        if self.view:
            self.view.setFocus()

    def _show_time(self) -> None:
        self.clock.setText(QLocale().toString(QTime.currentTime(), _clock_format()))

    def _toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)


def _clock_format() -> str:
    return "h:mm AP" if "a" in QLocale().timeFormat(QLocale.FormatType.ShortFormat).lower() else "HH:mm"


def _last_policy() -> Path | None:
    name = QSettings().value(_LAST_POLICY, "")
    return Path(str(name)) if name else None
