from datetime import date

import pytest

from screener_core.model.faults import InputError
from screener_core.workflows.publishing.signing import NotTrusted, new_key
from screener_core.workflows.station.setup import NeedsSupervisor, Station
from tests.journal.sites import PHRASE, Clock, published, quick_passphrases  # noqa: F401


@pytest.fixture
def key(tmp_path):
    new_key(tmp_path / "key", PHRASE)
    return tmp_path / "key"


@pytest.fixture
def station(tmp_path, key):
    station = Station(tmp_path / "station", Clock())
    station.unlock().trust(tmp_path / "key.pub")
    return station


def test_without_keys_anything_runs_but_is_not_verified(tmp_path, user_folder):
    station = Station(clock=Clock())
    station.clock.skip(9)
    assert station.install(published(tmp_path, valid_until=date(2030, 3, 2)))
    admission = station.admission()
    assert not admission.file.verified
    assert "expired" in admission.warning
    assert station.folder.is_relative_to(user_folder)


def test_with_keys_only_what_is_signed_unchanged_and_valid_runs(tmp_path, station, key):
    with pytest.raises(NotTrusted, match="not signed"):
        station.install(published(tmp_path), station.unlock())
    path = published(tmp_path, key=key, valid_until=date(2030, 4, 10))
    station.install(path)
    assert (station.admission().file.verified, station.admission().warning) == (True, "")
    station.clock.skip(40)
    assert "today" in station.admission().warning
    station.clock.skip(1)
    for attempt in station.admission, lambda: station.install(path, station.unlock()):
        with pytest.raises(NotTrusted, match="expired"):
            attempt()


def test_the_stations_own_copy_is_checked_too(tmp_path, station, key):
    station.install(published(tmp_path, key=key))
    (copy,) = (station.folder / "policies").iterdir()
    copy.write_bytes(copy.read_bytes().replace(b"Analyst", b"Another"))
    with pytest.raises(NotTrusted, match="changed"):
        Station(station.folder).admission()


def test_trusting_a_first_key_shuts_out_the_unsigned_policy_in_force(tmp_path, key):
    station = Station(tmp_path / "station")
    station.install(published(tmp_path))
    station.unlock().trust(tmp_path / "key.pub")
    with pytest.raises(NotTrusted):
        station.admission()


def test_going_back_a_version_needs_the_supervisor(tmp_path, station, key):
    first, second = published(tmp_path, 1, key), published(tmp_path, 2, key)
    station.install(second)
    with pytest.raises(NeedsSupervisor, match="version 2 has run here"):
        station.install(first)
    station.install(first, station.unlock())
    assert Station(station.folder).admission().file.version == 1


def test_the_passphrase_guards_changes_but_not_restarting(tmp_path, station, key):
    station.install(first := published(tmp_path, 1, key))
    station.unlock().set_passphrase(PHRASE)
    station = Station(station.folder)
    assert PHRASE not in (station.folder / "station.json").read_text()
    assert station.install(first)
    with pytest.raises(NeedsSupervisor):
        station.install(second := published(tmp_path, 2, key))
    with pytest.raises(InputError, match="not the supervisor's"):
        station.unlock("something else")
    assert station.install(second, station.unlock(PHRASE))


@pytest.mark.parametrize(("valid_from", "days"), [(date(2030, 3, 5), 4), (None, 10)])
def test_a_successor_takes_over_on_its_first_day_or_at_expiry(tmp_path, station, key, valid_from, days):
    station.install(published(tmp_path, 1, key, valid_until=date(2030, 3, 10)))
    assert "in 9 days" in station.admission().warning
    assert not station.install(published(tmp_path, 2, key, valid_from=valid_from), hold=True)
    station.clock.skip(days - 1)
    admission = station.admission()
    assert (admission.file.version, admission.successor.version, admission.warning) == (1, 2, "")
    station.clock.skip(1)
    assert (station.admission().file.version, station.admission().successor) == (2, None)


def test_a_successor_that_was_overtaken_never_takes_over(tmp_path, station, key):
    station.install(published(tmp_path, 2, key, valid_from=date(2030, 3, 5)))
    with pytest.raises(InputError, match="starts on 2030-03-05"):
        station.admission()
    station.install(published(tmp_path, 3, key))
    station.clock.skip(9)
    assert station.admission().file.version == 3


def test_bad_or_damaged_settings_are_refused(station):
    for options in {"name": " "}, {"keep_days": 0}, {"references": "maybe"}:
        with pytest.raises(InputError):
            station.unlock().configure(**options)
    (station.folder / "station.json").write_text("{")
    with pytest.raises(InputError, match="settings are damaged"):
        Station(station.folder)
