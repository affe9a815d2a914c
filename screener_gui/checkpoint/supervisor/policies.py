"""Which policy the station runs, which comes next, and whose signature it trusts."""

from datetime import date
from functools import partial
from pathlib import Path

from screener_core.model.faults import InputError
from screener_core.workflows.publishing.signing import (
    PolicyFile,
    PublicKey,
    keys_folder,
    new_key,
    public_path,
    read_public_key,
)
from screener_core.workflows.station.language import Language
from screener_gui.checkpoint.station_desk import Action
from screener_gui.checkpoint.status import policy_title
from screener_gui.checkpoint.supervisor.office import NewPassphrase, Office


def policy_page(office: Office, back: Action, news: str = "") -> None:
    say, station = office.shift.say, office.shift.station
    sheet = office.sheet(say("Policy"), "shield", back)
    try:
        admission = office.shift.admission = station.admission()
    except InputError as error:
        office.shift.admission = None
        sheet.text(say.error(error), "error")
    else:
        sheet.text(say("In force: {policy}", policy=_described(admission.file, say)), "text")
        if admission.warning:
            sheet.text(say.message(admission.warning), "warning")
    if successor := station.successor:
        sheet.text(say("Successor: {policy}", policy=_described(successor, say)), "text")

    def drop() -> None:
        office.supervisor.drop_successor()
        policy_page(office, back, say("Saved."))

    sheet.menu(
        (say("Open a policy…"), partial(_choose, office, back, hold=False)),
        (say("Hold a successor ready…"), partial(_choose, office, back, hold=True)),
        *([(say("Drop the successor"), drop)] if station.settings.successor else []),
    )
    office.show(sheet, news)


def _described(file: PolicyFile, say: Language) -> str:
    words = [f"{policy_title(file.policy, say)}."]
    if file.signer:
        words.append(say("Signed with the key {key}.", key=file.signer.name or file.signer.fingerprint))
    else:
        words.append(f"{say('Not verified')}.")
    if file.valid_from != date.min:
        words.append(say("First day: {day}.", day=file.valid_from))
    if file.valid_until != date.max:
        words.append(say("Last day: {day}.", day=file.valid_until))
    return " ".join(words)


def _choose(office: Office, back: Action, *, hold: bool) -> None:
    say, station = office.shift.say, office.shift.station
    if (path := office.shift.choose_policy()) is None:
        return

    def install() -> None:
        in_force = station.install(path, office.supervisor, hold=hold)
        news = (
            "The policy is in force for new items."
            if in_force
            else "The policy is held until its turn comes."
        )
        policy_page(office, back, say(news))

    # Even the supervisor should go back a version only knowingly.
    if concern := station.step_back(path):
        sheet = office.sheet(
            say("Go back to an older version?"), "warning", partial(policy_page, office, back)
        )
        sheet.text(say.message(concern), "text")
        sheet.submit(say("Continue"), install)
        office.show(sheet)
    else:
        install()


def keys_page(office: Office, back: Action, news: str = "") -> None:
    say, trusted = office.shift.say, office.shift.station.settings.trusted
    sheet = office.sheet(say("Trusted keys"), "key", back)
    if trusted:
        sheet.text(say("Only policies signed with one of these keys run here."))
    else:
        sheet.text(say("With no trusted key, any policy runs here, marked “Not verified”."))

    def choose() -> None:
        if path := office.file_to_open(say("Trust a key"), "*.pub"):
            _offer_trust(office, back, path)

    def removal(key: PublicKey) -> tuple[str, Action]:
        words = say("Stop trusting {key}", key=key.name)
        return f"{words}\n{key.fingerprint}", partial(_offer_removal, office, back, key)

    sheet.menu(
        (say("Trust a key…"), choose),
        (say("Make a new key…"), partial(_make, office, back)),
        *map(removal, trusted),
    )
    office.show(sheet, news)


def _offer_trust(office: Office, back: Action, path: Path, news: str = "") -> None:
    say, key = office.shift.say, read_public_key(path)
    sheet = office.sheet(say("Trust the key {key}?", key=key.name), "key", partial(keys_page, office, back))
    sheet.text(say("Fingerprint: {fingerprint}", fingerprint=key.fingerprint), "text")
    sheet.text(
        say("Compare it with the key’s owner. From now on, only policies signed with a trusted key run here.")
    )

    def trust() -> None:
        office.supervisor.trust(path)
        _keys_changed(office, back)

    sheet.submit(say("Trust"), trust)
    office.show(sheet, news)


def _offer_removal(office: Office, back: Action, key: PublicKey) -> None:
    say = office.shift.say
    sheet = office.sheet(say("Stop trusting {key}", key=key.name), "key", partial(keys_page, office, back))
    if len(office.shift.station.settings.trusted) == 1:
        sheet.text(say("With no trusted key, any policy runs here, marked “Not verified”."), "text")
    else:
        sheet.text(say("Policies that only this key signed will be refused."), "text")

    def remove() -> None:
        office.supervisor.distrust(key)
        _keys_changed(office, back)

    sheet.submit(say("Continue"), remove)
    office.show(sheet)


def _keys_changed(office: Office, back: Action) -> None:
    """The policy in force may no longer pass, and the supervisor should hear that before walking away."""
    shift, news = office.shift, office.shift.say("Saved.")
    try:
        shift.admission = shift.station.admission()
    except InputError as error:
        shift.admission = None
        news += f" {shift.say('No new item can begin')}. {shift.say.message(error.faults[0].cause)}"
    keys_page(office, back, news)


def _make(office: Office, back: Action) -> None:
    say = office.shift.say
    sheet = office.sheet(say("Make a new key"), "key", partial(keys_page, office, back))
    sheet.text(
        say("The key signs policies, so keep it away from the stations. They need only its .pub file.")
    )
    new = NewPassphrase(sheet)

    def make() -> None:
        passphrase = new.text()
        if path := office.file_to_save(say("Make a new key"), keys_folder() / "signing-key"):
            news = say("Saved as {file}.", file=path)
            offer = partial(_offer_trust, office, back, public_path(path), news)
            sheet.run(lambda _: new_key(path, passphrase), lambda _: offer(), stoppable=False)

    sheet.submit(say("Save as…"), make)
    office.show(sheet)
