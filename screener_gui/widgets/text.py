"""Keeps text as text in the places where Qt would read markup into it."""

from html import escape

from PySide6.QtWidgets import QWidget

_LONGEST_UNWRAPPED_TOOLTIP = 60


def plain_tooltip(text: str) -> str:
    """Markup that shows exactly `text`. Tooltips have no plain-text mode."""
    if not text:
        return ""
    spacing = "pre" if len(text) <= _LONGEST_UNWRAPPED_TOOLTIP else "pre-wrap"
    return f'<p style="white-space: {spacing}">{escape(text)}</p>'


def set_tooltip(widget: QWidget, text: str) -> None:
    widget.setToolTip(plain_tooltip(text))
    widget.setAccessibleDescription(text)


def no_mnemonic(text: str) -> str:
    """For buttons, check boxes, tabs and menus, where a lone "&" would vanish into a shortcut."""
    return text.replace("&", "&&")
