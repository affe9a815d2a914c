"""What users stored with a release opens whole in every later one. Add samples; never rewrite them.

The journal's sample is with the journal's tests. The key here guards nothing but these files.
"""

import json
import shutil
from pathlib import Path

import pytest

from screener_core import load_policy, load_problem, screen_file
from screener_core.files.keys import read_public_key
from screener_core.files.station_file import read_settings
from screener_core.workflows.packing import unpack
from screener_core.workflows.projects import open_project, save_project
from screener_core.workflows.publishing.signing import open_policy, sign_policy

FIRST = Path(__file__).parent / "format-1"
PASSPHRASE = "the sample passphrase"
VERDICTS = json.loads((FIRST / "verdicts.json").read_text())


@pytest.mark.parametrize(
    ("name", "sensors"),
    [("lane", ["scale", "xray"]), ("readings", ["a", "b", "b.2", "risk", "dog"]), ("learned", ["a", "b"])],
)
def test_a_project_opens_and_is_saved_as_it_was(name, sensors, tmp_path):
    path = shutil.copytree(FIRST, tmp_path / "copy") / f"{name}.screener"
    assert list(load_problem(path).lane.by_id) == sensors
    save_project(open_project(path), path.parent, path)
    assert path.read_bytes() == (FIRST / path.name).read_bytes()


@pytest.mark.parametrize("name", VERDICTS)
def test_a_policy_gives_the_verdicts_that_it_gave(name):
    items = list(screen_file(load_policy(FIRST / name), FIRST / "items.csv", seed=1))[:40]
    assert " ".join(item.verdict[:3] for item in items) == VERDICTS[name]


def test_a_signed_policy_is_still_trusted_by_a_stored_station():
    station = read_settings(FIRST / "station.json")
    assert (station.name, station.lock.opens_with(PASSPHRASE)) == ("Gate 1", True)
    policy = open_policy(FIRST / "lane.policy", station.trusted).policy
    assert (policy.publication.author, set(policy.fallbacks)) == ("Sample site", {"scale", "xray"})
    assert policy.translations["es"]["Anything to declare?"] == "¿Algo que declarar?"


def test_a_key_still_signs(tmp_path):
    path = Path(shutil.copy(FIRST / "grid.policy", tmp_path))
    sign_policy(path, FIRST / "sample.key", PASSPHRASE)
    assert open_policy(path, [read_public_key(FIRST / "sample.key.pub")]).policy.name == "Sample devices"


def test_a_pack_unpacks(tmp_path):
    project = unpack(FIRST / "lane.screenerpack", tmp_path)
    assert load_problem(project).fingerprint == load_problem(FIRST / "lane.screener").fingerprint
