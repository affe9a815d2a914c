"""When a question is asked, and how a number that answers it is cut into bands."""

from PySide6.QtWidgets import QCheckBox, QMenu, QWidget

from screener_gui.analyst.document import Document
from screener_gui.analyst.editing import BoundField, EditorTable, menu_button
from screener_gui.analyst.editing.completion import Completion
from screener_gui.analyst.questions import entries
from screener_gui.widgets import STRETCH, Field, WrappedLabel, column, no_mnemonic, row, set_tooltip

_EXAMPLES = {
    entries.AFTER: "Ids of other questions",
    entries.ONLY_IF: 'Such as: route = "transit" and gift',
    entries.CUTS: "Such as: 18, 65",
    entries.UNIT: "Such as: kg",
    entries.RANGE: "Such as: 0 to 120",
}
_BOXES = {
    "always": ("Always ask", "Ask it even when the verdict is already certain."),
    "first": ("Ask first", "Ask it of everyone, before all the questions that are not marked so."),
}
_BANDS = (
    "With cuts, the operator types a number, and the answers are its bands, lowest first. "
    "A number that reaches a cut is in the band above it."
)


class AskingPage(QWidget):
    """`number` is a second page, for its owner to place. The boxes work on all the selected questions."""

    def __init__(self, document: Document, questions: EditorTable) -> None:
        super().__init__()
        self._document, self._questions, self._at = document, questions, -1
        self.boxes = {key: self._box(key, *words) for key, words in _BOXES.items()}
        self.fields = {
            one.key: BoundField(document, one, placeholder=text) for one, text in _EXAMPLES.items()
        }
        self.completion = Completion(self.fields["only_if"], document)
        self.earlier = QMenu(self)
        self.earlier.aboutToShow.connect(self._list_earlier)
        picking, self.number = QWidget(), QWidget()
        pick = menu_button("Pick", self.earlier, name="Pick the questions that come before")
        row((self.fields["after"], 1), pick, gap=2, on=picking)
        picking.setSizePolicy(self.fields["after"].sizePolicy())
        after = Field(entries.AFTER.title, picking)
        column(row(*self.boxes.values(), STRETCH), after, self._labelled("only_if"), STRETCH, on=self)
        limits = row((self._labelled("unit"), 1), (self._labelled("range"), 1))
        column(self._labelled("cuts"), limits, WrappedLabel(_BANDS, "small"), STRETCH, on=self.number)

    def show_question(self, at: int) -> None:
        self._at = at
        for key, box in self.boxes.items():
            box.setChecked(self._document.project.get(("questions", at, key)))

    def _labelled(self, key: str) -> Field:
        return Field(self.fields[key].entry.title, self.fields[key])

    def _box(self, key: str, title: str, tooltip: str) -> QCheckBox:
        box = QCheckBox(title)
        box.setAccessibleName(title)
        set_tooltip(box, tooltip)
        box.clicked.connect(lambda: self._tick(key))
        return box

    def _tick(self, key: str) -> None:
        box, project = self.boxes[key], self._document.project
        for at in self._questions.chosen_rows():
            project = project.set(("questions", at, key), box.isChecked())
        self._document.edit(project, f"Change {box.text().lower()}")

    def _list_earlier(self) -> None:
        self.fields["after"].commit_edit()
        self.earlier.clear()
        questions = self._document.project.questions
        for name in (one.id for at, one in enumerate(questions) if at != self._at):
            action = self.earlier.addAction(no_mnemonic(name))
            action.setCheckable(True)
            action.setChecked(name in questions[self._at].after)
            action.triggered.connect(lambda _checked=False, name=name: self._toggle_earlier(name))

    def _toggle_earlier(self, name: str) -> None:
        field = ("questions", self._at, "after")
        after = self._document.project.get(field)
        toggled = [one for one in after if one != name] if name in after else [*after, name]
        self._document.set(field, toggled, entries.AFTER.change)
