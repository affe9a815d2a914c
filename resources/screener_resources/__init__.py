"""The files that ship with Screener: examples, fonts, icons and translations."""

from pathlib import Path

_HERE = Path(__file__).parent

EXAMPLES = _HERE / "examples"
FONTS = _HERE / "fonts"
ICONS = _HERE / "icons"
TRANSLATIONS = _HERE / "translations"
