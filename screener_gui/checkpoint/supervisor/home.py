"""The supervisor's menu, and the station's own settings."""

from functools import partial
from typing import Any

from screener_core.workflows.station.setup import References
from screener_gui.checkpoint.supervisor.journal import journal_page
from screener_gui.checkpoint.supervisor.office import NewPassphrase, Office
from screener_gui.checkpoint.supervisor.policies import keys_page, policy_page

_REFERENCES: dict[References, str] = {
    "off": "Item references: off",
    "optional": "Item references: optional",
    "required": "Item references: required",
}


def home_page(office: Office, news: str = "") -> None:
    shift, say, station = office.shift, office.shift.say, office.shift.station
    settings, home = station.settings, partial(home_page, office)
    sheet = shift.sheet(say("Supervisor"), "lock")
    if not station.guarded:
        sheet.text(say("This station has no passphrase, so anyone can change these settings."))
    scanner = say("Barcode scanner: slow" if settings.slow_scanner else "Barcode scanner: usual speed")
    name = say("Station name: {name}", name=settings.name) if settings.name else say("Name this station")
    sheet.menu(
        (say("Policy"), partial(policy_page, office, home)),
        (say("Trusted keys: {count}", count=len(settings.trusted)), partial(keys_page, office, home)),
        (say("Journal"), partial(journal_page, office, home)),
        (
            say("Change the passphrase" if station.guarded else "Set a passphrase"),
            partial(_passphrase, office),
        ),
        (name, partial(_name, office)),
        (say(_REFERENCES[settings.references]), partial(_references, office)),
        (scanner, partial(_set, office, slow_scanner=not settings.slow_scanner)),
        (
            say("Leave full screen" if settings.full_screen else "Full screen"),
            partial(_set, office, full_screen=not settings.full_screen),
        ),
    )
    sheet.escape(say("Back to screening"), shift.carry_on)
    office.show(sheet, news)


def _set(office: Office, **options: Any) -> None:
    office.supervisor.configure(**options)
    home_page(office, office.shift.say("Saved."))


def _name(office: Office) -> None:
    say = office.shift.say
    sheet = office.sheet(say("This station’s name"), "site", partial(home_page, office))
    sheet.text(say("It tells this station from the others when journals are merged."))
    name = sheet.field(say("Name"), office.shift.station.settings.name)
    sheet.submit(say("Save"), lambda: _set(office, name=name.text()))
    office.show(sheet)


def _references(office: Office) -> None:
    say = office.shift.say
    sheet = office.sheet(say("Item references"), "search", partial(home_page, office))
    sheet.text(say("A reference is typed or scanned, and kept in the journal. It may identify a person."))
    sheet.menu(*((say(words), partial(_set, office, references=one)) for one, words in _REFERENCES.items()))
    office.show(sheet)


def _passphrase(office: Office) -> None:
    say, guarded = office.shift.say, office.shift.station.guarded
    sheet = office.sheet(say("Supervisor’s passphrase"), "lock", partial(home_page, office))
    sheet.text(
        say("It guards these settings, changes of policy and leaving full screen. It cannot be recovered.")
    )
    if guarded:
        sheet.text(say("To remove it, leave both fields empty."))
    new = NewPassphrase(sheet)

    def save() -> None:
        passphrase = new.text() or (None if guarded else "")
        news = say("The passphrase is set." if passphrase else "The passphrase is removed.")
        sheet.run(
            lambda _: office.supervisor.set_passphrase(passphrase),
            lambda _: home_page(office, news),
            stoppable=False,
        )

    sheet.submit(say("Save"), save)
    office.show(sheet)
