"""A comparison in words and tables. The first finding's first sentence is the headline."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from screener_core.model.faults import counted
from screener_core.model.site import REFER
from screener_core.planning.aim import Measure
from screener_core.planning.comparisons import Comparison, bars_of
from screener_core.planning.inputs import REQUEST, Input
from screener_core.planning.trials import Outcome, Trial
from screener_core.planning.turns import Turn, told_by_cases
from screener_core.policy.policy import Figures
from screener_core.workflows.findings import Finding
from screener_core.workflows.whatif import wait_words
from screener_core.workflows.whatif.terms import NOTHING, Terms, figure_of, share_text, value_text
from screener_core.workflows.words import percent

AS_TYPED = "As typed"
NOTABLE_BREACH = 0.005
_SLACK = 1e-9


def findings_of(comparison: Comparison) -> list[Finding]:
    tell = {"tornado": _tornado, "sweep": _sweep, "wrong": _wrong, "worth": _worth, "scenarios": _scenarios}
    tell["waits"] = wait_words.sweep_findings
    return tell[comparison.topic](comparison, Terms(comparison.bench))


def _finding(
    title: str, sentences: Iterable[str], headings: Sequence[str], rows: Iterable[Sequence[str]]
) -> Finding:
    """Without a last column of notes that are all empty."""
    table = [tuple(row) for row in rows]
    width = len(headings) - (headings[-1] == "Note" and not any(row[-1] for row in table))
    return Finding(
        title, tuple(filter(None, sentences)), tuple(headings[:width]), tuple(row[:width] for row in table)
    )


def _footing(comparison: Comparison, terms: Terms) -> list[str]:
    tried = comparison.tried
    marked = sum(outcome.best is None for _, outcome in tried)
    hurried = sum(one.cut_short for one in (comparison.base, *(outcome for _, outcome in tried)))
    keys = {key for trial in comparison.trials for key, _ in trial.changes}
    qualities = any(key.endswith(".quality") for key in keys)
    finds = "Each trial finds" if REQUEST not in keys else "The request varies. As typed, it is for"
    return [
        f"Time ran out in {counted(hurried, 'solve')}, so some differences may not be real."
        if hurried
        else "",
        f"{finds} {terms.study}.",
        "A sensor's quality is the share of threats on which it works." if qualities else "",
        f"{marked:,} of {counted(len(tried), 'trial')} gave no plan: see the notes." if marked else "",
        "" if comparison.complete else f"{len(tried):,} of {len(comparison.trials):,} trials are done.",
        f"Rests on {comparison.base.rests_on}.",
    ]


def _so_far(comparison: Comparison) -> str:
    return "" if comparison.complete else " so far"


def trial_text(comparison: Comparison, trial: Trial) -> str:
    """The one value that a trial changes."""
    key, value = trial.changes[0]
    return value_text(comparison.bench.inputs[key], value)


def _tornado(comparison: Comparison, terms: Terms) -> list[Finding]:
    bars, title = bars_of(comparison), terms.title().lower()
    headline = f"No input changes the {title}{_so_far(comparison)}."
    if bars and bars[0].width > _SLACK:
        ends = [one for one in (*bars[0].ends, comparison.value(comparison.base.best)) if not math.isnan(one)]
        reach = f"from {terms.say(min(ends))} to {terms.in_units(max(ends))}"
        headline = f"“{bars[0].input.label}” matters most{_so_far(comparison)}: {title} {reach}."
    how = f"Each cost and guess is moved {percent(comparison.swing)} down and up, one at a time."
    rows = (
        [
            bar.input.label,
            *(value_text(bar.input, one) for one in bar.values),
            *map(terms.say, bar.ends),
            next(filter(None, (terms.note(one) for one in bar.outcomes if one)), ""),
        ]
        for bar in bars
    )
    base = f"As typed: {title} {terms.in_units(comparison.value(comparison.base.best))}."
    sentences = [headline, base, how, *_footing(comparison, terms)]
    return [
        _finding(
            "Which input matters", sentences, ["Input", "Low", "High", "At low", "At high", "Note"], rows
        )
    ]


def _sweep(comparison: Comparison, terms: Terms) -> list[Finding]:
    swept, turns = comparison.swept, comparison.turns
    assert swept
    planned = [trial for trial, one in comparison.tried if one.best and comparison.complete]
    first, last = (trial_text(comparison, (planned or comparison.trials)[at]) for at in (0, -1))
    policy, span = comparison.base.policy, f"“{swept.label}” from {first} to {last}"
    exact = terms.interview or bool(policy and told_by_cases(policy))
    what = "best policy" if exact else "choice of sensors"
    known = [one for _, outcome in comparison.tried if not math.isnan(one := comparison.value(outcome.best))]
    if not known and comparison.complete:
        headline = f"No value of {span} gives a plan."
    elif turns is None or not comparison.complete:
        headline = f"Sweeping {span}."
    elif not turns:
        proved = not terms.interview or all(
            one.status == "optimal" for _, one in comparison.tried if one.best
        )
        headline = f"The {what} stays the same for {span}." if proved else f"Swept {span}."
    elif len(turns) <= 3:
        values = " and ".join(_turn_value(comparison, one) for one in turns)
        headline = f"The {what} changes where “{swept.label}” is {values}."
    else:
        crowded = "over " if any(one.crowded for one in turns) else ""
        headline = f"The {what} changes {crowded}{len(turns)} times for {span}."
    reach = f"{terms.title()}: {terms.say(min(known))} to {terms.in_units(max(known))}." if known else ""
    sentences = [headline, reach, "" if exact else "Changes in alarm levels alone are not counted."]
    rows = (
        [
            trial_text(comparison, trial),
            *terms.cells(one.best),
            terms.note(replace(one, unfit="")),
        ]
        for trial, one in comparison.tried
    )
    headings = ["Value", *map(terms.title, terms.measures), "Note"]
    found = [_finding(f"Sweep of {swept.label}", [*sentences, *_footing(comparison, terms)], headings, rows)]
    if turns:
        rows = ([_turn_value(comparison, one), turn_in_words(comparison, one)] for one in turns)
        found.append(_finding("Where the policy changes", [], ["Value", "What changes as it rises"], rows))
    return found


def _turn_value(comparison: Comparison, turn: Turn) -> str:
    assert comparison.swept
    return value_text(comparison.swept, turn.high if comparison.swept.whole else turn.value)


def _test_labels(comparison: Comparison) -> dict[str, str]:
    project = comparison.bench.project
    labels = {one.id: one.label or one.id for one in project.questions}
    return labels | {one.id: one.label or one.id for one in project.sensors}


def turn_in_words(comparison: Comparison, turn: Turn) -> str:
    labels = _test_labels(comparison)

    def named(names: Iterable[str], joint: str = " or ") -> str:
        return joint.join(f"“{labels.get(one, one)}”" for one in sorted(names))

    loads = {
        one: (turn.before.loads.get(one, 0.0), turn.after.loads.get(one, 0.0)) for one in turn.after.loads
    }
    added = [name for name, (before, after) in loads.items() if before <= _SLACK < after]
    dropped = [name for name, (before, after) in loads.items() if after <= _SLACK < before]
    said = [f"Starts using {named(added, ' and ')}."] if added else []
    said += [f"Stops using {named(dropped, ' and ')}."] if dropped else []
    gone, new = turn.opening[0] - turn.opening[1], turn.opening[1] - turn.opening[0]
    if gone and new and not turn.opening[0] & turn.opening[1]:
        said.append(f"Begins with {named(new)}, in place of {named(gone)}.")
    elif all(turn.opening):  # Otherwise one of the two plans tests nothing, as has been said.
        said += [f"Some items now begin with {named(new)}."] if new else []
        said += [f"No item begins with {named(gone)} any more."] if gone else []
    name = max(loads, key=lambda one: abs(loads[one][1] - loads[one][0]))
    before, after = map(percent, loads[name])
    if not said:
        moved = f"Uses {named([name])} on {after} of items, in place of {before}."
        said.append(moved if before != after else "Some items take another path.")
    return " ".join([*said, *(["More changes follow closely."] if turn.crowded else [])])


def held_measure(comparison: Comparison) -> Measure | None:
    """The figure that the request holds to a limit, which a fixed policy may then break."""
    held: dict[str, Measure] = {"budget": "cost", "detection": "detection", "miss_rate": "detection"}
    return held.get(comparison.bench.aim.kind)


def overshoot(comparison: Comparison, trial: Trial, outcome: Outcome) -> float:
    """By what share of itself the fixed policy breaks the budget, or the share of threats it may miss."""
    aim = comparison.bench.aim
    if outcome.kept is None or aim.number is None:
        return 0.0
    limit = dict(trial.changes).get(REQUEST, aim.number)
    used = outcome.kept.cost if aim.kind == "budget" else 1 - (outcome.kept.detection or 0.0)
    limit = 1 - limit if aim.kind == "detection" else limit
    return (used - limit) / max(limit, 1e-12) if used > limit * 1.0005 + _SLACK else 0.0


def by_harm(comparison: Comparison) -> list[tuple[Trial, Outcome]]:
    """The fixed policy's worst trials first: by the limit that it breaks, or by what it loses."""

    def harm(pair: tuple[Trial, Outcome]) -> tuple[bool, float]:
        loss = comparison.loss(pair[1].kept, pair[1].best)
        best = comparison.value(pair[1].best)
        room = 1 - best if comparison.bench.measure == "detection" else best
        over, lost = overshoot(comparison, *pair), 0.0 if math.isnan(loss) else loss / max(room, 1e-12)
        if over > NOTABLE_BREACH:
            return True, over
        return False, max(over, lost, _more_misses(comparison, pair[1]))

    return sorted(comparison.tried, key=harm, reverse=True)


def _more_misses(comparison: Comparison, outcome: Outcome) -> float:
    """Where misses are limited: how much more of that limit the fixed policy uses than the best."""
    aim = comparison.bench.aim
    more = figure_of(outcome.best, "detection") - figure_of(outcome.kept, "detection")
    if held_measure(comparison) != "detection" or not more > 0 or aim.number is None:
        return 0.0
    return more / max(aim.number if aim.kind == "miss_rate" else 1 - aim.number, 1e-12)


def _breach(comparison: Comparison, trial: Trial, outcome: Outcome) -> str:
    if not overshoot(comparison, trial, outcome):
        return ""
    over = comparison.bench.aim.kind == "budget"
    return "Over budget." if over else "Misses too many."


def _worst_case(comparison: Comparison, terms: Terms) -> str:
    judged = [pair for pair in by_harm(comparison) if pair[1].kept]
    if not judged:
        return "The fixed policy could not be judged in any trial."
    trial, outcome = judged[0]
    where = f"If “{trial.label}” is {trial_text(comparison, trial)}, the fixed policy"
    loss, over = comparison.loss(outcome.kept, outcome.best), overshoot(comparison, trial, outcome)
    if (over > NOTABLE_BREACH or (over and not loss > _SLACK)) and (held := held_measure(comparison)):
        got = figure_of(outcome.kept, held)
        number = dict(trial.changes).get(REQUEST, comparison.bench.aim.number or 0.0)
        if held == "cost":
            return f"{where} costs {terms.in_units(got, held)} per item, over its budget."
        due = 1 - number if comparison.bench.aim.kind == "miss_rate" else number
        return f"{where} catches only {share_text(got)} of threats, not {share_text(due)}."
    if not loss > _SLACK:
        every = "every trial" if len(judged) == len(comparison.tried) else "every valid trial"
        return f"The fixed policy does as well as the best in {every}{_so_far(comparison)}."
    if comparison.bench.measure == "cost":
        return f"{where} costs {terms.step(loss)} more per item than the best."
    return f"{where} is {terms.step(loss)} worse than the best."


def _fewest_caught(comparison: Comparison) -> str:
    """Under a budget the worst trial is the dearest, and that is seldom the one that lets most through."""
    judged = [pair for pair in comparison.tried if pair[1].kept and pair[1].best]
    if comparison.bench.aim.kind != "budget" or not judged:
        return ""
    trial, outcome = min(judged, key=lambda pair: comparison.value(pair[1].kept))
    if not comparison.loss(outcome.kept, comparison.base.kept) > 1e-4:
        return ""
    kept, best = (share_text(comparison.value(one)) for one in (outcome.kept, outcome.best))
    where = f"if “{trial.label}” is {trial_text(comparison, trial)}"
    return f"It catches fewest threats {where}: {kept}, where the best would catch {best}."


def _wrong(comparison: Comparison, terms: Terms) -> list[Finding]:
    shown = [comparison.bench.measure, *filter(None, [held_measure(comparison)])]
    short = {"cost": "Cost", "detection": "Caught", "false_alarm_rate": "Alarms"}
    headings = [f"{short[one]}, {side}" for one in shown for side in ("fixed", "best")]
    rows = (
        [
            ("" if comparison.swept else f"{trial.label}: ") + trial_text(comparison, trial),
            *(terms.say(figure_of(side, name), name) for name in shown for side in (one.kept, one.best)),
            terms.note(one) or _breach(comparison, trial, one),
        ]
        for trial, one in (comparison.tried if comparison.swept else by_harm(comparison))
    )
    how = "One policy stays as it is, beside the one that would be best if the truth were known."
    worst = _worst_case(comparison, terms)
    among = (
        f"That is the worst of {counted(len(comparison.tried), 'trial')}." if worst.startswith("If") else ""
    )
    tenfold = (
        not comparison.swept and (prior := comparison.bench.inputs.get("site.threat_prior")) and prior.value
    )
    wide = "The share of threats is also tried at a tenth and at up to ten times." if tenfold else ""
    sentences = [worst, among, _fewest_caught(comparison), wide, how, *_footing(comparison, terms)]
    title = f"If {comparison.swept.label} is wrong" if comparison.swept else "If a guess is wrong"
    return [
        _finding(title, sentences, ["Value" if comparison.swept else "In truth", *headings, "Note"], rows)
    ]


def referred(figures: Figures | None) -> float:
    return math.nan if figures is None else figures.verdicts.get(REFER, 0.0)


def worths(comparison: Comparison) -> list[tuple[Trial, Outcome, float]]:
    """Each test's worth, the greatest first. A question's is the share of items left undecided without it."""
    base = comparison.base.best

    def worth(outcome: Outcome) -> float:
        if comparison.bench.aim.kind == "interview":
            return referred(outcome.best) - referred(base)
        return comparison.loss(outcome.best, base)

    found = [(trial, outcome, worth(outcome)) for trial, outcome in comparison.tried]
    return sorted(found, key=lambda one: math.inf if math.isnan(one[2]) else -one[2])


def _worth(comparison: Comparison, terms: Terms) -> list[Finding]:
    ranked, base = worths(comparison), comparison.base.best
    say = share_text if terms.interview else terms.step
    headline = "No test can be taken away and still leave a plan."
    if ranked and ranked[0][1].best:
        trial, outcome, worth = ranked[0]
        change = (
            f"from {terms.say(comparison.value(base))} to {terms.in_units(comparison.value(outcome.best))}"
        )
        loses = (
            f"{say(worth)} of items stay undecided"
            if terms.interview
            else f"{terms.title().lower()} {change}"
        )
        headline = f"“{trial.label}” is worth most{_so_far(comparison)}. Without it: {loses}."
        headline = headline if worth > _SLACK else f"No single test would be missed{_so_far(comparison)}."
    idle = [f"“{trial.label}”" for trial, _, worth in ranked if worth <= _SLACK]
    sentences = [
        headline,
        f"Nothing is lost without {' or '.join(idle)}." if idle else "",
        "An item is referred where the missing answer could change its verdict." if terms.interview else "",
        *_footing(comparison, terms),
    ]
    rows = [["Nothing (as typed)", NOTHING, *terms.cells(base), ""]]
    rows += [
        [trial.label, say(worth), *terms.cells(one.best), terms.note(one)] for trial, one, worth in ranked
    ]
    headings = [
        "Without",
        "Undecided" if terms.interview else "Worth",
        *map(terms.title, terms.measures),
        "Note",
    ]
    return [_finding("What each test is worth", sentences, headings, rows)]


def _scenarios(comparison: Comparison, terms: Terms) -> list[Finding]:
    pairs = [(Trial(AS_TYPED), comparison.base), *comparison.tried]
    solved = sorted((pair for pair in pairs if pair[1].best), key=lambda pair: comparison.value(pair[1].best))
    low, high = (
        f"{terms.in_units(comparison.value(one.best))} (“{at.label}”)" for at, one in (solved[0], solved[-1])
    )
    alike = comparison.value(solved[-1][1].best) - comparison.value(solved[0][1].best) <= _SLACK
    headline = f"{terms.title()}: from {low} to {high}."
    if alike:
        headline = f"No scenario changes the {terms.title().lower()}{_so_far(comparison)}."
    outcomes, policy = [one for _, one in pairs], comparison.base.policy
    assert policy
    rows = [
        [terms.title(name), *(terms.say(figure_of(one.best, name), name) for one in outcomes)]
        for name in terms.measures
    ]
    rows += [
        [
            f"{terms.title(name)}, fixed policy",
            *(terms.say(figure_of(one.kept, name), name) for one in outcomes),
        ]
        for name in terms.measures
    ]
    rows[0][1:] = [cell if one.best else "no plan" for cell, one in zip(rows[0][1:], outcomes, strict=True)]
    waits, on_waits = "", []
    if wait_words.has_waits(comparison):
        rows[1:1] = wait_words.scenario_rows(outcomes)
        waits = wait_words.scenario_range([(trial.label, one) for trial, one in pairs])
        on_waits = wait_words.scenario_footing(comparison.base)
    for name, wording in policy.verdicts.items():
        shares = [one.best.verdicts.get(name, 0.0) if one.best else math.nan for one in outcomes]
        rows += (
            [[f"Verdict: {wording.word}", *map(share_text, shares)]] if any(one > 0 for one in shares) else []
        )
    for name, test in policy.tests.items():
        shares = [one.best.loads.get(name, 0.0) if one.best else math.nan for one in outcomes]
        rows.append([f"Use of {test.label}", *map(share_text, shares)])
    notes = [
        f"“{trial.label}”: {note}"
        for trial, one in pairs
        for note in (terms.note(one) or _fixed_breach(comparison, trial, one), wait_words.wait_note(one))
        if note
    ]
    sentences = [
        *([waits, headline] if wait_words.only_waits_differ(comparison) else [headline, waits]),
        *notes,
        *on_waits,
        *(one for one in _footing(comparison, terms) if "see the notes" not in one),
    ]
    changes = ([trial.label, _changes_in_words(comparison, trial)] for trial in comparison.trials)
    return [
        _finding("Scenarios", sentences, ["Figure", *(trial.label for trial, _ in pairs)], rows),
        _finding("What each scenario changes", [], ["Scenario", "What it changes"], changes),
    ]


def _fixed_breach(comparison: Comparison, trial: Trial, outcome: Outcome) -> str:
    if not overshoot(comparison, trial, outcome):
        return ""
    return "The fixed policy " + (
        "is over budget." if comparison.bench.aim.kind == "budget" else "misses too many."
    )


def _changes_in_words(comparison: Comparison, trial: Trial) -> str:
    inputs, labels = comparison.bench.all_inputs, _test_labels(comparison)
    said = [
        _change_in_words(inputs[key], value) if key in inputs else f"{key}: {value:g}."
        for key, value in trial.changes
    ]
    said += [f"Without “{labels.get(name, name)}”." for name in trial.without]
    return trial.fault or " ".join(said) or "Nothing that this study uses."


def _change_in_words(one: Input, value: float) -> str:
    return f"“{one.label}” is {value_text(one, value)}, in place of {value_text(one, one.value)}."
