"""Figures as both front ends write them."""

import math


def amount(value: float) -> str:
    """Three significant digits, or all of the whole ones, and never an exponent."""
    decimals = max(0, 2 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value:,.{min(decimals, 12)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def with_unit(value: float, unit: str) -> str:
    """Units are typed in the plural, and "1 dollars" would jar."""
    text = amount(value)
    plural = len(unit) > 3 and unit.isalpha() and unit.endswith("s") and not unit.endswith("ss")
    return f"{text} {unit[:-1] if plural and text == '1' else unit}".strip()


def percent(share: float) -> str:
    """Never rounds some to none, or most to all."""
    if share <= 1e-15 or share >= 1 - 1e-12:
        return "0%" if share < 0.5 else "100%"
    if share < 1e-5 or share > 0.9995:
        return "<0.001%" if share < 0.5 else ">99.9%"
    value = share * 100
    return f"{value:.1g}%" if value < 0.095 else f"{value:.1f}".removesuffix(".0") + "%"
