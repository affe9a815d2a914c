"""Screening one item after another: all of the checkpoint below its title bar."""

from collections.abc import Callable, Hashable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QLineEdit, QSizePolicy, QWidget

from screener_gui.checkpoint import keys
from screener_gui.checkpoint.asking import AskingStage, form_of
from screener_gui.checkpoint.buttons import SMALLEST_TARGET, KeyButton, Look
from screener_gui.checkpoint.desk import Desk
from screener_gui.checkpoint.history import History
from screener_gui.checkpoint.terms import terms_for
from screener_gui.checkpoint.verdict import VerdictStage
from screener_gui.widgets import STRETCH, column, row

_STAGE_SHARE, _HISTORY_SHARE = 5, 2


class ScreeningView(QWidget):
    """`scale` is 1 at a checkpoint, and less where the view shares a window."""

    override_wanted = Signal()
    stage: AskingStage | VerdictStage

    def __init__(self, desk: Desk, scale: float = 1.0, guard: keys.PressGuard | None = None) -> None:
        super().__init__()
        self.desk, self._scale = desk, scale
        self._guard, self._source = guard or keys.PressGuard(), keys.POINTER
        self._actions: dict[KeyButton, Callable[[], None]] = {}
        self.back = self._control("Back", keys.BACK, desk.back, icon="back")
        self.no_answer = self._control("No answer", keys.NO_ANSWER, desk.refuse)
        self.start_over = self._control("Start over", keys.START_OVER, desk.start_over)
        self.override = self._control("Override…", keys.OVERRIDE, self.override_wanted.emit)
        self.next_item = self._control("Next item", keys.NEXT_ITEM, desk.next_item, "filled")
        self.history = History(scale)
        self._asking: dict[Hashable, AskingStage] = {}
        self._verdict = VerdictStage(scale)
        self._staged: QWidget | None = None
        self._moment: object = None
        self._lay_out()
        self._add_stage(self._verdict)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        desk.changed.connect(self._take_change)
        self._show_item()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        name = keys.key_name(event)
        if self._guard.is_held(event):
            return
        self._source = name
        try:
            event.setAccepted(bool(name) and self._take_key(name))
        finally:
            self._source = keys.POINTER

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        self._guard.note_release(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        if event.reason() != Qt.FocusReason.BacktabFocusReason:
            self._focus_field()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_controls()

    def _focus_field(self) -> None:
        if isinstance(self.stage, AskingStage) and (field := self.stage.input.focusProxy()):
            field.setFocus()

    def _take_key(self, name: str) -> bool:
        focused = self.focusWidget()
        # On a checklist Space ticks, and Enter records wherever the focus is.
        if name == keys.NEXT_ITEM and isinstance(focused, KeyButton) and not focused.isCheckable():
            focused.click()
            return True
        for button in self._actions:
            if button.key == name and not button.isHidden():
                button.click()
                return True
        return isinstance(self.stage, AskingStage) and self.stage.input.take_key(name)

    def _control(
        self, words: str, key: str, action: Callable[[], None], look: Look = "outlined", icon: str = ""
    ) -> KeyButton:
        say = self.desk.say
        button = KeyButton(say(words), key, look, max(14, round(18 * self._scale)), say, icon)
        button.setFixedHeight(max(SMALLEST_TARGET, round(60 * self._scale)))
        button.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        button.clicked.connect(self._take_click)
        self._actions[button] = action
        return button

    def _lay_out(self) -> None:
        # These keep their room when hidden, so that however narrow the window, nothing slides under a finger.
        for button in (self.no_answer, self.override, self.next_item):
            keeping = button.sizePolicy()
            keeping.setRetainSizeWhenHidden(button is not self.override or self.desk.can_override)
            button.setSizePolicy(keeping)
        gap = round(24 * self._scale)
        self._stage_place, ending = column(), QGridLayout()
        ending.addLayout(row(self.override, self.next_item, gap=gap // 2), 0, 0)
        ending.addWidget(self.start_over, 0, 0, Qt.AlignmentFlag.AlignRight)
        self._controls = QWidget()
        row(self.back, self.no_answer, STRETCH, ending, gap=gap // 2, on=self._controls)
        # Measured once, so that the controls stay put when "No answer" becomes "No reading".
        self._controls_width = self._controls.sizeHint().width()
        self.history.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(gap)
        self._grid.addLayout(self._stage_place, 0, 0)
        self._grid.setRowStretch(0, 1)
        self._grid.setColumnStretch(0, _STAGE_SHARE)
        self._arrangement: tuple[bool, bool] | None = None
        self._place_controls()

    def _place_controls(self) -> None:
        """Where the stage is too narrow for them, they run on under the list of answers."""
        listed = not self.desk.screening.policy.site.hide_answers
        stage = (self.width() - self._grid.spacing()) * _STAGE_SHARE // (_STAGE_SHARE + _HISTORY_SHARE)
        run_on = listed and stage < self._controls_width
        if self._arrangement == (listed, run_on):
            return
        self._arrangement = listed, run_on
        for part in (self._controls, self.history):
            self._grid.removeWidget(part)
        self._grid.addWidget(self._controls, 1, 0, 1, 2 if run_on else 1)
        self._grid.addWidget(self.history, 0, 1, 1 if run_on else 2, 1)
        self._grid.setColumnStretch(1, _HISTORY_SHARE if listed else 0)
        self.history.setHidden(not listed)

    def _take_click(self) -> None:
        button = self.sender()
        # Going back decides nothing, so it may be as quick as the operator likes.
        if isinstance(button, KeyButton) and (button is self.back or self._guard.admits(self._source)):
            self._actions[button]()

    def _take_answer(self, label: str) -> None:
        if self._guard.admits(self._source):
            self.desk.answer(label)

    def _take_change(self) -> None:
        self._show_item()
        # With the focus on no button, a stray Space or Enter answers nothing.
        self.setFocus()
        self._focus_field()

    def _show_item(self) -> None:
        screening, say = self.desk.screening, self.desk.say
        decided = screening.verdict is not None
        stage = self._filled_stage()
        if stage is not self._staged:
            self._put_up(stage)
        if isinstance(stage, AskingStage) and screening.next_test:
            self.no_answer.set_words(say(terms_for(screening.next_test).nothing), stage.input.no_answer_key)
        self.setAccessibleName(self.stage.accessibleName())
        self.back.setEnabled(self.desk.can_go_back)
        self.start_over.setEnabled(bool(screening.steps))
        self.no_answer.setHidden(decided)
        self.start_over.setHidden(decided)
        self.next_item.setHidden(not decided)
        self.override.setHidden(not (decided and self.desk.can_override))
        self._place_controls()
        if not screening.policy.site.hide_answers:
            self.history.show_screening(screening, say)

    def _filled_stage(self) -> AskingStage | VerdictStage:
        """Stages are kept and filled again, since making one would take most of the time from a key."""
        screening, say = self.desk.screening, self.desk.say
        before, self._moment = self._moment, (self.desk.code, screening.events)
        if (test := screening.next_test) is None:
            self._verdict.show_desk(self.desk)
            return self._verdict
        if (form := form_of(test, say)) not in self._asking:
            self._asking[form] = AskingStage(test, self._guard, say, self._scale)
            self._asking[form].input.given.connect(self._take_answer)
            self._add_stage(self._asking[form])
        self._asking[form].show_screening(screening, say)
        if self._moment != before:  # Taking the item's reference must not undo the ticks.
            self._asking[form].input.reset()
        return self._asking[form]

    def _add_stage(self, stage: QWidget) -> None:
        stage.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        stage.hide()
        self._stage_place.addWidget(stage)

    def _put_up(self, stage: AskingStage | VerdictStage) -> None:
        if self._staged:
            self._staged.hide()
        self.stage = self._staged = stage
        stage.show()  # At once, so that a field on it gets the very next key.
        self._order_tabs()

    def _order_tabs(self) -> None:
        previous: QWidget = self
        for control in (
            *self.stage.findChildren(QLineEdit),
            *self.stage.findChildren(KeyButton),
            *self._actions,
        ):
            self.setTabOrder(previous, control)
            previous = control
