"""How Screener looks: colours, type, icons and spacing."""

from screener_gui.theme.colours import DARK, LIGHT, Colours, Tone, VerdictLook
from screener_gui.theme.current import Mode, Theme, set_property, theme
from screener_gui.theme.fonts import BOLD, MEDIUM, REGULAR, SEMIBOLD, font
from screener_gui.theme.icons import application_icon, icon, paint_icon

# Spacing, in pixels.
PAGE_MARGIN = 24
CARD_PADDING = 16
CARD_GAP = 12
CONTROL_GAP = 8

__all__ = [
    "BOLD",
    "CARD_GAP",
    "CARD_PADDING",
    "CONTROL_GAP",
    "DARK",
    "LIGHT",
    "MEDIUM",
    "PAGE_MARGIN",
    "REGULAR",
    "SEMIBOLD",
    "Colours",
    "Mode",
    "Theme",
    "Tone",
    "VerdictLook",
    "application_icon",
    "font",
    "icon",
    "paint_icon",
    "set_property",
    "theme",
]
