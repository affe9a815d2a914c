from dataclasses import replace
from datetime import date

import pytest

from screener_core import InputError, evaluate, load_policy, load_problem
from screener_core.workflows.publishing.release import Draft, draft_for, last_version_at, prepare, publish
from screener_core.workflows.publishing.signing import new_key
from tests.journal.sites import PHRASE, PROJECT, quick_passphrases, solved  # noqa: F401

DRAFT = Draft("Gate", 1, "Analyst")


def test_the_next_version_says_what_changed(tmp_path):
    path = tmp_path / "gate.policy"
    publish(solved(tmp_path), replace(DRAFT, fair_share=0.1), path)
    changed = PROJECT.replace('id = "A"', 'id = "A"\ncost = 4\ntext = "New?"').replace("A or C", "A and C")
    policy = solved(tmp_path, changed)
    draft = draft_for(policy, last_version_at(path))
    assert draft == Draft("Gate", 2, "Analyst", fair_share=0.1)
    publish(policy, replace(draft, note="After the audit."), path)
    said = load_policy(path).publication.changes
    assert said[:4] == (
        "After the audit.",
        "The rule is now: deny when not B and (A and C)",
        'The question "A" costs 4, not 1.',
        'Changed the wording of the question "A".',
    )
    assert 'The share of "Deny" goes from 19.6% to 1.4%.' in said
    assert "Nothing" in publish(policy, replace(draft, version=3), path).publication.changes[0]


def test_the_promise_includes_the_fair_sample(tmp_path):
    policy = prepare(solved(tmp_path), replace(DRAFT, fair_share=0.2))
    figures = evaluate(policy, load_problem(tmp_path / "gate.screener").interview.population)
    assert policy.promise.figures.cost == pytest.approx(figures.cost)
    assert policy.promise.figures.loads == pytest.approx(figures.loads)
    assert policy.promise.status != "optimal"


def test_every_fault_of_a_draft_names_its_field(tmp_path):
    with pytest.raises(InputError) as caught:
        prepare(solved(tmp_path), Draft(" ", 0, "", valid_until=date(2001, 1, 1), fair_share=2))
    assert [one.field[0] for one in caught.value.faults] == [
        "name",
        "author",
        "version",
        "valid_until",
        "fair_share",
    ]


def test_a_failed_publishing_leaves_the_file_as_it_was(tmp_path):
    path, policy, second = tmp_path / "gate.policy", solved(tmp_path), replace(DRAFT, version=2)
    new_key(tmp_path / "key", PHRASE)
    publish(policy, DRAFT, path)
    before = path.read_bytes()
    with pytest.raises(InputError, match="out already"):
        publish(policy, DRAFT, path)
    with pytest.raises(InputError, match="passphrase"):
        publish(policy, second, path, key=tmp_path / "key", passphrase="not the one")
    with pytest.raises(InputError, match="not a policy"):
        publish(policy, second, tmp_path / "gate.screener")
    assert path.read_bytes() == before


def test_a_solved_interview_carries_the_project_s_translations(tmp_path):
    policy = solved(tmp_path, PROJECT + '[translations.es]\nA = "Primera"')
    assert policy.translations == {"es": {"A": "Primera"}}
