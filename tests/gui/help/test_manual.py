import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QColor, QImage

from screener_gui import help as manual_pages
from screener_gui.analyst.shell.panes import PANES
from screener_gui.help.manual import Manual
from screener_gui.help.typesetting import blocks, runs
from screener_gui.help.window import ManualWindow
from screener_gui.theme import DARK, theme

Key = Qt.Key
FILLER = "\n\n".join(["Some words."] * 60)
PAGES = {
    "index.md": "# Start\n\n## Birds\n\n| Page | On |\n|---|---|\n| [Owls](owls.md) | Night |\n",
    "owls.md": (
        "# Owls\n\n[Home](index.md) [Web](https://example.org/owls.md) [Up](../secret.md)\n\n"
        "![Owl](pictures/owl.png)\n\n![Secret](../secret.png)\n\n```sh\n# no heading\n```\n\n"
        f"{FILLER}\n\n## Barn `owls`\n\nThey eat voles.\n\n{FILLER}\n\n## Voles\n\nThey hide.\n\n{FILLER}\n"
    ),
}


@pytest.fixture
def window(qtbot, tmp_path):
    (tmp_path / "docs" / "pictures").mkdir(parents=True)
    for name, text in {**PAGES, "../secret.md": "# Secret"}.items():
        (tmp_path / "docs" / name).write_text(text, encoding="utf-8")
    for name, colour in (("docs/pictures/owl.png", "lime"), ("secret.png", "red")):
        picture = QImage(3000, 200, QImage.Format.Format_RGB32)
        picture.fill(QColor(colour))
        picture.save(str(tmp_path / name))
    window = ManualWindow(manual=Manual(tmp_path / "docs"))
    qtbot.addWidget(window)
    with qtbot.waitActive(window):
        window.open_at("index.md")
    return window


def top_line(window):
    return window.reader.cursorForPosition(window.reader.rect().topLeft() + QPoint(40, 30)).block().text()


def listed(window):
    return [window.entries.item(at).text().partition("\n")[0] for at in range(window.entries.count())]


def links(window):
    styles = [style for block in blocks(window.reader.document()) for _, style in runs(block)]
    return [style for style in styles if style.isAnchor()]


def test_the_contents_follow_the_first_page_and_open_by_keyboard(window, qtbot):
    assert listed(window) == ["Start", "Birds", "Owls"]
    qtbot.keyClick(window.entries, Key.Key_Down)
    assert top_line(window) == "Owls"


def test_a_link_leads_to_its_heading_and_back_returns_to_the_same_place(window, qtbot):
    window.reader.anchorClicked.emit(QUrl("owls.md#barn-owls"))
    assert top_line(window) == "Barn owls"
    window.reader.anchorClicked.emit(QUrl("index.md"))
    qtbot.keyClick(window.reader, Key.Key_Left, Qt.KeyboardModifier.AltModifier)
    assert top_line(window) == "Barn owls"
    window.onward.click()
    assert (top_line(window), window.onward.isEnabled()) == ("Start", False)


def test_search_puts_headings_first_and_marks_the_words(window, qtbot):
    qtbot.keyClick(window.reader, Key.Key_F, Qt.KeyboardModifier.ControlModifier)
    qtbot.keyClicks(window.focusWidget(), "VOLES")
    assert listed(window)[1:] == ["Voles", "Barn owls"]
    for heading in ("Voles", "Barn owls", "Voles"):
        qtbot.keyClick(window.search, Key.Key_Return)
        assert top_line(window) == heading
    assert len(window.reader.extraSelections()) == 2
    window.search.setText("voles (zebras")
    assert listed(window) == ["No section has all these words"]


def test_escape_ends_the_search_and_then_closes(window, qtbot):
    window.search.setText("voles")
    qtbot.keyClick(window.search, Key.Key_Escape)
    assert (listed(window)[0], window.isVisible()) == ("Start", True)
    qtbot.keyClick(window.reader, Key.Key_Escape)
    assert not window.isVisible()


def test_nothing_outside_the_manual_is_linked_or_followed(window, tmp_path):
    window.open_at("owls.md")
    assert [style.anchorHref() for style in links(window)] == ["index.md"]
    for url in (QUrl("https://example.org/index.md"), QUrl("../secret.md"), QUrl.fromLocalFile(tmp_path)):
        window.reader.anchorClicked.emit(url)
        assert top_line(window) == "Owls"


def test_only_its_own_pictures_are_shown_and_they_fit(window):
    window.open_at("owls.md")
    shown = window.reader.grab().toImage()
    colours = {shown.pixelColor(x, y).name() for x in (30, 200) for y in range(shown.height())}
    assert "#00ff00" in colours
    assert "#ff0000" not in colours
    assert window.reader.horizontalScrollBar().maximum() == 0


def test_a_change_of_theme_recolours_the_page_and_keeps_the_place(window):
    window.open_at("owls.md#voles")
    theme().set_mode("dark")
    assert links(window)[0].foreground().color() == QColor(DARK.accent)
    assert top_line(window) == "Voles"


def test_a_missing_manual_says_so(qtbot, tmp_path):
    window = ManualWindow(manual=Manual(tmp_path))
    qtbot.addWidget(window)
    window.open_at("operator.md")
    assert "The manual is missing" in window.reader.toPlainText()


def test_every_pane_has_its_place_in_the_manual():
    manual = Manual()
    assert set(manual_pages.PANE_PAGES) == {pane.key for pane in PANES}
    for link in manual_pages.PANE_PAGES.values():
        assert manual.find(link).link.startswith(link)


def test_qt_finds_the_same_headings_in_every_page_as_the_search_does(qtbot):
    window = ManualWindow()
    qtbot.addWidget(window)
    for page in window.manual.pages.values():
        window.reader.go(page.name)
        headings = [
            one.text() for one in blocks(window.reader.document()) if one.blockFormat().headingLevel()
        ]
        assert headings == [section.title for section in page.sections]
