"""Keys, signed runs and journals, from the command line."""

import csv
import sqlite3
from contextlib import closing

import pytest

from screener_core import save_policy
from screener_core.cli.main import main
from screener_core.journal.store import Journal
from tests.journal.sites import PHRASE, quick_passphrases, solved  # noqa: F401


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SCREENER_PASSPHRASE", PHRASE)
    save_policy(solved(tmp_path), "p")
    (tmp_path / "items.csv").write_text("A,B,C\n" + "no,no,no\nyes,no,no\n,no,no\n" * 10)

    def run(line, exits=0):
        status, said = main(line.split()), capsys.readouterr()
        assert status == exits, said.err
        return said.err if exits else said.out

    return run


def column(output, name):
    return [row[name] for row in csv.DictReader(output.splitlines())]


def test_only_a_policy_signed_by_a_trusted_key_runs(cli, tmp_path, monkeypatch):
    assert cli("key new ours").endswith(cli("key show ours.pub"))
    cli("key new theirs")
    assert "not signed" in cli("run p items.csv --trust ours.pub --journal j", 1)
    assert not (tmp_path / "j").exists()
    cli("sign p --key ours")
    assert cli("run p items.csv --trust theirs.pub --trust ours.pub") == cli("run p items.csv")
    cli("run p items.csv --trust theirs.pub", 1)
    cli("run gone items.csv --trust ours.pub", 2)
    cli("publish p later --author me --valid-from 2999-01-01 --key ours")
    assert "not valid until" in cli("run later items.csv --trust ours.pub", 1)
    monkeypatch.delenv("SCREENER_PASSPHRASE")
    assert "SCREENER_PASSPHRASE" in cli("sign p --key ours", 2)


def test_a_seed_repeats_the_draws(cli):
    cli("publish p mixed --author me --fair-share 50%")
    assert "version 2" in cli("publish p mixed --author me")
    first = cli("run mixed items.csv --seed 1")
    assert first == cli("run mixed items.csv --seed 1 --journal j") != cli("run mixed items.csv --seed 2")
    exported = cli("journal export j")
    assert all(column(exported, name) == column(first, name) for name in ("verdict", "cost", "asked"))
    assert set(column(exported, "fair_sample")) == {"yes", "no"}


def test_no_row_is_printed_that_is_not_on_disk(cli, tmp_path, capsys):
    with Journal(tmp_path / "j"):
        assert main(["run", "p", "items.csv", "--journal", "j"]) == 2
    assert capsys.readouterr().out == ""
    assert "not a journal" in cli("run p items.csv --journal items.csv", 2)


def test_a_supervisors_round(cli, tmp_path):
    cli("run p items.csv --journal j")
    cli("journal backup j early")
    cli("run p items.csv --journal j")
    (tmp_path / "export.csv").write_text(exported := cli("journal export j"))
    cli("journal verify j --head export.csv")
    assert "cut off" in cli(f"journal verify early --head {column(exported, 'head')[0]}", 1)
    assert "batch run: 60 items" in cli("journal summary j early --by station")
    assert "Finished as Deny" in cli(f"journal show j --item {column(exported, 'code')[1]}")
    cli("journal trim j --before 2999-01-01 --archive all")
    assert "Retention removed" in cli("journal verify j")
    with closing(sqlite3.connect(tmp_path / "all")) as db:
        db.executescript("DROP TRIGGER no_deleting; DELETE FROM events WHERE seq = 4")
    for action in "verify all", "export all", "backup all copy":
        assert "event 4" in cli(f"journal {action}", 1)
    for action in (
        "verify gone",
        "summary gone",
        "trim gone --before 2030-01-01 --no-archive",
        "verify j --head x",
    ):
        cli(f"journal {action}", 2)
