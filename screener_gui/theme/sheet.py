"""Turns a scheme of colours into Qt's palette and the one style sheet."""

from dataclasses import asdict
from functools import cache
from pathlib import Path
from string import Template
from tempfile import TemporaryDirectory
from typing import get_args

from PySide6.QtGui import QColor, QPalette

from screener_gui.theme.colours import Colours, Tone
from screener_gui.theme.drawings import drawing

_Role = QPalette.ColorRole


def palette(colours: Colours) -> QPalette:
    inks = (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText, _Role.HighlightedText)
    roles = {
        (_Role.Window, _Role.AlternateBase): colours.window,
        (_Role.Base, _Role.Button, _Role.ToolTipBase, _Role.Light): colours.card,
        (_Role.Midlight, _Role.Mid): colours.hairline,
        (_Role.Dark, _Role.Shadow): colours.border,
        (_Role.Highlight,): colours.selection,
        (_Role.Accent, _Role.Link, _Role.LinkVisited): colours.accent,
        (_Role.PlaceholderText,): colours.muted,
        inks: colours.text,
    }
    result = QPalette(QColor(colours.card), QColor(colours.window))
    for group, colour in roles.items():
        for role in group:
            result.setColor(role, QColor(colour))
    for role in inks:
        result.setColor(QPalette.ColorGroup.Disabled, role, QColor(colours.border))
    return result


def style_sheet(colours: Colours) -> str:
    template = Template(Path(__file__).with_name("sheet.qss").read_text(encoding="utf-8"))
    sheet = template.substitute(
        asdict(colours),
        arrow_down=_image("chevron-down", colours.muted),
        arrow_up=_image("chevron-up", colours.muted),
        go_back=_image("back", colours.text),
        go_forward=_image("forward", colours.text),
        go_up=_image("up", colours.text),
        box_tick=_image("tick", colours.on_accent),
        box_dash=_image("minus", colours.on_accent),
        menu_tick=_image("tick", colours.accent),
    )
    return sheet + "".join(_tone_rules(tone, colours) for tone in get_args(Tone))


def _tone_rules(tone: Tone, colours: Colours) -> str:
    return (
        f'QLabel[tone="{tone}"] {{ color: {colours.ink(tone)}; }}\n'
        f'QFrame[tint="{tone}"] {{ background: {colours.tint(tone)}; border-radius: 6px; }}\n'
    )


def _image(name: str, colour: str) -> str:
    """A style sheet takes its pictures only from files, so tinted copies are written aside."""
    path = Path(_scratch_folder().name) / f"{name}-{colour.lstrip('#')}.svg"
    path.parent.mkdir(exist_ok=True)  # The system may have tidied it away under a long-running station.
    path.write_bytes(drawing(name, colour))
    return f'url("{path.as_posix()}")'


@cache
def _scratch_folder() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="screener-", ignore_cleanup_errors=True)
