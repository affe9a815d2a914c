"""All that a trial found, in words and in tables, as both front ends and the report show it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from screener_core.model.faults import counted, listed
from screener_core.model.site import REFER
from screener_core.policy.walker import NO_TEST
from screener_core.workflows.trial.figures import Line, lines_of
from screener_core.workflows.trial.groups import BURDEN, Group, Groups, groups_of
from screener_core.workflows.trial.testing import Roles, Trial, judged
from screener_core.workflows.words import amount, percent

Sheet = tuple[Sequence[str], Iterable[Sequence[object]]]
FIGURE_HEADINGS = ("Figure", "In this file", "Rows", "95% interval", "Promised", "Against the promise")
STANDS_OUT = "*"


@dataclass(frozen=True, eq=False)
class Results:
    trial: Trial
    lines: tuple[Line, ...]
    groups: Groups | None

    @property
    def headline(self) -> str:
        trial = self.trial
        cost = f"{amount(float(trial.costs.mean()))} {trial.unit} per item"
        rates = []
        if trial.threats.any():
            rates.append(f"{percent(float(trial.escapes[trial.threats].mean()))} of threats missed")
        if trial.harmless.any():
            rates.append(f"{percent(float(trial.stopped[trial.harmless].mean()))} of harmless stopped")
        stopped = f"{percent(float(trial.stopped.mean()))} of items stopped"
        return f"{', '.join(rates) or stopped}, for {cost}."

    @property
    def summary(self) -> str:
        trial = self.trial
        said = [f"Rests on the {counted(len(trial.table), 'row')} of {trial.table.name}."]
        if trial.classes is None:
            said.append("With no truth column, errors cannot be counted.")
        else:
            threats = counted(int(trial.threats.sum()), "threat")
            said.append(f"It holds {threats}, marked {listed(trial.roles.threat)}.")
        if trial.policy.draws:
            said.append(f"The policy’s random draws were made with the seed {trial.seed}.")
        return " ".join(said)

    @property
    def shortfall(self) -> str:
        """With its likely cause: gaps make a policy look worse even on the file that it was fitted to."""
        worse = [line.name[0].lower() + line.name[1:] for line in self.lines if line.standing == "worse"]
        said = f"Worse than promised, by more than chance: {'; '.join(worse)}." if worse else ""
        referred, promise = int(self.trial.given(REFER).sum()), self.trial.policy.promise
        if not (worse and referred and promise) or promise.figures.verdicts.get(REFER):
            return said
        gaps = f"This file has {counted(referred, 'row')} that had to be referred."
        return f"{said} The promise assumes that nothing is missing. {gaps}"

    @property
    def wrong_title(self) -> str:
        return "Rows referred" if self.trial.classes is None else "Rows that went wrong"

    @property
    def group_headings(self) -> tuple[str, ...]:
        measures = self.groups.measures if self.groups else ()
        return ("Group", "Items", *measures, "Tests per item", BURDEN)

    def group_texts(self, group: Group) -> tuple[str, ...]:
        def marked(measure: str, text: str) -> str:
            return f"{STANDS_OUT} {text}" if measure in group.differs else text

        def rate(measure: str) -> str:
            if (one := group.rates.get(measure)) is None:
                return "no rows"
            return marked(measure, f"{percent(one.value)} ({percent(one.low)} to {percent(one.high)})")

        burden = amount(group.tests), marked(BURDEN, amount(group.cost))
        return (group.name, f"{group.items:,}", *map(rate, group.counts), *burden)

    @property
    def row_headings(self) -> tuple[str, ...]:
        """A row's number is the one that a spreadsheet shows."""
        return ("Row", "Error", "Verdict", "Tests used", *self.trial.column_titles)

    def row(self, at: int) -> list[str | int]:
        trial, walk = self.trial, self.trial.batch.walk
        verdict, tests = list(trial.policy.verdicts.values())[walk.verdicts[at]], list(trial.policy.tests)
        used = " ".join(tests[test] for test in walk.paths[at].tolist() if test != NO_TEST)
        error = _error(bool(trial.threats[at]), bool(trial.harmless[at]), bool(trial.stopped[at]))
        return [int(trial.table.lines[at]), error, verdict.word, used or "(none)", *trial.table.row(at)]

    def figure_sheet(self) -> Sheet:
        headings = ("Figure", "In this file", "Rows", "Out of", "95% from", "95% to", "Promised", "Judgement")
        return headings, [
            (one.name, found.value, one.hits, one.among or None, found.low, found.high, one.promised, judged)
            for one, found, judged in ((line, line.found, line.judgement) for line in self.lines)
        ]

    def group_sheet(self) -> Sheet:
        headings = ("Group", "Measure", "Value", "Rows", "Out of", "95% from", "95% to", "Beyond chance")
        return headings, [row for one in (self.groups.groups if self.groups else ()) for row in _rows_of(one)]

    def wrong_sheet(self) -> Sheet:
        return self.row_headings, map(self.row, self.trial.wrong.tolist())

    def verdict_sheet(self) -> Sheet:
        trial = self.trial
        errors = map(_error, trial.threats.tolist(), trial.harmless.tolist(), trial.stopped.tolist())
        rows = zip(trial.table.lines.tolist(), trial.batch, errors, strict=True)
        return ("Row", "Verdict", BURDEN, "Tests used", "Error"), (
            (line, one.verdict, one.cost, " ".join(one.asked), error) for line, one, error in rows
        )


def _error(threat: bool, harmless: bool, stopped: bool) -> str:
    return "Threat cleared" if threat and not stopped else "Harmless stopped" if harmless and stopped else ""


def _rows_of(group: Group) -> Iterator[tuple[object, ...]]:
    def beyond(measure: str) -> str:
        return "yes" if measure in group.differs else "no"

    for measure, rate in group.rates.items():
        yield group.name, measure, rate.value, *group.counts[measure], rate.low, rate.high, beyond(measure)
    yield group.name, "Tests per item", group.tests, None, group.items, None, None, None
    yield group.name, BURDEN, group.cost, None, group.items, None, None, beyond(BURDEN)


def assess(trial: Trial, roles: Roles) -> Results:
    """Does all the slow work, so that reading the results is quick."""
    trial = judged(trial, roles)
    _ = trial.wrong
    return Results(trial, tuple(lines_of(trial)), groups_of(trial))
