"""A policy's scores as tables and sums for a person to work out, where a person can."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from screener_core.model.lane.sensors import Sensor
from screener_core.policy.policy import Policy, Test
from screener_core.policy.scores import AnyScore
from screener_core.policy.scores.grid import Grid as Cells
from screener_core.policy.scores.learned import Learned
from screener_core.policy.scores.lines import Lines
from screener_core.policy.scores.points import Points, Term
from screener_core.workflows.report.numbers import exact, runs, spans, written_cuts
from screener_core.workflows.report.parts import Grid, Heading, Lookup, Paragraph, Part

_MOST_STRIPS = 500


def answer_words(test: Test) -> list[str]:
    texts = [answer.text for answer in test.answers]
    if not isinstance(test, Sensor) and test.cuts:
        cuts = [exact(cut) for cut in test.cuts]
        lows, highs = [[], *([f"from {cut}"] for cut in cuts)], [*([f"below {cut}"] for cut in cuts), []]
        return [f"{', '.join(low + high)} {test.unit}".strip() for low, high in zip(lows, highs, strict=True)]
    return texts if len(set(texts)) == len(texts) else [f"{one.text} ({one.label})" for one in test.answers]


def obstacle(score: AnyScore) -> str:
    """Why nobody can work this score out by hand. Empty if they can."""
    if isinstance(score, Points | Lines):
        return ""
    if isinstance(score, Cells):
        small = not score.splits and math.prod(score.shape[:-1]) <= _MOST_STRIPS and score.cells <= 50_000
        return "" if small else f"a map of {score.cells:,} cells"
    if isinstance(score, Learned):
        return "a model that was learned from data"
    return "a likelihood that weighs all the readings together"


def task_for(score: AnyScore, table: str) -> str:
    if obstacle(score):
        return f"Work out score {table}, which needs the program."
    if isinstance(score, Points):
        return f"Add up the points of all readings so far, from table {table}."
    return f"Find the score in table {table}."


def score_spans(score: AnyScore, cuts: tuple[float, ...], ends: list[tuple[int, int]]) -> list[str]:
    if not isinstance(score, Points):
        return [f"score {words}" if cuts else "any score" for words in spans(cuts, ends)]
    whole = [math.floor(max(-1e15, min(cut, 1e15))) for cut in cuts]
    return [
        _totals(whole[first - 1] + 1 if first else None, whole[last] if last < len(whole) else None)
        for first, last in ends
    ]


def _totals(least: int | None, most: int | None) -> str:
    if least is None:
        return "any total" if most is None else f"total {most} or less"
    if most is None:
        return f"total {least} or more"
    return f"total {least}" if least == most else f"total {least} to {most}"


def score_parts(policy: Policy, score: AnyScore, table: str) -> Iterator[Part]:
    if reason := obstacle(score):
        sensors = ", ".join(policy.tests[name].text for name in score.sensors)
        yield Heading(f"Score {table}", 2)
        yield Paragraph(f"This is {reason}. It reads {sensors}. Its numbers are in the policy file.")
    elif isinstance(score, Points):
        for name, term in score.terms.items():
            yield Heading(f"Table {table}: points for {policy.tests[name].text}", 2)
            yield _points(policy.tests[name], term)
    elif isinstance(score, Lines):
        yield Heading(f"Table {table}: sums", 2)
        yield from _sums(policy, score)
    elif isinstance(score, Cells):
        yield Heading(f"Table {table}: scores", 2)
        yield Paragraph("Find the line that fits all of the readings.")
        yield _cells(policy, score)


def _points(test: Test, term: Term) -> Lookup:
    if test.answers:
        points = term.of(np.arange(len(test.answers), dtype=np.float64)).tolist()
        return Lookup(("Reading", "Points"), list(zip(answer_words(test), map(str, points), strict=True)))
    ends = runs(term.points)
    cuts = written_cuts([float(term.edges[last]) for _, last in ends[:-1]])
    readings = [*(f"up to {cut}" for cut in cuts), f"above {cuts[-1]}" if cuts else "any reading"]
    pairs = [(words, str(term.points[first])) for words, (first, _) in zip(readings, ends, strict=True)]
    return Lookup((f"Reading, {test.unit}" if test.unit else "Reading", "Points"), pairs)


def _sums(policy: Policy, score: Lines) -> Iterator[Part]:
    which = "that sum" if len(score.offsets) == 1 else f"the {score.join} of the sums"
    how = "Multiply each reading by the number under it, and add the results to the start."
    yield Paragraph(f"You need a calculator. {how} The score is {which}.")
    tests = [policy.tests[name] for name in score.devices]
    for test in (one for one in tests if one.answers):
        values = ", ".join(f"{words} = {at}" for at, words in enumerate(answer_words(test)))
        yield Paragraph(f"For {test.text}, take {values}.")
    lines = zip(score.offsets, score.weights, strict=True)
    rows = [[f"{one:.9g}" for one in (offset, *weights)] for offset, weights in lines]
    yield Grid(["Start", *(test.text for test in tests)], rows, figures=range(len(tests) + 1))


def _cells(policy: Policy, score: Cells) -> Grid:
    """A line for each run of equal cells along the last axis."""
    tests, cuts = [policy.tests[name] for name in score.sensors], [axis.cuts for axis in score.axes]
    *leading, last = [np.append(one, np.inf) for one in cuts]
    words = [
        _stretches(test, along.tolist(), [(at, at) for at in range(len(along) + 1)])
        for test, along in zip(tests[:-1], cuts, strict=False)
    ]
    rows = []
    for strip in product(*(range(len(one)) for one in leading)):
        readings = [*(np.full(len(last), along[at]) for along, at in zip(leading, strip, strict=True)), last]
        levels = score.of(dict(zip(score.sensors, readings, strict=True))).tolist()
        start, ends = [along[at] for along, at in zip(words, strip, strict=True)], runs(levels)
        for stretch, (first, _) in zip(_stretches(tests[-1], cuts[-1].tolist(), ends), ends, strict=True):
            rows.append([*start, stretch, exact(levels[first])])
    return Grid(
        [*(test.text for test in tests), "Score"], [row for row in rows if all(row)], figures=[len(tests)]
    )


def _stretches(test: Test, cuts: list[float], ends: list[tuple[int, int]]) -> list[str]:
    if not test.answers:
        return spans(cuts, ends, test.unit)
    places = list(zip(answer_words(test), np.searchsorted(cuts, range(len(test.answers))), strict=True))
    return [" / ".join(words for words, at in places if first <= at <= last) for first, last in ends]
