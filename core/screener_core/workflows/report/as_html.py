"""A report as one HTML file that needs nothing else: no script, no link out, and its plots inside it."""

from base64 import b64encode
from collections.abc import Iterator
from html import escape

from screener_core.workflows.report.drawings import ACCENT, HAIRLINE, INK, MUTED, PALE, verdict_look
from screener_core.workflows.report.parts import (
    Grid,
    Heading,
    Lookup,
    Paragraph,
    Part,
    Plot,
    Report,
    Step,
    Way,
    printable,
)
from screener_core.workflows.report.sheet import FINISHING

_ALLOWED = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_PAIRS_IN_A_BLOCK = 160
_STYLE = f"""
body {{ font: 14px/1.5 Inter, "Segoe UI", Arial, sans-serif; color: {INK}; background: #fff;
  max-width: 900px; margin: 32px auto; padding: 0 20px; overflow-wrap: anywhere; }}
h1 {{ font-size: 28px; margin: 0; }}
h2 {{ font-size: 19px; margin: 32px 0 8px; border-bottom: 2px solid {ACCENT}; }}
h3 {{ font-size: 15px; margin: 22px 0 6px; }}
h2, h3 {{ break-after: avoid; }}
p {{ margin: 8px 0; }}
a {{ color: {ACCENT}; }}
nav a {{ display: inline-block; margin-right: 14px; }}
img {{ display: block; max-width: 100%; }}
table {{ border-collapse: collapse; width: 100%; margin: 10px 0; font-size: 13px; table-layout: fixed; }}
th {{ color: {MUTED}; font-weight: 500; text-align: left; }}
th, td {{ padding: 3px 8px; vertical-align: top; border-bottom: 1px solid {HAIRLINE}; }}
.lead {{ font-size: 18px; font-weight: 600; }}
.note, small {{ color: {MUTED}; font-size: 12px; }}
.warning {{ background: #FFF4DB; color: #6B4600; padding: 8px 12px; border-radius: 6px; }}
.figure {{ text-align: right; font-variant-numeric: tabular-nums; }}
.steps td {{ border: 0; padding: 1px 8px; }}
.steps tbody {{ border-top: 1px solid {HAIRLINE}; break-inside: avoid; }}
:target {{ background: {PALE}; }}
.lookup {{ columns: 4; column-gap: 28px; column-rule: 1px solid {HAIRLINE}; font-size: 12px;
  border-bottom: 1px solid {HAIRLINE}; padding: 4px 0; break-inside: avoid; }}
.lookup div {{ display: flex; justify-content: space-between; gap: 8px; break-inside: avoid; }}
@page {{ margin: 15mm; }}
@media print {{ body {{ margin: 0; padding: 0; max-width: none; font-size: 12px; }}
  table, .lookup {{ font-size: 10px; }} th, td {{ padding: 3px 5px; }} nav {{ display: none; }}
  .page {{ break-before: page; }} tr, img {{ break-inside: avoid; }} }}
"""


def html_bytes(report: Report) -> bytes:
    sections = [
        (at, one) for at, one in enumerate(report.parts) if isinstance(one, Heading) and one.level == 1
    ]
    contents = "".join(f'<a href="#part-{at}">{_safe(one.text)}</a> ' for at, one in sections)
    lines = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_ALLOWED}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_safe(report.title)}</title><style>{_STYLE}</style></head><body>",
        f'<h1>{_safe(report.title)}</h1><p class="note">{_safe(report.subtitle)}</p><nav>{contents}</nav>',
        *(line for at, part in enumerate(report.parts) for line in _written(part, at)),
        "</body></html>\n",
    ]
    return "\n".join(lines).encode()


def _safe(text: str) -> str:
    return escape(printable(text))


def _written(part: Part, at: int) -> Iterator[str]:
    match part:
        case Heading():
            tag, page = f"h{part.level + 1}", ' class="page"' if part.new_page else ""
            name = f"step-{FINISHING}" if (part.text, part.level) == (FINISHING, 2) else f"part-{at}"
            yield f'<{tag} id="{name}"{page}>{_safe(part.text)}</{tag}>'
            if part.reminder:
                yield f'<p class="note">{_safe(part.reminder)}</p>'
        case Paragraph():
            yield f'<p class="{part.style}">{_safe(part.text)}</p>'
        case Plot():
            # As an image, a plot can neither run anything nor restyle the page.
            data = b64encode(part.svg.encode(errors="replace")).decode()
            yield f'<img alt="{_safe(part.title)}" src="data:image/svg+xml;base64,{data}">'
        case Grid():
            yield from _grid(part)
        case Lookup():
            yield from _lookup(part)
        case _:
            yield f'<table class="steps">{_columns([0.07, 0.35, 0.39, 0.19])}'
            yield '<thead><tr><th>Step</th><th>Ask or do</th><th class="figure">If</th><th>Then</th></tr>'
            yield "</thead>"
            yield from map(_step, part.steps)
            yield "</table>"


def _columns(shares: list[float]) -> str:
    return "<colgroup>" + "".join(f'<col style="width:{share:.1%}">' for share in shares) + "</colgroup>"


def _grid(grid: Grid) -> Iterator[str]:
    kinds = [' class="figure"' if at in grid.figures else "" for at in range(len(grid.shares))]

    def row(tag: str, texts: Iterator[str]) -> str:
        return "".join(f"<{tag}{kind}>{text}</{tag}>" for kind, text in zip(kinds, texts, strict=True))

    yield f"<table>{_columns(grid.shares)}"
    if grid.headings:
        yield f"<thead><tr>{row('th', map(_safe, grid.headings))}</tr></thead>"
    yield from (f"<tr>{row('td', map(_safe, texts))}</tr>" for texts in grid.rows)
    yield "</table>"


def _lookup(lookup: Lookup) -> Iterator[str]:
    yield f'<p class="note">{_safe(" → ".join(lookup.headings))}</p>'
    for start in range(0, len(lookup.pairs), _PAIRS_IN_A_BLOCK):
        yield '<div class="lookup">'
        for key, value in lookup.pairs[start : start + _PAIRS_IN_A_BLOCK]:
            yield f"<div><span>{_safe(key)}</span> <b>{_safe(value)}</b></div>"
        yield "</div>"


def _step(step: Step) -> str:
    first, *others = [
        f'<td class="figure">{_safe(way.when)}</td><td>→ {_end(way)}</td></tr>' for way in step.ways
    ]
    span, detail = f'rowspan="{len(step.ways)}"', step.detail and f"<br><small>{_safe(step.detail)}</small>"
    start = f"<tr><td {span}><b>{step.name}</b></td><td {span}><b>{_safe(step.task)}</b>{detail}</td>"
    return f'<tbody id="step-{step.name}">{start}{"<tr>".join([first, *others])}</tbody>'


def _end(way: Way) -> str:
    if way.verdict:
        symbol, colour, _ = verdict_look(way.verdict)
        return f'<b style="color:{colour}">{_safe(way.then)} {symbol}</b>'
    return f'<a href="#step-{way.to}">{_safe(way.then)}</a>' if way.to else _safe(way.then)
