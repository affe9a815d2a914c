"""What an operator does besides answering: each function puts up its sheet."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from screener_core.model.faults import InputError
from screener_core.workflows.station.texts import needed
from screener_core.workflows.station.work import Workstation, read_code
from screener_gui.checkpoint.sheet import MENU_KEYS, Sheet
from screener_gui.checkpoint.shift import Mode, Shift, item_in_brief
from screener_gui.checkpoint.status import devices, plan_without
from screener_gui.checkpoint.terms import language_name


def _form(shift: Shift, title: str, icon: str) -> Sheet:
    sheet = shift.sheet(title, icon)
    sheet.escape(shift.say("Cancel"), shift.carry_on)
    return sheet


def _ask_reason(shift: Shift, sheet: Sheet, label: str, words: str, act: Callable[[str], object]) -> None:
    reason = sheet.field(label, takes_scans=False)
    sheet.submit(words, lambda: shift.then_carry_on(partial(act, reason.text())))
    shift.show(sheet)


def override(shift: Shift, work: Workstation) -> None:
    assert work.item is not None
    policy = work.item.screening.policy
    say = shift.say.for_policy(policy)
    words = {verdict: say.own(wording.word) for verdict, wording in policy.verdicts.items()}

    def ask_why(verdict: str) -> None:
        sheet = _form(shift, say("Override to “{word}”", word=words[verdict]), "flag")
        sheet.text(say("The journal keeps both verdicts, with your name and your reason."))
        _ask_reason(shift, sheet, say("Reason"), say("Override"), partial(work.override, verdict))

    sheet = _form(shift, say("Which verdict should stand?"), "flag")
    sheet.menu(*((word, partial(ask_why, one)) for one, word in words.items() if one != work.item.verdict))
    shift.show(sheet)


def reference(shift: Shift, work: Workstation, scanned: str = "") -> None:
    assert work.item is not None
    present = work.item.reference
    sheet = shift.reference_sheet(work.set_reference if present else shift.take_reference, scanned or present)
    if present:
        sheet.text(shift.say("This replaces the reference {reference}.", reference=present))
    sheet.escape(shift.say("Cancel"), shift.carry_on)
    shift.show(sheet)


def park(shift: Shift, work: Workstation) -> None:
    assert work.item is not None
    say = shift.say
    sheet = _form(shift, say("Park this item"), "clock")
    sheet.text(say("Mark it with its code, {code}. It waits under Parked.", code=work.item.code), "text")
    _ask_reason(shift, sheet, say("What is it waiting for? (optional)"), say("Park"), work.park)


def void(shift: Shift, work: Workstation) -> None:
    say = shift.say
    sheet = _form(shift, say("Void this item"), "trash")
    sheet.text(say("It ends with no verdict that counts. The journal keeps its steps and your reason."))
    _ask_reason(shift, sheet, say("Reason"), say("Void"), work.void)


def parked(shift: Shift, work: Workstation) -> None:
    say = shift.say

    def resume(code: str) -> None:
        shift.then_carry_on(partial(work.resume, code))

    def search() -> None:
        sheet = _form(shift, say("Resume a parked item"), "clock")
        code = sheet.field(say("Its code or reference"))
        sheet.submit(say("Resume"), lambda: resume(code.text()))
        shift.show(sheet)

    sheet = _form(shift, say("Resume a parked item"), "clock")
    if len(work.parked) > len(MENU_KEYS):
        sheet.text(say("These have waited longest. Find any other by its code."))
    sheet.menu(*((item_in_brief(item, say), partial(resume, item.code)) for item in work.parked))
    sheet.submit(say("Find by code…"), search)
    sheet.on_scan = resume
    shift.show(sheet)


def inspection(shift: Shift, work: Workstation) -> None:
    say = shift.say

    def record(code: str, note: str, threat: bool) -> None:
        shift.then_carry_on(partial(work.record_inspection, code, threat, note))
        words = "Recorded: {code} was a threat." if threat else "Recorded: {code} was harmless."
        shift.news.emit(say(words, code=code), "info")

    def ask_finding() -> None:
        checked = read_code(needed(code.text(), "code", "Type the item’s code."))
        found = partial(record, checked, note.text())
        sheet = _form(shift, say("What did the inspection of {code} find?", code=checked), "search")
        sheet.menu(
            (say("It was harmless"), partial(found, False)), (say("It was a threat"), partial(found, True))
        )
        shift.show(sheet)

    sheet = _form(shift, say("Record an inspection’s result"), "search")
    sheet.text(say("The code may come from any station. A later result corrects an earlier one."))
    code = sheet.field(say("The item’s code"), work.item.code if work.item and work.item.verdict else "")
    note = sheet.field(say("Note (optional)"))
    sheet.submit(say("Continue"), ask_finding)
    shift.show(sheet)


def sensors(shift: Shift, work: Workstation) -> None:
    say, known = shift.say, devices(shift)

    def take_out(device: str) -> None:
        sheet = _form(shift, say("Take {sensor} out of service", sensor=known[device]), "sensors")
        if shift.admission:
            sheet.text(plan_without(shift.admission.file.policy, device, say), "text")
        sheet.text(say("An item that is under way ends under the plan that it began with."))
        act = partial(work.set_in_service, device, False)
        _ask_reason(shift, sheet, say("Reason (optional)"), say("Take out of service"), act)

    def entry(device: str) -> tuple[str, Callable[[], object]]:
        if device not in work.sensors_out:
            return say("Take {sensor} out of service", sensor=known[device]), partial(take_out, device)
        put_back = partial(shift.then_carry_on, partial(work.set_in_service, device, True))
        return say("Put {sensor} back in service", sensor=known[device]), put_back

    sheet = _form(shift, say("Sensors"), "sensors")
    sheet.menu(*map(entry, known))
    shift.show(sheet)


def language(shift: Shift) -> None:
    def choose(code: str) -> None:
        shift.speak(code)
        if shift.work:
            with suppress(InputError):  # A full disk must not keep its own message in a foreign language.
                shift.station.choose_language(code)
        shift.news.emit("", "info")
        shift.carry_on()

    known, errors = shift.languages()
    sheet = _form(shift, shift.say("Language"), "questions")
    sheet.menu(*((language_name(one), partial(choose, code)) for code, one in known.items()))
    sheet.notice.show_message("\n".join(map(shift.say.error, errors)))
    shift.show(sheet)


def sign_out(shift: Shift, work: Workstation) -> None:
    """Between two operators nobody is waiting, so this is when the retention rule is applied."""
    shift.attempt(work.sign_out)
    if work.operator or not shift.station.settings.keep_days:
        return
    sheet = shift.sheet(shift.say("Removing old events"), "journal")
    sheet.escape(shift.say("Continue"), shift.carry_on)
    sheet.job.stopped.connect(shift.carry_on)
    shift.show(sheet, Mode.FORM)
    sheet.run(lambda watch: work.apply_retention(watch=watch), lambda _: shift.carry_on())
