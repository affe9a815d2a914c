"""The files that ship with Screener: examples, fonts and icons."""

from pathlib import Path

_HERE = Path(__file__).parent

EXAMPLES = _HERE / "examples"
FONTS = _HERE / "fonts"
ICONS = _HERE / "icons"
