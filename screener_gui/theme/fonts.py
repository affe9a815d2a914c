"""The bundled typeface."""

from PySide6.QtGui import QFont, QFontDatabase

from screener_resources import FONTS

REGULAR = QFont.Weight.Normal
MEDIUM = QFont.Weight.Medium
SEMIBOLD = QFont.Weight.DemiBold
BOLD = QFont.Weight.Bold


def load_fonts() -> None:
    for path in sorted(FONTS.glob("*.otf")):
        QFontDatabase.addApplicationFont(str(path))


def font(size: int = 13, weight: QFont.Weight = REGULAR, *, tabular: bool = False) -> QFont:
    """Inter at `size` pixels. Tabular figures line up in columns and keep still as they change."""
    result = QFont("Inter")
    result.setPixelSize(size)
    result.setWeight(weight)
    # Full hinting rounds each letter's width, which spaces Inter unevenly.
    result.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    return with_tabular_figures(result) if tabular else result


def with_tabular_figures(base: QFont) -> QFont:
    """Not for prose: Inter's tabular set also widens hyphens and punctuation."""
    result = QFont(base)
    result.setFeature(QFont.Tag("tnum"), 1)
    return result
