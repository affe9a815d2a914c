"""screener-cli test, report, pack and unpack"""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING

from screener_core.cli import study, values
from screener_core.model.faults import Fault, InputError

if TYPE_CHECKING:
    from screener_core.policy.policy import Policy
    from screener_core.workflows.trial.results import Results

_ROWS_SHOWN = 10


def add_to(commands: study.Commands) -> None:
    test = commands.add_parser("test", help="test a policy on a file: costs, errors, and treatment of groups")
    test.add_argument("policy", metavar="POLICY", type=Path, help="a policy file")
    test.add_argument("items", metavar="ITEMS", type=Path, help="a table with a row for each item")
    _add_test_options(test)
    test.add_argument("--json", action="store_true", help="print the result as JSON")
    test.add_argument(
        "--wrong", metavar="OUT", type=Path, help="save the rows that went wrong: .csv or .xlsx"
    )
    test.add_argument("--verdicts", metavar="OUT", type=Path, help="save every verdict: .csv or .xlsx")
    test.set_defaults(perform=_test)

    report = commands.add_parser("report", help="write a report on a policy, as one HTML file")
    report.add_argument("policy", metavar="POLICY", type=Path, help="a policy file")
    report.add_argument("out", metavar="OUT.html", type=Path, help="the file to write")
    kind = report.add_mutually_exclusive_group()
    kind.add_argument("--items", metavar="ITEMS", type=Path, help="include a test on this table")
    kind.add_argument("--sheet", action="store_true", help="write only the numbered steps, for use by hand")
    kind.add_argument("--flow-chart", action="store_true", help="write only the flow chart, for use by hand")
    _add_test_options(report)
    report.set_defaults(perform=_report)

    pack = commands.add_parser("pack", help="put a project and its data into one file to send")
    pack.add_argument("project", metavar="PROJECT", type=Path, help="a .screener file")
    pack.add_argument("out", metavar="OUT", type=Path, nargs="?", help="default: beside the project")
    pack.set_defaults(perform=_pack)

    unpack = commands.add_parser("unpack", help="unpack such a file into a new folder")
    unpack.add_argument("pack", metavar="PACK", type=Path, help="a .screenerpack file")
    unpack.add_argument("folder", metavar="FOLDER", type=Path, nargs="?", help="default: beside the pack")
    unpack.set_defaults(perform=_unpack)


def _add_test_options(parser: argparse.ArgumentParser) -> None:
    about = "the policy's project, for its inputs and for its truth and group columns"
    parser.add_argument("--project", metavar="PROJECT", type=Path, help=about)
    parser.add_argument("--truth", metavar="COLUMN", help="a heading, or a position from 1")
    about = "a value of the truth that means threat; may be repeated"
    parser.add_argument("--threat", metavar="VALUE", action="append", default=[], help=about)
    parser.add_argument("--group", metavar="COLUMN", help="compare the groups in this column")
    parser.add_argument(
        "--seed", metavar="N", type=values.whole, default=0, help="for a mixed policy's draws"
    )


def _results(policy: Policy, options: argparse.Namespace) -> Results:
    from screener_core.workflows.projects import open_project
    from screener_core.workflows.trial.results import assess
    from screener_core.workflows.trial.testing import Roles, roles_in, screen, within

    project = (open_project(options.project), options.project.parent) if options.project else None
    trial = screen(policy, options.items, project, options.seed)
    roles = within(roles_in(project[0], policy), trial.table) if project else Roles()

    def column(typed: str) -> str | int:
        return int(typed) if typed.isdecimal() and trial.table.find(typed) is None else typed

    if options.truth and column(options.truth) != roles.truth:
        roles = replace(roles, truth=column(options.truth), threat=())
    if options.threat and roles.truth is None:
        raise InputError(Fault("--threat needs a --truth column in which to look for it."))
    group = column(options.group) if options.group else roles.group
    return assess(trial, Roles(roles.truth, tuple(options.threat) or roles.threat, group))


def _test(options: argparse.Namespace) -> int:
    from screener_core.workflows.policies import load_policy
    from screener_core.workflows.tables import table_bytes

    results = _results(load_policy(options.policy), options)
    for path, sheet in ((options.wrong, results.wrong_sheet), (options.verdicts, results.verdict_sheet)):
        if path:
            _save(table_bytes(*sheet(), path.suffix), path, options)
    if options.json:
        study.print_json(_as_json(results))
    else:
        _print(results)
    return study.DONE


def _save(data: bytes, path: Path, options: argparse.Namespace) -> None:
    from screener_core.workflows.policies import save_export
    from screener_core.workflows.projects import data_file

    given = filter(None, [options.policy, options.items, options.project])
    if path.resolve() in [data_file(one.parent, one.name).resolve() for one in given]:
        raise InputError(Fault("This file is one of the inputs. Choose another name.", file=path.name))
    save_export(data, path)


def _print(results: Results) -> None:
    from screener_core.workflows.report.trial import GROUPS_NOTE
    from screener_core.workflows.trial.results import FIGURE_HEADINGS

    trial = results.trial
    study.print_warnings(trial.warnings)
    print(*filter(None, [results.headline, results.summary, results.shortfall]), sep="\n")
    _print_table(FIGURE_HEADINGS, (line.texts for line in results.lines))
    if groups := results.groups:
        _print_table(results.group_headings, map(results.group_texts, groups.groups))
        print(GROUPS_NOTE, "", *groups.statements, sep="\n")
    if count := len(trial.wrong):
        first = ", ".join(map(str, trial.table.lines[trial.wrong[:_ROWS_SHOWN]].tolist()))
        more = f" and {count - _ROWS_SHOWN:,} more. --wrong saves them all" if count > _ROWS_SHOWN else ""
        print(f"\n{results.wrong_title}: {first}{more}.")


def _print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    from screener_core.workflows.report.parts import printable

    study.print_table([headings, *([printable(text) for text in row] for row in rows)])


def _as_json(results: Results) -> dict[str, object]:
    trial, groups = results.trial, results.groups
    threats, harmless = trial.threats, trial.harmless
    figures = [
        {
            "name": line.name,
            "value": line.found.value,
            "interval": [line.found.low, line.found.high] if isfinite(line.found.high) else None,
            "promised": line.promised,
            "judgement": line.judgement,
        }
        for line in results.lines
    ]
    return {
        "rows": len(trial.table),
        "cost": float(trial.costs.mean()),
        "verdicts": {name: int(trial.given(name).sum()) for name in trial.policy.verdicts},
        "miss_rate": float(trial.escapes[threats].mean()) if threats.any() else None,
        "false_alarm_rate": float(trial.stopped[harmless].mean()) if harmless.any() else None,
        "figures": figures,
        "groups": [asdict(one) | {"differs": sorted(one.differs)} for one in groups.groups] if groups else [],
        "unequal": groups.unequal if groups else None,
        "statements": groups.statements if groups else [],
        "warnings": trial.warnings,
    }


def _report(options: argparse.Namespace) -> int:
    from screener_core.workflows.policies import load_policy
    from screener_core.workflows.report.as_html import html_bytes
    from screener_core.workflows.report.writing import Subject, paper_for, report_on, source_of

    if options.out.suffix.lower() not in (".html", ".htm"):
        cause = "End the name in .html. For a PDF, print that from a browser, or export it from the window."
        raise InputError(Fault(cause, file=options.out.name))
    if not options.items and (options.truth or options.threat or options.group):
        raise InputError(Fault("--truth, --threat and --group need --items to test the policy on."))
    policy = load_policy(options.policy)
    if options.sheet or options.flow_chart:
        report = paper_for(policy, as_chart=options.flow_chart)
    else:
        source = source_of(policy, options.project) if options.project else None
        test = _results(policy, options) if options.items else None
        study.print_warnings(test.trial.warnings if test else ())
        report = report_on(Subject(policy.name, policy, source=source, policy_file=options.policy, test=test))
    _save(html_bytes(report), options.out, options)
    print(f"Wrote {options.out}")
    return study.DONE


def _pack(options: argparse.Namespace) -> int:
    from screener_core.workflows.packing import PACK_SUFFIX, pack
    from screener_core.workflows.projects import open_project

    project = open_project(options.project)
    out = options.out or options.project.with_suffix(PACK_SUFFIX)
    pack(project, options.project.parent, out, comments_from=options.project)
    print(f"Wrote {out}")
    return study.DONE


def _unpack(options: argparse.Namespace) -> int:
    from screener_core.workflows.packing import unpack

    print(unpack(options.pack, options.folder or options.pack.parent))
    return study.DONE
