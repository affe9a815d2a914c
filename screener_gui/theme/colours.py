"""The light and dark colours, and the look of each verdict."""

from dataclasses import dataclass
from typing import Literal

Tone = Literal["text", "muted", "accent", "on_accent", "error", "warning", "clear", "deny", "refer", "other"]

_VERDICT_SYMBOLS: dict[str, tuple[Tone, str]] = {
    "clear": ("clear", "tick"),
    "deny": ("deny", "cross"),
    "refer": ("refer", "question"),
}


@dataclass(frozen=True)
class VerdictLook:
    """What goes with a verdict's word: `symbol` names a small icon, and `sign` a large framed one."""

    tone: Tone
    colour: str
    tint: str
    symbol: str
    sign: str


@dataclass(frozen=True)
class Colours:
    """One scheme, as `#RRGGBB` strings."""

    window: str
    card: str
    rail: str
    selection: str
    hairline: str
    border: str
    text: str
    muted: str
    accent: str
    accent_hover: str
    accent_soft: str
    on_accent: str
    comparison: str
    error: str
    error_tint: str
    warning: str
    warning_tint: str
    clear: str
    clear_tint: str
    deny: str
    deny_tint: str
    refer: str
    refer_tint: str
    other: str
    other_tint: str

    def ink(self, tone: Tone) -> str:
        """The colour of text and symbols in this tone."""
        return str(getattr(self, tone))

    def tint(self, tone: Tone) -> str:
        """A background on which the tone's ink is readable."""
        neutral = {"text": self.rail, "muted": self.rail, "accent": self.selection, "on_accent": self.accent}
        return neutral.get(tone) or str(getattr(self, f"{tone}_tint"))

    def series(self, position: int) -> str:
        """The colour of one of several shares that stand side by side."""
        cycle = (self.accent, self.accent_soft, self.muted, self.comparison)
        return cycle[position % len(cycle)]

    def verdict(self, outcome: str) -> VerdictLook:
        """The look of clear, deny or refer. Every other named outcome gets a gold flag."""
        tone, symbol = _VERDICT_SYMBOLS.get(outcome, ("other", "flag"))
        return VerdictLook(tone, self.ink(tone), self.tint(tone), symbol, f"sign-{tone}")


LIGHT = Colours(
    window="#F5F6F8",
    card="#FFFFFF",
    rail="#ECEEF2",
    selection="#E4E9F7",
    hairline="#DCE0E6",
    border="#7F8999",
    text="#18212F",
    muted="#556072",
    accent="#27408B",
    accent_hover="#1C3070",
    accent_soft="#91A3DA",
    on_accent="#FFFFFF",
    comparison="#A9B2C1",
    error="#B3202C",
    error_tint="#FCECEE",
    warning="#755400",
    warning_tint="#FBF3DC",
    clear="#007285",
    clear_tint="#E8F5F7",
    deny="#B64108",
    deny_tint="#FDF0E8",
    refer="#54128A",
    refer_tint="#F3ECF7",
    other="#6B5200",
    other_tint="#FAF2D0",
)

DARK = Colours(
    window="#11161E",
    card="#1A212C",
    rail="#151B24",
    selection="#252F42",
    hairline="#2C3644",
    border="#6C7A8F",
    text="#EEF2F7",
    muted="#A3AFC0",
    accent="#B4C5FA",
    accent_hover="#CFDAFC",
    accent_soft="#5F74B5",
    on_accent="#11161E",
    comparison="#566377",
    error="#FF8F96",
    error_tint="#3A1F26",
    warning="#F2D45C",
    warning_tint="#332C16",
    clear="#7FE3EE",
    clear_tint="#12303A",
    deny="#FF9852",
    deny_tint="#382317",
    refer="#B085EE",
    refer_tint="#292140",
    other="#F5DC55",
    other_tint="#332E14",
)
