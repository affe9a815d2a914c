"""The parts that vary numbers: the tornado, the sweep, wrong guesses, and each test's worth."""

from typing import cast

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from screener_core.planning.comparisons import bars_of
from screener_core.planning.queues.inputs import of_queue
from screener_core.policy.policy import Policy
from screener_core.workflows.findings import Finding
from screener_core.workflows.whatif.as_sheets import Sheet, comparison_sheet
from screener_core.workflows.whatif.asking import USUAL_SWING, Comparison, Range, WhatIf
from screener_core.workflows.whatif.wait_words import comparison_warnings
from screener_core.workflows.whatif.words import findings_of
from screener_core.workflows.words import percent
from screener_gui.analyst.document import Document
from screener_gui.analyst.whatif import drawings
from screener_gui.analyst.whatif.aim import AimChooser
from screener_gui.analyst.whatif.answer import Drawing
from screener_gui.analyst.whatif.part import Part, Work
from screener_gui.analyst.whatif.ranges import RangeChooser
from screener_gui.widgets import STRETCH, Button, ComboBox, ElidedLabel, Label, column, row


class Compared(Part[Comparison]):
    def tell(self, result: Comparison) -> list[Finding]:
        return findings_of(result)

    def warnings(self, result: Comparison) -> list[str]:
        return comparison_warnings(result)

    def sheet(self, finding: Finding) -> Sheet:
        assert self.shown
        return comparison_sheet(self.shown, finding)


class SwingChooser(QWidget):
    def __init__(self, words: str) -> None:
        super().__init__()
        self.box = ComboBox(
            "How far each input moves", ((percent(one), one) for one in (0.05, 0.1, 0.2, 0.5))
        )
        self.box.set_value(USUAL_SWING)
        row(Label(words, "caption"), self.box, on=self)

    @property
    def swing(self) -> float:
        return cast(float, self.box.value())


class TornadoPart(Compared):
    title = "Which input matters"
    question = "Which input matters most?"
    invitation = "Run moves every cost and guess down and up, one at a time, and ranks them by their effect."

    sweep_wanted = Signal(str)  # An input's key.

    def __init__(self, document: Document, aims: AimChooser) -> None:
        super().__init__(document, aims)
        self.swings = SwingChooser("Move each input by")
        about = "The one selected in the table, or else the one that matters most."
        self.sweep_button = Button("Sweep this input", "link", on_click=self._sweep, tooltip=about)
        column(row(self.swings, STRETCH, self.sweep_button), (self.area, 1), on=self)
        self.swings.box.chosen.connect(self.changed)
        self.changed.connect(self._offer_sweep)
        self._offer_sweep()

    def settings(self) -> object:
        return self.swings.swing

    def is_ranking(self) -> bool:
        return True

    def work(self) -> Work[Comparison]:
        swing = self.swings.swing
        return lambda what_if, progress: what_if.tornado(progress, swing)

    def draw(self, result: Comparison, most_rows: int) -> Drawing:
        return drawings.tornado(result, most_rows)

    def _offer_sweep(self) -> None:
        self.sweep_button.setVisible(bool(self.shown and self.shown.tried))

    def _sweep(self) -> None:
        if self.shown:
            at = max(self.answer.tables[0].currentIndex().row(), 0)
            self.sweep_wanted.emit(bars_of(self.shown)[at].input.key)


class SweepPart(Compared):
    title = "Sweep"
    question = "What changes as one number moves?"
    invitation = (
        "Run tries each value of one number, and finds where the best policy changes. "
        "For a number of the queue, it simulates the waits."
    )

    def __init__(self, document: Document, aims: AimChooser) -> None:
        super().__init__(document, aims)
        self.values = RangeChooser()
        column(row(self.values, STRETCH), (self.area, 1), on=self)
        self.values.changed.connect(self.changed)

    def refresh(self) -> None:
        self.values.offer(self.aims.all_inputs())

    def refusal(self) -> str:
        return self.values.refusal if self.values.range else "There is no number to vary yet."

    def settings(self) -> object:
        return self.values.range, self.document.project.queue if self._of_queue() else None

    def held_policy(self) -> Policy | None:
        return self.aims.policy if self._of_queue() else None

    def _of_queue(self) -> bool:
        values = self.values.range
        return values is not None and of_queue(values.key)

    def work(self) -> Work[Comparison]:
        values = cast(Range, self.values.range)
        return lambda what_if, progress: what_if.sweep(progress, values)

    def draw(self, result: Comparison, most_rows: int) -> Drawing:
        return (drawings.swept_waits if result.topic == "waits" else drawings.sweep)(result, most_rows)


class WrongPart(Compared):
    title = "If I am wrong"
    question = "What if I am wrong?"
    invitation = (
        "Run keeps one policy fixed while the truth differs, beside the policy that would then be best."
    )
    holds_a_policy = True

    def __init__(self, document: Document, aims: AimChooser) -> None:
        super().__init__(document, aims)
        self.values, self.swings = RangeChooser("Each guess in turn"), SwingChooser("by")
        self.policy = ElidedLabel(role="small")
        column(row(self.values, self.swings, (self.policy, 1)), (self.area, 1), on=self)
        self.values.changed.connect(self._show_settings)
        self.swings.box.chosen.connect(self.changed)

    def refresh(self) -> None:
        self.values.offer(self.aims.inputs())
        self.policy.setText(self.aims.policy_words)

    def refusal(self) -> str:
        return self.values.refusal

    def settings(self) -> object:
        return self.values.range or self.swings.swing

    def is_ranking(self) -> bool:
        return self.values.range is None

    def work(self) -> Work[Comparison]:
        values, swing = self.values.range, self.swings.swing
        return lambda what_if, progress: what_if.wrong(progress, values, swing)

    def draw(self, result: Comparison, most_rows: int) -> Drawing:
        return drawings.wrong(result, most_rows)

    def _show_settings(self) -> None:
        self.swings.setVisible(self.values.range is None)
        self.changed.emit()


class WorthPart(Compared):
    title = "Worth of each test"
    question = "What is each test worth?"
    invitation = "Run solves again without each sensor or question in turn."

    def __init__(self, document: Document, aims: AimChooser) -> None:
        super().__init__(document, aims)
        column((self.area, 1), on=self)

    def work(self) -> Work[Comparison]:
        return WhatIf.worth

    def draw(self, result: Comparison, most_rows: int) -> Drawing:
        return drawings.worth(result, most_rows)
