import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QHelpEvent,
    QStandardItem,
    QStandardItemModel,
    QTextDocumentFragment,
)
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from screener_gui.theme import LIGHT
from screener_gui.widgets import (
    ERROR_ROLE,
    SHARES_ROLE,
    Badge,
    Button,
    ComboBox,
    ElidedLabel,
    Field,
    IconButton,
    Label,
    Notice,
    PaneHeader,
    ShareBarDelegate,
    TableView,
    TextField,
    WrappedLabel,
    clear_layout,
    column,
    commit_edits,
    plain_tooltip,
    row,
)

MARKUP = '<b>R&D</b>  <img src="x.png">'


@pytest.fixture
def show(qtbot):
    windows = []

    def in_a_window(*entries, width=400):
        window = QWidget()
        windows.append(window)
        qtbot.addWidget(window)
        column(*entries, on=window)
        window.resize(width, 200)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return window

    return in_a_window


def table_of(text, roles=None):
    item, model = QStandardItem(text), QStandardItemModel()
    for role, value in (roles or {}).items():
        item.setData(value, role)
    model.appendRow(item)
    return TableView("Questions", model)


def as_shown(markup):
    return QTextDocumentFragment.fromHtml(markup).toPlainText()


def tooltip_at(widget, point):
    QApplication.sendEvent(widget, QHelpEvent(QEvent.Type.ToolTip, point, widget.mapToGlobal(point)))
    text = as_shown(QToolTip.text())
    QToolTip.hideText()
    return text


def pixels_across(widget, y, colour):
    image = widget.grab().toImage()
    return sum(image.pixelColor(x, y) == QColor(colour) for x in range(image.width()))


@pytest.mark.parametrize("kind", [Label, WrappedLabel, ElidedLabel, Badge])
def test_labels_never_read_markup(kind):
    label = kind(MARKUP)
    assert (label.textFormat(), label.text()) == (Qt.TextFormat.PlainText, MARKUP)


@pytest.mark.parametrize("text", [MARKUP, MARKUP * 9, "two\nlines"])
def test_a_tooltip_shows_exactly_its_text(text):
    assert as_shown(plain_tooltip(text)) == text


def test_long_text_does_not_widen_the_window_and_is_whole_in_the_tooltip(show):
    label = ElidedLabel(MARKUP * 20)
    window = show(label, WrappedLabel("x" * 500), PaneHeader("word " * 50, "word " * 50), width=300)
    assert window.width() == 300
    assert label.shown_text().endswith("…")
    assert tooltip_at(label, label.rect().center()) == MARKUP * 20


def test_an_ampersand_in_a_button_is_no_shortcut():
    button = Button("R&D")
    assert button.shortcut().isEmpty()
    assert button.accessibleName() == "R&D"
    assert IconButton("undo", "Undo").accessibleName() == "Undo"


def test_a_click_calls_back_with_no_arguments():
    seen = []
    Button("Go", on_click=lambda answer="yes": seen.append(answer)).click()
    assert seen == ["yes"]


@pytest.mark.parametrize("kind", ["filled", "outlined", "link", "rail"])
def test_keyboard_focus_shows_on_a_button(show, kind):
    button = Button("Publish", kind)
    show(TextField("First"), button)
    before = button.grab().toImage()
    button.setFocus()
    assert button.grab().toImage() != before


def test_a_field_commits_once_on_enter_or_on_leaving_and_escape_goes_back(qtbot, show):
    field, other, seen = TextField("Id"), TextField("Cost"), []
    field.committed.connect(seen.append)
    show(field, other)
    qtbot.keyClicks(field, "a")
    qtbot.keyClick(field, Qt.Key.Key_Return)
    qtbot.keyClicks(field, "x")
    qtbot.keyClick(field, Qt.Key.Key_Escape)
    qtbot.keyClicks(field, "b")
    other.setFocus()
    field.commit_edit()
    assert seen == ["a", "ab"]


def test_a_refresh_keeps_what_is_being_typed_unless_the_value_changed(qtbot):
    field = TextField("Id", "tag")
    qtbot.keyClicks(field, "s")
    field.set_value("tag")
    assert field.text() == "tags"
    field.set_value("route")
    assert field.text() == "route"


def test_undo_takes_back_typing_first_and_then_goes_to_the_window(qtbot, show):
    field, undone = TextField("Id", "tag"), []
    window = show(field)
    undo = QAction(window, shortcut="Ctrl+Z")
    undo.triggered.connect(lambda: undone.append(True))
    window.addAction(undo)
    qtbot.keyClicks(field, "s")
    qtbot.keyClick(field, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert (field.text(), undone) == ("tag", [])
    qtbot.keyClick(field, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert undone == [True]


def test_a_cell_and_a_field_still_being_edited_are_committed(qtbot, show):
    table, field, seen = table_of("old"), TextField("Id"), []
    field.committed.connect(seen.append)
    window = show(table, field)
    table.setCurrentIndex(table.model().index(0, 0))
    qtbot.keyClick(table, Qt.Key.Key_Return)
    qtbot.keyClicks(QApplication.focusWidget(), "new")
    qtbot.keyClicks(field, "typed")
    commit_edits(window)
    assert (table.model().index(0, 0).data(), seen) == ("new", ["typed"])
    assert table.state() == TableView.State.NoState


def test_a_combo_box_keeps_its_choice_and_announces_only_the_users(qtbot):
    box, seen = ComboBox("Column", [("None", None), ("Q1", ("q", 1))]), []
    box.chosen.connect(seen.append)
    box.set_value(("q", 1))
    box.set_choices([("Q0", 0), ("Q1", ("q", 1)), ("Q2", 2)])
    assert box.currentText() == "Q1"
    qtbot.keyClick(box, Qt.Key.Key_Down)
    assert seen == [2]


def test_an_error_marks_the_field_and_then_gives_way_to_the_hint(show):
    field = Field("Cost", TextField(""), hint="In seconds")
    show(field)
    field.set_error("Not a number")
    assert pixels_across(field.control, 0, LIGHT.error) > 100
    assert (field.control.accessibleName(), field.message.text()) == ("Cost", "Not a number")
    field.set_error("")
    assert pixels_across(field.control, 0, LIGHT.error) == 0
    assert field.message.text() == "In seconds"


def test_a_notice_shows_only_with_a_message_and_never_as_a_window(show):
    silent, early, fixed = Notice(), Notice(), []
    early.show_message("Adds up to 90%", action=("Scale", lambda: fixed.append(True)))
    assert not early.isVisible()
    show(silent, early)
    assert (silent.isVisible(), early.isVisible()) == (False, True)
    early.button.click()
    early.clear()
    silent.show_message("Always clears", "warning")
    assert (silent.isVisible(), early.isVisible(), fixed) == (True, False, [True])


def test_a_cells_error_is_drawn_and_is_its_tooltip(show):
    table = table_of("7x", {ERROR_ROLE: MARKUP})
    show(table)
    assert pixels_across(table.viewport(), 16, LIGHT.error) > 0
    assert tooltip_at(table.viewport(), table.visualRect(table.model().index(0, 0)).center()) == MARKUP


@pytest.mark.parametrize(
    ("shares", "pixels"), [(0.25, 50), ([0.5, 0.3], 100), ([3.0, 1.0], 150), ([float("nan"), 1.0], 0)]
)
def test_a_bar_is_as_long_as_its_share(show, shares, pixels):
    table = table_of("", {SHARES_ROLE: shares})
    table.setItemDelegate(ShareBarDelegate(table, bar_width=200))
    show(TextField("Takes the focus"), table)
    assert pixels_across(table.viewport(), 16, LIGHT.accent) == pytest.approx(pixels, abs=2)


def test_clearing_a_layout_deletes_nested_widgets(qtbot, show):
    window = show(Label("One"), row(Label("Two"), 8))
    clear_layout(window.layout())
    qtbot.waitUntil(lambda: not window.findChildren(Label))
    assert window.layout().count() == 0


def test_a_long_detail_can_be_read_to_its_end_by_keyboard(qtbot, show):
    words = " ".join(f"word{number}" for number in range(40))
    header = PaneHeader("Result", words)
    show(header)
    line = header.detail
    assert line.shown_text().endswith("…")
    assert not line.rest.isVisible()
    qtbot.keyClick(line.switch, Qt.Key.Key_Space)
    qtbot.waitUntil(line.rest.isVisible)
    assert f"{line.shown_text()} {line.rest.text()}" == words
    header.set_text("Result", "Short.")
    qtbot.waitUntil(lambda: not line.switch.isVisible() and not line.rest.isVisible())


def test_a_headline_of_three_lines_is_set_smaller_and_keeps_off_the_badge(qtbot):
    header = PaneHeader()
    qtbot.addWidget(header)
    header.setFixedWidth(620)
    header.show()
    sentence = "No plan within the limits saves over a dollar per item. "
    for sentences, size, under in ((1, 20, 0), (2, 20, 4), (3, 16, 4), (1, 20, 0)):
        header.set_text(sentence * sentences)
        assert (header.headline.font().pixelSize(), header.headline.contentsMargins().bottom()) == (
            size,
            under,
        )


def test_a_problem_takes_the_place_of_the_detail_and_can_be_read_to_its_end(qtbot):
    header = PaneHeader("Sensors", "Six sensors, and what they cost. " * 4)
    qtbot.addWidget(header)
    header.setFixedWidth(500)
    header.show()
    words = " ".join(["That is not a number."] * 8)
    header.set_problem(words)
    qtbot.waitUntil(header.problem.switch.isVisible)
    assert not header.detail.switch.isVisible()
    header.problem.switch.click()
    qtbot.waitUntil(lambda: f"{header.problem.shown_text()} {header.problem.rest.text()}" == words)
    header.set_problem("")
    qtbot.waitUntil(header.detail.switch.isVisible)
    assert not header.problem.rest.isVisible()
