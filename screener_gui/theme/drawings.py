"""The icons' SVG text, in any colour."""

from functools import cache

from screener_resources import ICONS


@cache
def drawing(name: str, colour: str) -> bytes:
    return (ICONS / f"{name}.svg").read_bytes().replace(b"currentColor", colour.encode())
