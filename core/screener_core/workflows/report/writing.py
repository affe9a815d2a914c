"""A report for someone who will not open the program, and the pages for running a policy by hand."""

import platform
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from hashlib import file_digest
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from screener_core.files.policy_file import FORMAT, KIND, body_of
from screener_core.files.project_file import located
from screener_core.files.signatures import digest_of
from screener_core.model.faults import Fault, InputError, counted
from screener_core.model.project import Project
from screener_core.model.site import CLEAR
from screener_core.policy.policy import Figures, Policy, Promise, Test
from screener_core.workflows.draw_words import untested_in_words
from screener_core.workflows.findings import Finding
from screener_core.workflows.projects import data_file, open_project, review_project
from screener_core.workflows.report.by_hand import hand_parts
from screener_core.workflows.report.drawings import bars
from screener_core.workflows.report.inputs import input_parts
from screener_core.workflows.report.parts import Grid, Heading, Paragraph, Part, Plot, Report
from screener_core.workflows.report.sheet import Sheet
from screener_core.workflows.report.trial import trial_parts
from screener_core.workflows.trial.results import Results
from screener_core.workflows.trial.testing import cost_unit
from screener_core.workflows.words import amount, percent

_PROOFS = {
    "optimal": "It is proved that no plan of this kind does better on these inputs.",
    "bounded": "A better plan may exist, but only within a known gap.",
}
_NO_PROOF = "There is no proof that this is the best plan."
_LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "numba": "Numba", "scikit-learn": "scikit-learn"}
_MOST_BARS = 30
_MOST_DRAWN = 14


@dataclass(frozen=True, eq=False)
class Source:
    """The project behind a result. `path` is its file, if that holds exactly this project."""

    project: Project
    folder: Path
    path: Path | None = None
    fingerprint: str = ""
    chances: Mapping[str, tuple[float, ...]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Subject:
    """All that a report can tell of. A result may have no policy, as when a request cannot be met."""

    name: str
    policy: Policy | None
    headline: str = ""
    summary: str = ""
    warnings: Sequence[str] = ()
    source: Source | None = None
    policy_file: Path | None = None
    plots: Sequence[Plot] = ()
    tree: Plot | None = None
    tables: Sequence[Finding] = ()
    test: Results | None = None
    findings: Sequence[Finding] = ()
    settings: Mapping[str, str] = field(default_factory=dict)


def source_of(policy: Policy, path: Path) -> Source:
    """The project in this file, unless it plainly is not the one that the policy was solved from."""
    project = open_project(path)
    found = review_project(project, path.parent)
    if (problem := found.problem) is None:
        raise InputError(*located(found.faults, path))
    tests: list[Test] = [*(problem.interview.questions if problem.interview else ())]
    costs = {one.id: one.cost for one in [*tests, *(problem.lane.sensors if problem.lane else ())]}
    if problem.site != policy.site or any(costs.get(one.id) != one.cost for one in policy.tests.values()):
        cause = "The policy has other tests or costs than this project. Solve it again, or leave it out."
        raise InputError(Fault(cause, file=path.name))
    return Source(project, path.parent, path, problem.fingerprint, found.chances)


def policy_digest(policy: Policy) -> str:
    """The same that a checkpoint shows for this policy."""
    return digest_of({"kind": KIND, "format": FORMAT, "body": body_of(policy), "signatures": []})


def report_on(subject: Subject) -> Report:
    policy, source = subject.policy, subject.source
    parts: list[Part] = [*_decision(subject)]
    if policy and policy.promise:
        parts += _figures(policy, policy.promise)
    if subject.plots or subject.tables:
        parts += [Heading("The result in detail"), *subject.plots]
        parts += (part for table in subject.tables for part in _finding(table))
    if subject.test:
        parts += trial_parts(subject.test)
    if subject.findings:
        parts += [Heading("What if"), *(part for one in subject.findings for part in _finding(one))]
    if policy:
        parts += input_parts(policy, source.project if source else None, source.chances if source else {})
    parts += _reproduction(subject)
    if policy:
        parts += _whole_policy(policy, subject.tree)
    return Report(subject.name, f"Screening report. {_made(policy)}", parts)


def paper_for(policy: Policy, *, as_chart: bool = False) -> Report:
    """The numbered sheet or the flow chart, with all that goes with it."""
    subtitle = f"For screening by hand. {_made(policy)} Policy {policy_digest(policy)[:12]}."
    parts = hand_parts(Sheet(policy), as_chart=as_chart, for_use=True)
    return Report(policy.name, subtitle, [Heading("How to use these pages"), *parts])


def _made(policy: Policy | None) -> str:
    said = [f"Made on {date.today()} with Screener {_version('screener')}."]
    if policy and (release := policy.publication):
        said.append(f"Version {release.version}{f', by {release.author}' if release.author else ''}.")
        dates = {"from": release.valid_from, "until": release.valid_until}
        said += [f"Valid {word} {day}." for word, day in dates.items() if day]
    return " ".join(said)


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "(version not recorded)"


def _decision(subject: Subject) -> Iterator[Part]:
    policy, test = subject.policy, subject.test
    yield Heading("The decision")
    if headline := subject.headline or (policy and _headline(policy)):
        yield Paragraph(headline, "lead")
    if subject.summary:
        yield Paragraph(subject.summary)
    if policy:
        yield Paragraph(_in_plain_words(policy))
    if test:
        yield Paragraph(f"Tested on {test.trial.table.name}: {test.headline}")
    unequal = test.groups.statements[0] if test and test.groups and test.groups.unequal else ""
    cautions = [*subject.warnings, *((test.trial.seen_before, test.shortfall, unequal) if test else ())]
    yield from (Paragraph(one, "warning") for one in cautions if one)


def _headline(policy: Policy) -> str:
    if policy.promise is None:
        return ""
    figures = policy.promise.figures
    cost = f"{amount(figures.cost)} {cost_unit(policy)} per item"
    return (
        f"{cost}."
        if figures.detection is None
        else f"{percent(figures.detection)} of threats caught for {cost}."
    )


def _in_plain_words(policy: Policy) -> str:
    if policy.promise is None:
        return "This policy was saved without any figures."
    figures, kind = policy.promise.figures, "test" if policy.sensors else "question"
    everyone = [f"“{policy.tests[name].text}”" for name, load in figures.loads.items() if load > 1 - 1e-9]
    used = sum(load > 0 for load in figures.loads.values())
    offered = counted(len(policy.tests), kind)
    said = [
        f"The policy uses {used} of the {offered}."
        if used < len(policy.tests)
        else f"The policy has {offered}."
    ]
    if len(everyone) < used:
        said.append("Each result decides what comes next, until the verdict is reached.")
    if 0 < len(everyone) <= 3:
        said.append(f"Every item gets {_joined(everyone)}.")
    # Enough items that the rarest verdict comes up.
    rarest = min((share for share in figures.verdicts.values() if share > 0), default=1)
    items = next((count for count in (100, 1000, 10_000, 100_000) if count * rarest >= 5), 1_000_000)
    shares = sorted(figures.verdicts.items(), key=lambda pair: pair[0] != CLEAR)
    ends = [
        f"{round(share * items):,} end in “{policy.verdicts[name].word}”" for name, share in shares if share
    ]
    said.append(f"Of {items:,} items, about {_joined(ends)}.")
    if policy.draws:
        said.append("A random draw picks each item’s plan, so two equal items may be treated differently.")
        said += untested_in_words(policy)
    return " ".join(said)


def _joined(texts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def _figures(policy: Policy, promise: Promise) -> Iterator[Part]:
    figures = promise.figures
    yield Heading("Figures, and what they rest on")
    yield Paragraph(f"These rest on {promise.rests_on}. {_PROOFS.get(promise.status, _NO_PROOF)}")
    if sure := promise.guarantee:
        missed = f"At most {percent(sure.miss_rate)} of threats are missed"
        tested = f"tested on {counted(sure.threats_tested, 'threat')}"
        yield Paragraph(f"{missed}, with {percent(sure.confidence)} confidence, {tested}.")
    yield Grid((), list(_figure_rows(policy, figures)), (2, 3))
    following = "the tests, and the inspections and delays that follow" if policy.sensors else "the questions"
    yield Paragraph(f"The cost counts {following}. Missing answers or readings add referrals.", "note")
    loads = [(policy.tests[name].text, load, None) for name, load in figures.loads.items() if load > 0]
    loads.sort(key=lambda row: -row[1])
    for start in range(0, len(loads), _MOST_BARS):
        yield bars("Share of items that get each test", loads[start : start + _MOST_BARS])


def _figure_rows(policy: Policy, figures: Figures) -> Iterator[tuple[str, str]]:
    def written(name: str, write: Callable[[float], str]) -> str:
        ends = figures.intervals.get(name)
        interval = f" (95% interval: {write(ends[0])} to {write(ends[1])})" if ends else ""
        return write(getattr(figures, name)) + interval

    yield f"Cost per item ({cost_unit(policy)})", written("cost", amount)
    yield "Tests per item, on average", amount(figures.tests_per_item)
    for name, title in (("detection", "Threats caught"), ("false_alarm_rate", "Harmless items stopped")):
        if getattr(figures, name) is not None:
            yield title, written(name, percent)
    yield from ((f"Caught, of the kind {kind}", percent(share)) for kind, share in figures.detections.items())
    for verdict, share in figures.verdicts.items():
        yield f"Items that end in “{policy.verdicts[verdict].word}”", percent(share)


def _finding(finding: Finding) -> Iterator[Part]:
    yield Heading(finding.title, 2)
    if finding.sentences:
        yield Paragraph(" ".join(finding.sentences))
    if finding.svg:
        yield Plot(finding.title, finding.svg)
    if finding.rows:
        columns = enumerate(zip(*finding.rows, strict=True))
        figures = [at for at, texts in columns if at and 2 * sum(map(_is_figure, texts)) > len(texts)]
        yield Grid(finding.headings, finding.rows, figures=figures)


def _is_figure(text: str) -> bool:
    return len(text) < 20 and text.lstrip("<>+-−≥≤ ")[:1].isdigit()


def _reproduction(subject: Subject) -> Iterator[Part]:
    source, test = subject.source, subject.test
    libraries = ", ".join(f"{name} {_version(package)}" for package, name in _LIBRARIES.items())
    program = f"Screener {_version('screener')} on {platform.system()}, Python {platform.python_version()}"
    rows = [("Versions", f"{program}, {libraries}"), *subject.settings.items()]
    files = [subject.policy_file]
    if source:
        names = filter(None, map(source.project.get, source.project.file_fields))
        files += [source.path, *(data_file(source.folder, name) for name in names)]
    if test:
        files.append(data_file(test.trial.path.parent, test.trial.path.name))
    rows += [(path.name, _hash_of(path)) for path in dict.fromkeys(filter(None, files))]
    if source and source.path is None:
        rows.append(("Project file", "Not saved in this state. Save it and export again to record its hash."))
    if source and source.fingerprint:
        rows.append(("Fingerprint of all inputs", source.fingerprint))
    if subject.policy:
        rows.append(("Fingerprint of the policy", policy_digest(subject.policy)))
    yield Heading("To reproduce this")
    yield Grid((), rows, (1, 3))
    yield Paragraph("A file’s hash is its SHA-256, as sha256sum or Windows’ Get-FileHash gives it.", "note")


def _hash_of(path: Path) -> str:
    with suppress(OSError), path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()
    return "The file could not be read."


def _whole_policy(policy: Policy, tree: Plot | None) -> Iterator[Part]:
    sheet = Sheet(policy)
    yield Heading("The whole policy", new_page=True)
    if tree:
        yield tree
    yield from hand_parts(sheet, as_chart=tree is None and len(sheet) <= _MOST_DRAWN)
