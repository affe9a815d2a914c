"""The bars above and below the item: where and under what it is screened, and what else can be done."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QLocale, QTime, Signal
from PySide6.QtGui import QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import QFrame, QSizePolicy

from screener_core.workflows.station.language import Language
from screener_gui.checkpoint.buttons import SMALLEST_TARGET, KeyButton
from screener_gui.checkpoint.lettering import line
from screener_gui.theme import MEDIUM, SEMIBOLD, Tone, font
from screener_gui.widgets import STRETCH, Badge, clear_layout, row

MARGIN = 32
REFERENCE, PARK, PARKED, VOID, INSPECTION, SENSORS = "F3", "F4", "F5", "F6", "F7", "F8"
HELP, LANGUAGE, SUPERVISOR, SIGN_OUT = "F1", "F9", "F10", "F12"
_ITEM_TOOLS = (HELP, REFERENCE, PARK, PARKED, VOID, INSPECTION, SENSORS)
_STATION_TOOLS = (LANGUAGE, SUPERVISOR, SIGN_OUT)
_TOOL_TYPE_SIZES = (15, 14, 13, 12, 11)


class TitleBar(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.station, self.item = line("", 18, SEMIBOLD), line("", 18, SEMIBOLD)
        self.policy, self.code, self.operator, self.clock = (line("", 15, tone="muted") for _ in range(4))
        self.trust = Badge()
        self.trust.setFont(font(14, MEDIUM))
        for label in (self.item, self.clock):
            label.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        self.setProperty("surface", "bar")
        self.setFixedHeight(52)
        left, right = (
            (self.station, self.policy, self.trust),
            (self.item, self.code, self.operator, self.clock),
        )
        row(*left, STRETCH, *right, gap=16, on=self).setContentsMargins(MARGIN, 0, MARGIN, 0)
        self.show_time()

    def show_trust(self, words: str, tone: Tone, icon: str) -> None:
        if words != self.trust.text():
            self.trust.set_badge(words, tone, icon)

    def show_time(self) -> None:
        twelve_hours = "a" in QLocale().timeFormat(QLocale.FormatType.ShortFormat).lower()
        self.clock.setText(QLocale().toString(QTime.currentTime(), "h:mm AP" if twelve_hours else "HH:mm"))


class ToolBar(QFrame):
    """Each tool is on a function key, which no answer and no scanner uses."""

    wanted = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[str, KeyButton] = {}
        self._language: Language | None = None
        self.setProperty("surface", "bar")
        self.setFixedHeight(SMALLEST_TARGET + 4)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._row = row(gap=2, on=self)
        self._row.setContentsMargins(MARGIN - 4, 2, MARGIN - 4, 2)
        for key in (*_ITEM_TOOLS, *_STATION_TOOLS):
            shortcut = QShortcut(QKeySequence(key), self)
            shortcut.setAutoRepeat(False)
            shortcut.activated.connect(partial(self._press, key))

    def show_tools(self, say: Language, words: Mapping[str, str], usable: set[str]) -> None:
        """A tool with no words is hidden."""
        if say is not self._language:
            self._make_buttons(say)
        for key, button in self.buttons.items():
            if button.words != words.get(key, ""):
                button.set_words(words.get(key, ""))
            button.setVisible(key in words)
            button.setEnabled(key in usable and key in words)
        self._fit_type()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_type()

    def _fit_type(self) -> None:
        """All tools share the largest type that keeps each on one line. Failing that, each makes do."""
        shown = [button for button in self.buttons.values() if button.words]
        room = self.width() - 2 * self._row.contentsMargins().left() - len(shown) * self._row.spacing()
        fitting = (size for size in _TOOL_TYPE_SIZES if sum(one.least_width(size) for one in shown) <= room)
        size = next(fitting, None)
        for button in shown:
            button.set_type_size(size or _TOOL_TYPE_SIZES[-1])
            button.setMinimumWidth(max(SMALLEST_TARGET, button.least_width(size) if size else 0))

    def _make_buttons(self, say: Language) -> None:
        self._language = say
        clear_layout(self._row)
        for key in (*_ITEM_TOOLS, *_STATION_TOOLS):
            if key == _STATION_TOOLS[0]:
                self._row.addStretch()
            self.buttons[key] = KeyButton("", key, "tool", _TOOL_TYPE_SIZES[0], say)
            self.buttons[key].clicked.connect(self._take_click)
            self._row.addWidget(self.buttons[key])

    def _press(self, key: str) -> None:
        self.buttons[key].click()

    def _take_click(self) -> None:
        if isinstance(button := self.sender(), KeyButton):
            self.wanted.emit(button.key)
