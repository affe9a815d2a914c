"""Looking after the station's journal: verifying, exporting, backing up and retention."""

import re
from functools import partial
from pathlib import Path

from screener_core.model.faults import Fault, InputError
from screener_core.workflows.journal.care import Verification, back_up, heads_in, save_export, verify
from screener_gui.checkpoint.sheet import Sheet
from screener_gui.checkpoint.station_desk import Action
from screener_gui.checkpoint.supervisor.office import Office
from screener_gui.checkpoint.terms import by_count

_MOST_DAYS = 36500


def journal_page(office: Office, back: Action, news: str = "") -> None:
    shift, say = office.shift, office.shift.say
    days = shift.station.settings.keep_days
    sheet = office.sheet(say("Journal"), "journal", back)
    sheet.text(str(shift.station.journal_path))
    kept = (
        by_count(say, ("Retention: 1 day", "Retention: {count} days"), days)
        if days
        else say("Retention: keep everything")
    )
    entries: list[tuple[str, Action]] = [
        (say("Verify"), partial(_verify, office, sheet, None)),
        (say("Verify against an export…"), partial(_verify_against, office, sheet)),
        (say("Export…"), partial(_export, office, sheet)),
        (say("Back up…"), partial(_back_up, office, sheet)),
        (kept, partial(_retention, office, back)),
        (say("Start a new journal…"), shift.ask_for_new_journal),
    ]
    if days and shift.work:
        entries.append((say("Archive and remove old events…"), partial(_trim, office, sheet)))
    sheet.menu(*entries)
    office.show(sheet, news)


def _target(office: Office, title: str, suffix: str) -> Path | None:
    station = office.shift.station
    name = re.sub(r"\W+", "-", station.settings.name).strip("-") or "journal"
    return office.file_to_save(title, Path.home() / f"{name}-{station.clock():%Y%m%d-%H%M%S}{suffix}")


def _verify(office: Office, sheet: Sheet, export: Path | None) -> None:
    path = office.shift.station.journal_path
    sheet.run(
        lambda watch: verify(path, heads_in(export) if export else (), watch), partial(_report, sheet, "")
    )


def _verify_against(office: Office, sheet: Sheet) -> None:
    if export := office.file_to_open(sheet.say("Verify against an export…"), "*.csv"):
        _verify(office, sheet, export)


def _report(sheet: Sheet, done: str, verification: Verification) -> None:
    say = sheet.say
    if verification.fault:
        sheet.notice.show_message(f"{done} {say.error(InputError(verification.fault))}".strip())
    else:
        whole = say("The journal is whole. Events checked: {count}.", count=f"{verification.events:,}")
        sheet.tell(f"{done} {whole}".strip())


def _export(office: Office, sheet: Sheet) -> None:
    if target := _target(office, sheet.say("Export…"), ".csv"):
        saved = sheet.say("Saved as {file}.", file=target)
        sheet.run(
            partial(save_export, office.shift.station.journal_path, target), partial(_report, sheet, saved)
        )


def _back_up(office: Office, sheet: Sheet) -> None:
    if target := _target(office, sheet.say("Back up…"), ".db"):
        saved = sheet.say("A verified copy is saved as {file}.", file=target)
        sheet.run(partial(back_up, office.shift.station.journal_path, target), lambda _: sheet.tell(saved))


def _trim(office: Office, sheet: Sheet) -> None:
    say, work = sheet.say, office.shift.work

    def report(removed: int) -> None:
        words = (
            "Events removed: {count}. The archive is {file}."
            if removed
            else "No event is old enough to remove."
        )
        sheet.tell(say(words, count=f"{removed:,}", file=archive))

    if work and (archive := _target(office, say("Archive and remove old events…"), ".db")):
        sheet.run(partial(work.apply_retention, archive), report)


def _retention(office: Office, back: Action) -> None:
    say = office.shift.say
    sheet = office.sheet(say("Retention"), "clock", partial(journal_page, office, back))
    sheet.text(
        say("Older events are removed for good each time an operator signs out. The rest still verifies.")
    )
    days = sheet.field(
        say("Days to keep (empty keeps everything)"), str(office.shift.station.settings.keep_days or "")
    )

    def save() -> None:
        typed = days.text().strip()
        if typed and not (re.fullmatch(r"[0-9]{1,5}", typed) and 1 <= int(typed) <= _MOST_DAYS):
            raise InputError(Fault(f"Type a whole number of days, from 1 to {_MOST_DAYS}."))
        office.supervisor.configure(keep_days=int(typed) if typed else None)
        journal_page(office, back, say("Saved."))

    sheet.submit(say("Save"), save)
    office.show(sheet)
