"""The report's entries in an Export menu, and the gathering of all that the window knows for it."""

from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, Protocol, runtime_checkable

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from screener_core.model.faults import Fault, InputError
from screener_core.policy.policy import Policy
from screener_core.workflows.findings import Finding
from screener_core.workflows.publishing.translating import worded
from screener_core.workflows.report.as_html import html_bytes
from screener_core.workflows.report.drawings import WIDTH
from screener_core.workflows.report.parts import Plot, Report
from screener_core.workflows.report.writing import Source, Subject, paper_for, report_on
from screener_core.workflows.trial.results import Results, assess
from screener_core.workflows.trial.testing import screen
from screener_gui.analyst.pane import Pane
from screener_gui.analyst.report.pdf import pdf_bytes
from screener_gui.analyst.results import Export, ResultPane
from screener_gui.analyst.results.exports import Making
from screener_gui.analyst.study import State, Study
from screener_gui.plots.tree import tree_picture, whole_tree

Gathering = Generator[Callable[[], object] | None, Any, Subject]
_SUFFIXES = (".pdf", ".html")
_MOST_IN_A_TREE = 90
_SMALLEST_LEGIBLE = 0.5


@runtime_checkable
class _Finds(Protocol):
    def findings(self) -> Sequence[Finding]: ...


@runtime_checkable
class _Tests(Protocol):
    def latest_test(self) -> Results | None: ...


def report_exports(gather: Callable[[], Gathering], policy: Policy | None) -> list[Export]:
    exports = [Export("Report", suffix, partial(_report, gather, suffix)) for suffix in _SUFFIXES]
    if policy is None:
        return exports
    for name, as_chart in (("“Go to” sheet", False), ("Flow chart", True)):
        paper = partial(paper_for, policy, as_chart=as_chart)
        exports += [Export(name, suffix, partial(_written, suffix), paper) for suffix in _SUFFIXES]
    return exports


def pane_of(study: Study[Any] | None, within: QWidget) -> ResultPane[Any] | None:
    return next((pane for pane in within.window().findChildren(ResultPane) if pane.study is study), None)


def reports_on(pane: ResultPane[Any] | None) -> list[Export]:
    if pane is None or pane.study.result is None:
        return []
    return report_exports(partial(result_in, pane), _policy_in(pane))


def _policy_in(pane: ResultPane[Any]) -> Policy | None:
    """Under the project's name and translations of today, as it would be published."""
    candidate, document = pane.study.candidate, pane.document
    return worded(candidate.policy, document.name, document.project.translations) if candidate else None


def _report(gather: Callable[[], Gathering], suffix: str, _prepared: object) -> Making:
    subject = yield from gather()
    return (yield from _written(suffix, (yield partial(report_on, subject))))


def _written(suffix: str, report: Report) -> Making:
    if suffix == ".pdf":
        return (yield from pdf_bytes(report))
    page: bytes = yield partial(html_bytes, report)
    return page


def result_in(pane: ResultPane[Any]) -> Gathering:
    """The pictures and tables are those that the pane offers for export."""
    if pane.study.state is not State.SOLVED or pane.study.result is None:
        raise InputError(Fault("This result is out of date, so no report was written. Solve again first."))
    candidate, own, source = pane.study.candidate, pane.exports(pane.study.result), _source(pane)
    others = [one for one in pane.window().findChildren(Pane) if one.workspace is pane.workspace]
    pictures = [one.picture() for one in own if one.picture and one.suffix == ".svg"]
    subject = Subject(
        name=pane.document.name,
        policy=_policy_in(pane),
        headline=candidate.headline if candidate else pane.header.headline.text(),
        summary=candidate.summary if candidate else pane.header.detail.text(),
        warnings=pane.result_warnings,
        source=source,
        tables=[table for one in own if one.shown and one.suffix == ".csv" and (table := one.shown()).rows],
        findings=[finding for one in others if isinstance(one, _Finds) for finding in one.findings()],
        settings={"Study": "; ".join([pane.title, *_settings(pane)])},
    )
    test = next((one.latest_test() for one in others if isinstance(one, _Tests)), None)
    plots = []
    for picture in pictures:
        yield None
        plots.append(Plot(picture.title, picture.svg_text()))
    subject = replace(subject, plots=plots, tree=(yield from _tree(own)))
    if test and subject.policy:
        subject = replace(subject, test=(yield partial(_tested_again, subject.policy, test, source)))
    return subject


def _source(pane: ResultPane[Any]) -> Source:
    document, problem = pane.document, pane.study.problem
    saved = None if document.modified else document.path or document.example
    fingerprint = problem.fingerprint if problem else ""
    return Source(document.project, document.folder, saved, fingerprint, document.review.chances)


def _settings(pane: QWidget) -> list[str]:
    """The controls in view, which with the project are all that it takes to get this result again."""
    found = {}
    for control in pane.findChildren(QWidget):
        if control.isVisibleTo(pane) and (name := control.accessibleName()):
            if isinstance(control, QComboBox):
                found[name] = control.currentText()
            elif isinstance(control, QLineEdit):
                found[name] = control.text()
            elif isinstance(control, QCheckBox):
                found[name] = "yes" if control.isChecked() else "no"
    return [f"{name.rstrip('.')}: {value}" for name, value in found.items() if value]


def _tree(own: list[Export]) -> Generator[Callable[[], object], Any, Plot | None]:
    """Only if all of it can be read on one page."""
    if (found := next((one.tree for one in own if one.tree), None)) is None:
        return None
    root, unit = found
    tree = yield partial(whole_tree, root, _MOST_IN_A_TREE)
    places = [tree]
    for place in places:
        places += place.shown_children
    if len(places) > _MOST_IN_A_TREE or any(place.is_folded for place in places):
        return None
    picture = tree_picture(tree, unit=unit)
    legible = max(picture.size.width(), picture.size.height() / 1.3) * _SMALLEST_LEGIBLE <= WIDTH
    return Plot("The policy as a tree", picture.svg_text()) if legible else None


def _tested_again(policy: Policy, test: Results, source: Source) -> Results | None:
    """The policy or the file may have changed since. A file made for another study's tests is left out."""
    trial = test.trial
    with suppress(InputError):
        return assess(screen(policy, trial.path, (source.project, source.folder), trial.seed), trial.roles)
    return None
