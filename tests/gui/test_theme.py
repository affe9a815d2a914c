from typing import get_args

import pytest
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QFontInfo, QFontMetricsF
from PySide6.QtWidgets import QApplication, QFileDialog, QToolButton

from screener_gui.theme import DARK, LIGHT, Tone, application_icon, font, icon, theme
from screener_gui.widgets import Card, Label
from screener_resources import ICONS


def luminance(colour):
    channels = QColor(colour).getRgbF()[:3]
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def contrast(one, other):
    darker, lighter = sorted(map(luminance, (one, other)))
    return (lighter + 0.05) / (darker + 0.05)


def solid_colours(pixmap):
    image = pixmap.toImage()
    pixels = (image.pixelColor(x, y) for x in range(image.width()) for y in range(image.height()))
    return {pixel.name().upper() for pixel in pixels if pixel.alpha() == 255}


@pytest.mark.parametrize("colours", [LIGHT, DARK], ids=["light", "dark"])
def test_every_tone_meets_wcag_aa_on_every_background(colours):
    for tone in get_args(Tone):
        surfaces = (
            [] if tone == "on_accent" else [colours.window, colours.card, colours.rail, colours.selection]
        )
        for background in (*surfaces, colours.tint(tone)):
            assert contrast(colours.ink(tone), background) >= 4.5, (tone, background)


@pytest.mark.parametrize("colours", [LIGHT, DARK], ids=["light", "dark"])
def test_no_two_kinds_of_verdict_share_a_colour_or_a_symbol(colours):
    looks = [colours.verdict(outcome) for outcome in ("clear", "deny", "refer", "escalate")]
    for part in ("colour", "tint", "symbol", "sign"):
        assert len({getattr(look, part) for look in looks}) == 4
    assert all((ICONS / f"{name}.svg").exists() for look in looks for name in (look.symbol, look.sign))


def test_open_windows_and_their_icons_change_with_the_theme(qtbot):
    card, tick = Card(Label("Text")), icon("tick", "accent")
    qtbot.addWidget(card)
    for mode, colours in (("dark", DARK), ("light", LIGHT)):
        with qtbot.waitSignal(theme().changed):
            theme().set_mode(mode)
        assert card.grab().toImage().pixelColor(8, 8) == QColor(colours.card)
        assert solid_colours(tick.pixmap(24)) == {colours.accent}


def test_the_system_scheme_is_followed_unless_a_mode_is_chosen():
    system_changed = QApplication.styleHints().colorSchemeChanged
    system_changed.emit(Qt.ColorScheme.Dark)
    assert theme().dark
    theme().set_mode("light")
    system_changed.emit(Qt.ColorScheme.Dark)
    assert not theme().dark


def test_every_icon_draws_something_and_has_twice_the_pixels_at_200_percent():
    for path in ICONS.glob("*.svg"):
        pixmap = icon(path.stem).pixmap(QSize(16, 16), 2.0)
        assert (pixmap.width(), pixmap.devicePixelRatio()) == (32, 2.0)
        assert solid_colours(pixmap), path.name
    assert LIGHT.accent in solid_colours(application_icon().pixmap(32))


def test_a_misspelt_icon_fails_at_once():
    with pytest.raises(FileNotFoundError, match="tock"):
        icon("tock")


def test_text_is_set_in_inter_and_tabular_figures_have_one_width():
    assert QFontInfo(QApplication.font()).family() == "Inter"
    metrics = QFontMetricsF(font(tabular=True))
    assert metrics.horizontalAdvance("1111") == metrics.horizontalAdvance("8888")


def test_the_arrows_of_a_file_dialog_show_in_the_dark(qtbot, tmp_path):
    theme().set_mode("dark")
    dialog = QFileDialog(directory=str(tmp_path), options=QFileDialog.Option.DontUseNativeDialog)
    qtbot.addWidget(dialog)
    dialog.show()
    for name in ("backButton", "forwardButton", "toParentButton"):
        colours = solid_colours(dialog.findChild(QToolButton, name).icon().pixmap(24))
        assert colours
        assert all(contrast(one, DARK.window) > 3 for one in colours)


def test_a_change_of_theme_restyles_a_deep_widget_no_more_often_than_a_shallow_one(qtbot):
    class Counting(Label):
        restyled = 0

        def changeEvent(self, event):
            self.restyled += event.type() == event.Type.StyleChange
            super().changeEvent(event)

    shallow, deep = Counting(), Counting()
    window = Card(shallow, Card(Card(Card(Card(deep)))))
    qtbot.addWidget(window)
    window.show()
    shallow.restyled = deep.restyled = 0
    theme().set_mode("dark")
    assert 0 < deep.restyled <= shallow.restyled
