import pytest

from screener_core.model.faults import InputError
from screener_core.workflows.journal.care import verify
from screener_core.workflows.journal.ledger import merge
from screener_core.workflows.station.work import Damaged, JournalError, Workstation
from tests.journal.sites import (
    CLEARED,
    DENIED,
    at_work,
    crash,
    lane_with_fallback,
    published,
    screen,
    station_with,
)


@pytest.fixture
def station(tmp_path):
    return station_with(published(tmp_path, fair_share=0.5))


def records(station):
    ledger = merge([station.journal_path])
    assert not ledger.warnings
    return ledger.records


def test_nothing_happens_before_signing_in_and_no_reference_is_kept_unasked(station):
    with Workstation(station) as work:
        for attempt, said in (work.begin, "Sign in"), (lambda: work.sign_in(" "), "name"):
            with pytest.raises(InputError, match=said):
                attempt()
        work.sign_in("op")
        with pytest.raises(InputError, match="no item references"):
            work.begin("AB123")
    assert not records(station)


def test_a_required_reference_comes_before_any_answer_and_finds_the_item_again(station):
    station.unlock().configure(references="required")
    with at_work(station) as work:
        work.begin()
        with pytest.raises(InputError, match="reference first"):
            work.answer("no")
        work.set_reference("\x02AB 123\r\n")
        code = work.park("Laboratory").code
        assert work.resume("AB 123").code == code


def test_overrides_need_a_reason_and_going_back_or_voiding_after_a_verdict_counts_too(station):
    with at_work(station) as work:
        screen(work, DENIED)
        with pytest.raises(InputError, match="needs a reason"):
            work.override("clear", " ")
        work.override("clear", "Known carrier")
        screen(work, DENIED)
        item = work.start_over()
        while item.verdict is None:
            item = work.answer(CLEARED[item.screening.next_test.id])
        screen(work, DENIED)
        work.void("Test piece")
        screen(work, DENIED)
    assert [(one.advised, one.verdict, one.withdrawn, one.overridden) for one in records(station)] == [
        ("deny", "clear", (), True),
        ("clear", "clear", ("deny",), True),
        ("deny", "deny", (), True),
        ("deny", "deny", (), False),
    ]


def test_back_after_starting_over_brings_the_answers_back(station):
    with at_work(station) as work:
        before = screen(work, DENIED)
        assert work.start_over().screening.draw == before.screening.draw
        assert (work.back().answers, work.item.verdict) == (before.answers, "deny")


def test_after_a_crash_the_item_is_offered_once_with_its_draw_and_its_policy(tmp_path, station):
    work = at_work(station)
    work.begin()
    before = work.answer("no")
    crash(work)
    station.install(published(tmp_path, 2))
    with at_work(station, "op 2") as work:
        item = work.resume(work.interrupted.code)
        assert (item.screening.events, item.screening.policy.publication.version) == (
            before.screening.events,
            1,
        )
        assert work.interrupted is None
        with pytest.raises(InputError, match="no verdict yet"):
            work.begin()
    with at_work(station) as work:
        assert (work.interrupted, [one.code for one in work.parked]) == (None, [before.code])
        assert work.begin().screening.policy.publication.version == 2
        work.void("Left the queue", before.code.lower())
        assert not work.parked


def test_restarting_is_no_way_to_draw_again(station):
    work = at_work(station)
    draw = work.begin().screening.draw
    crash(work)
    for _ in range(2):
        with at_work(station) as work:
            assert (work.interrupted, work.begin().screening.draw) == (None, draw)
    with at_work(station) as work:
        assert screen(work, DENIED).screening.draw == draw != work.begin().screening.draw
    assert len(records(station)) == 1


def test_time_spent_parked_is_not_working_time(station):
    with at_work(station) as work:
        work.begin()
        item = work.park()
        station.clock.skip(3)
        item = work.resume(item.code)
        while item.verdict is None:
            item = work.answer("no")
    assert records(station)[0].seconds == len(item.answers)


def test_the_wait_for_an_item_counts_neither_as_its_time_nor_as_its_day(station):
    with at_work(station) as work:
        item = work.begin()
        station.clock.skip(1)
        while item.verdict is None:
            item = work.answer("no")
    ledger = merge([station.journal_path])
    (record,) = ledger.records
    assert (record.day, record.seconds) == ("2030-03-02", len(item.answers) - 1)
    assert ledger.replay(record)


def test_the_hours_after_a_crash_are_not_working_time(station):
    work = at_work(station)
    work.begin()
    assert work.refuse().verdict is None
    crash(work)
    station.clock.skip(1)
    with at_work(station) as work:
        work.park_interrupted()
        assert work.parked[0].seconds == 0


def test_a_step_that_cannot_be_journalled_is_not_taken(station):
    with at_work(station) as work:
        before = work.begin()
        work._journal.db.execute("PRAGMA query_only = ON")
        with pytest.raises(JournalError, match="read-only"):
            work.answer("no")
        assert work.item is before
        work._journal.db.execute("PRAGMA query_only = OFF")
        assert len(work.answer("no").answers) == 1


def test_a_fallback_serves_only_items_begun_while_its_sensor_is_out(tmp_path):
    station = station_with(published(tmp_path, policy=lane_with_fallback(tmp_path)))
    with at_work(station) as work:
        work.begin()
        early = work.park()
        work.begin()
        work.set_in_service("xray", False, "Belt torn")
        assert work.item.screening.next_test.id == "dog"
        assert work.item.screening.policy.promise.figures.verdicts["deny"] == 0.3
        meanwhile = work.park()
        work.resume(early.code)
        assert work.waits_for_sensor
        assert work.answer("smudged").verdict == "refer"
    with at_work(station) as work:
        assert work.sensors_out == ("xray",)
        work.set_in_service("xray", True)
        assert work.resume(meanwhile.code).screening.next_test.id == "dog"
        work.answer("low")
        assert work.begin().screening.next_test.id == "xray"
        with pytest.raises(InputError, match='Did you mean "xray"'):
            work.set_in_service("x-ray", False)
    assert [(one.without, one.answers) for one in records(station)] == [
        ("", (("xray", None),)),
        ("xray", (("dog", "low"),)),
    ]


def test_retention_spares_a_parked_item_and_the_policy(station):
    station.unlock().configure(keep_days=5)
    with at_work(station) as work:
        screen(work, DENIED)
        work.begin()
        parked = work.park()
        station.clock.skip(9)
        assert work.apply_retention() > 0
    with at_work(station) as work:
        assert work.resume(parked.code).screening.events == parked.screening.events
    assert [one.code for one in records(station)] == [parked.code]


def test_the_supervisor_can_go_on_from_a_damaged_journal(station):
    at_work(station).close()
    old = station.journal_path
    old.write_bytes(old.read_bytes()[:5000])
    with pytest.raises(Damaged):
        Workstation(station)
    station.unlock().start_new_journal()
    with at_work(station) as work:
        screen(work, DENIED)
    assert (bool(verify(old).fault), len(records(station))) == (True, 1)


def test_a_journal_that_was_removed_or_put_back_from_a_backup_is_noticed(station):
    at_work(station).close()
    path, early = station.journal_path, station.journal_path.read_bytes()
    with at_work(station) as work:
        screen(work, DENIED)
    whole = path.read_bytes()
    path.unlink()
    with pytest.raises(Damaged, match="missing"):
        Workstation(station)
    path.write_bytes(early)
    with pytest.raises(Damaged, match="as the station left it"):
        Workstation(station)
    path.write_bytes(whole)
    Workstation(station).close()
