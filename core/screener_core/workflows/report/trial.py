"""The part of a report that tells of a test on a file."""

from collections.abc import Iterator

from screener_core.workflows.report.drawings import bars
from screener_core.workflows.report.parts import Grid, Heading, Paragraph, Part, Plot
from screener_core.workflows.trial.groups import ALARMS, MISSES, STOPPED
from screener_core.workflows.trial.results import FIGURE_HEADINGS, STANDS_OUT, Results

_MOST_ROWS = 12
GROUPS_NOTE = (
    f"In brackets are 95% intervals. {STANDS_OUT} marks a gap from the other rows that is beyond chance, "
    "allowing for the number of comparisons."
)


def trial_parts(results: Results) -> Iterator[Part]:
    trial = results.trial
    yield Heading(f"Tested on {trial.table.name}")
    yield Paragraph(results.headline, "lead")
    yield Paragraph(f"{results.summary} Every verdict but clear counts as stopping an item.")
    yield from (Paragraph(one, "warning") for one in (results.shortfall, *trial.warnings) if one)
    yield Grid(FIGURE_HEADINGS, [line.texts for line in results.lines], (28, 10, 14, 15, 9, 24), [1, 2, 3, 4])
    if groups := results.groups:
        yield Heading(f"By {groups.column}", 2)
        yield Paragraph(" ".join(groups.statements), "warning" if groups.unequal else "body")
        headings = results.group_headings
        widths = (13, 9, *[21] * len(groups.measures), 8, 9)
        yield Grid(headings, list(map(results.group_texts, groups.groups)), widths, range(1, len(headings)))
        yield Paragraph(GROUPS_NOTE, "note")
        yield from group_plots(results)
    if len(trial.wrong):
        yield Heading(results.wrong_title, 2)
        # A report is passed around, so it names rows and leaves out what they hold.
        rows = [list(map(str, results.row(at)[:4])) for at in trial.wrong[:_MOST_ROWS].tolist()]
        yield Grid(results.row_headings[:4], rows, (1, 3, 3, 8))
        if len(trial.wrong) > _MOST_ROWS:
            more = (
                f"These are the first {_MOST_ROWS} of {len(trial.wrong):,}, which can be exported as a table."
            )
            yield Paragraph(more, "note")


def group_plots(results: Results) -> Iterator[Plot]:
    groups = results.groups.groups if results.groups else ()
    for measure in (STOPPED,) if results.trial.classes is None else (ALARMS, MISSES):
        rates = [(one.name, rate) for one in groups if (rate := one.rates.get(measure))]
        if rates:
            rows = [(name, rate.value, (rate.low, rate.high)) for name, rate in rates]
            yield bars(f"{measure} in each group, with 95% intervals", rows)
