"""Bars and flow charts as SVG, drawn without Qt so that the command line has them too."""

import unicodedata
from collections.abc import Iterator, Sequence
from html import escape

from screener_core.workflows.report.parts import Plot, Step, Way, printable
from screener_core.workflows.words import percent

MOST_IN_FLOW_CHART = 120
WIDTH = 680
INK, MUTED, ACCENT, HAIRLINE, PALE = "#18212F", "#556072", "#27408B", "#DCE0E6", "#E4E9F7"
_VERDICTS = {
    "clear": ("✓", "#007285", "#E8F5F7"),
    "deny": ("✗", "#B64108", "#FDF0E8"),
    "refer": ("?", "#54128A", "#F3ECF7"),
}
_LINE = 15
_BOX, _FORK, _END = 290, 306, 530  # The box's right side, where its ways fork, and where their ends begin.


def verdict_look(verdict: str) -> tuple[str, str, str]:
    """Its symbol, its colour and its tint."""
    return _VERDICTS.get(verdict, ("!", INK, "#ECEEF2"))


def _breadth(text: str) -> float:
    """In ems, and on the generous side, since the reader's typeface is not known."""
    return sum(
        1.0
        if unicodedata.east_asian_width(one) in "WF" or one in "MWmw@%"
        else 0.72
        if one.isupper()
        else 0.55
        for one in text
    )


def _wrapped(text: str, width: float, size: float = 12) -> list[str]:
    lines, room = [""], width / size
    for word in printable(text).split():
        if lines[-1] and _breadth(f"{lines[-1]} {word}") > room:
            lines.append("")
        for letter in f" {word}" if lines[-1] else word:
            if _breadth(lines[-1] + letter) > room:
                lines.append("")
            lines[-1] += letter
    return lines if lines[0] else []


def _text(x: float, y: float, lines: Sequence[str], colour: str = INK, more: str = "") -> str:
    return "".join(
        f'<text x="{x:.1f}" y="{y + at * _LINE:.1f}" fill="{colour}" {more}>{escape(line)}</text>'
        for at, line in enumerate(lines)
    )


def _rect(x: float, y: float, width: float, height: float, fill: str, more: str = "") -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{fill}" {more}/>'


def _line(path: str, colour: str = MUTED) -> str:
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="1.2"/>'


def _svg(height: float, shapes: Sequence[str]) -> str:
    size = f'width="{WIDTH}" height="{height:.0f}" viewBox="0 0 {WIDTH} {height:.0f}"'
    face = 'font-family="Inter, Arial, sans-serif" font-size="12" font-weight="400"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {face}>{"".join(shapes)}</svg>'


def bars(title: str, rows: Sequence[tuple[str, float, tuple[float, float] | None]]) -> Plot:
    """A bar for each share, with its interval if it has one."""
    longest = max([max(share, ends[1] if ends else 0) for _, share, ends in rows] + [1e-9])
    left, scale, y = 300, (WIDTH - 304) / longest, 26.0
    shapes = [_text(0, 14, _wrapped(title, WIDTH)[:1], more='font-weight="600"')]
    for name, share, ends in rows:
        lines = _wrapped(name, left - 64)
        shapes += [
            _text(0, y + 12, lines),
            _rect(left, y + 2, share * scale, 12, "#9DADDF" if ends else ACCENT),
        ]
        if ends:
            low, high = (left + end * scale for end in ends)
            shapes.append(_line(f"M{low:.1f} {y + 4}v8m0 -4H{high:.1f}m0 -4v8", INK))
        shapes.append(_text(left - 8, y + 12, [percent(share)], MUTED, 'text-anchor="end"'))
        y += max(len(lines), 1) * _LINE + 5
    return Plot(title, _svg(y + 12, [*shapes, _line(f"M{left} 24V{y}", HAIRLINE)]))


def flow_chart(steps: Sequence[Step]) -> Iterator[Plot]:
    """A picture for each step, so that pages can break between any two. They join up when stacked."""
    for at, step in enumerate(steps):
        following = steps[at + 1].name if at + 1 < len(steps) else None
        down = next((way for way in reversed(step.ways) if way.to == following), None)
        said = "; ".join(f"{way.when}: {way.then}" for way in step.ways)
        yield Plot(f"Step {step.name}. {step.task} {step.detail} {said}", _step_picture(step, down))


def _step_picture(step: Step, down: Way | None) -> str:
    task, detail = _wrapped(step.task, _BOX - 62), _wrapped(step.detail, _BOX - 54, 11)
    box = 18 + _LINE * len(task + detail)
    shapes = [
        _rect(1, 1, _BOX - 1, box, "#FFFFFF", f'rx="6" stroke="{INK}" stroke-width="1.2"'),
        _rect(7, 6, 32, 22, ACCENT, 'rx="11"'),
        _text(23, 21.5, [step.name], "#FFFFFF", 'font-weight="600" text-anchor="middle"'),
        _text(46, 21.5, task, more='font-weight="600"'),
        _text(46, 21.5 + _LINE * len(task), detail, MUTED, 'font-size="11"'),
    ]
    y, first = 2.0, None
    for way in (one for one in step.ways if one is not down):
        drawn, level, y = _side_way(way, y)
        first = first or min(level, box - 4)
        shapes += [_line(f"M{_BOX} {first}H{_FORK}V{level}H{_END - 2}m-6 -4l6 4l-6 4"), *drawn]
    if down is None:
        return _svg(max(y, box) + 20, shapes)
    words = _wrapped(down.when, _BOX - 40)
    end = max(y + 6, box + 22 + _LINE * len(words))
    shapes += [_line(f"M23 {box + 1}V{end - 1}m-4 -6l4 6l4 -6"), _text(32, box + 20, words)]
    return _svg(end, shapes)


def _side_way(way: Way, top: float) -> tuple[list[str], float, float]:
    """Its shapes, the level of its arrow, and where the next way may begin."""
    symbol, colour, tint = verdict_look(way.verdict) if way.verdict else ("", ACCENT, "#FFFFFF")
    when, then = _wrapped(way.when, _END - _FORK - 20), _wrapped(f"{symbol} {way.then}", WIDTH - _END - 24)
    level = top + 2 + _LINE * max(len(when), 1)
    height = 7 + _LINE * len(then)
    shapes = [
        _text(_FORK + 8, top + 13, when),
        _rect(_END, level - 11, WIDTH - _END - 1, height, tint, f'rx="11" stroke="{colour}"'),
        _text(_END + 12, level + 4.5, then, colour, 'font-weight="600"'),
    ]
    return shapes, level, level + height - 13
