"""Kills a working station at random moments, and holds its journal to the steps that it acknowledged."""

import random
import subprocess
import sys
import time
from pathlib import Path

from screener_core.journal.reader import Reader
from screener_core.journal.verify import verify
from screener_core.workflows.station.setup import Station
from screener_core.workflows.station.work import Workstation

ROOT = Path(__file__).parents[2]


def work(folder, seed):
    """Steps without end. After each, prints the journal's head and the state of the item on screen."""
    chance, workstation = random.Random(seed), Workstation(Station(folder))
    workstation.sign_in("op")
    if workstation.interrupted:
        workstation.resume(workstation.interrupted.code)
    while True:
        print(workstation.head.seq, workstation.head.hash.hex(), state_of(workstation.item), flush=True)
        take_a_step(workstation, chance)


def take_a_step(workstation, chance):
    item, roll = workstation.item, chance.random()
    if item is None:
        workstation.resume(workstation.parked[0].code) if workstation.parked else workstation.begin()
    elif roll < 0.1:
        workstation.back()
    elif roll < 0.15:
        workstation.park()
    elif test := item.screening.next_test:
        workstation.answer(chance.choice(test.labels))
    elif roll < 0.25 and item.verdict != "refer":
        workstation.override("refer", "Unsure")
    else:
        workstation.finish()


def state_of(item):
    return (
        repr((item.number, item.screening.draw, item.answers, item.verdict))
        if item and item.touched
        else "None"
    )


def kill_once(folder, seed):
    """Returns how many steps were acknowledged, and raises AssertionError if one was lost or doubled."""
    command = [sys.executable, "-m", "tests.journal.killing", str(folder), str(seed)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as program:
        lines = [program.stdout.readline()]
        time.sleep(random.Random(seed).uniform(0, 0.08))
        alive = program.poll() is None
        program.kill()
        lines += program.stdout.readlines()
    assert alive
    acknowledged = [line.rstrip().split(" ", 2) for line in lines if line.endswith("\n")]
    check(Station(folder), acknowledged)
    return len(acknowledged)


def check(station, acknowledged):
    assert verify(station.journal_path).fault is None
    with Reader(station.journal_path) as reader:
        # A hash covers all the events before it, so none was lost, changed or put in twice.
        assert all(reader.hash_at(int(seq)).hex() == hashed for seq, hashed, _ in acknowledged)
        later = reader.rows("SELECT kind FROM events WHERE seq > ?", int(acknowledged[-1][0]))
        assert not reader.rows(
            "SELECT item FROM events WHERE kind = 'drew' GROUP BY item HAVING count(*) > 1"
        )
    side_effects = ("decided", "drew", "lapsed", "settings", "policy")
    assert len([kind for (kind,) in later if kind not in side_effects]) <= 1
    with Workstation(station) as workstation:
        assert later or state_of(workstation.interrupted) == acknowledged[-1][2]


if __name__ == "__main__":
    work(Path(sys.argv[1]), int(sys.argv[2]))
