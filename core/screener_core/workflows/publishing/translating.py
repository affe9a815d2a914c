"""The texts of a policy that an operator reads, and what they become in other languages."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from screener_core.model.faults import Fault, InputError, quoted
from screener_core.model.problem import Problem
from screener_core.model.project import Project
from screener_core.model.questions import Question
from screener_core.model.site import Wording
from screener_core.policy.policy import Policy, Test

_CODE = re.compile(r"([A-Za-z]{2,3})(?:[-_]([A-Za-z]{2}|[A-Za-z]{4}|\d{3}))?")


def texts_of_policy(policy: Policy) -> dict[str, str]:
    """Each text once, with where it is first met. Bare figures need no translating."""
    return _texts(policy.name, policy.tests.values(), policy.verdicts)


def texts_of_problem(problem: Problem) -> dict[str, str]:
    """Those of any policy that this problem can give."""
    questions = problem.interview.questions if problem.interview else ()
    return _texts(
        problem.name, (*questions, *(problem.lane.sensors if problem.lane else ())), problem.verdicts
    )


def _texts(name: str, tests: Iterable[Test], verdicts: Mapping[str, Wording]) -> dict[str, str]:
    found = [(name, "Policy’s name"), *(one for test in tests for one in _of_test(test))]
    for verdict, wording in verdicts.items():
        found += [(wording.word, f"Verdict {verdict}"), (wording.action, f"Action on {verdict}")]
    places: dict[str, str] = {}
    for text, place in found:
        if any(map(str.isalpha, text)):
            places.setdefault(text, place)
    return places


def _of_test(test: Test) -> Iterator[tuple[str, str]]:
    is_question = isinstance(test, Question)
    yield test.lead_in, f"Lead-in to {test.id}"
    yield test.text, f"{'Question' if is_question else 'Sensor'} {test.id}"
    if test.takes_number:
        yield test.unit, f"Unit of {test.id}"
    else:
        place = f"Answer to {test.id}" if is_question else f"Reading of {test.id}"
        yield from ((answer.text, place) for answer in test.answers)
    if not isinstance(test, Question):
        yield from ((one.label, f"Indicator of {test.id}") for one in test.indicators or ())


def untranslated(texts: Iterable[str], translations: Mapping[str, str]) -> list[str]:
    return [text for text in texts if not translations.get(text, "").strip()]


def language_code(typed: str) -> str:
    """In its usual spelling, such as es or pt-BR."""
    if (match := _CODE.fullmatch(typed.strip())) is None:
        cause = f"{quoted(typed.strip())} is not a language code. Type one such as es, fr or pt-BR."
        raise InputError(Fault(cause, ("translations",)))
    language, region = match[1].lower(), match[2] or ""
    return "-".join(filter(None, (language, region.title() if len(region) == 4 else region.upper())))


def with_translated(project: Project, language: str, pairs: Iterable[tuple[str, str]]) -> Project:
    """Each pair is a text and its translation. An empty one removes what was there."""
    known = project.translations.get(language, {}) | {text: new.strip() for text, new in pairs}
    return project.set(("translations", language), {text: new for text, new in known.items() if new})


def without_language(project: Project, language: str) -> Project:
    return project.but(
        translations={key: one for key, one in project.translations.items() if key != language}
    )


def worded(policy: Policy, name: str, translations: Mapping[str, Mapping[str, str]]) -> Policy:
    """A solved policy under today's name and translations. A language with no text yet is left out."""
    filled = {
        key: {text: new for text, new in one.items() if new.strip()} for key, one in translations.items()
    }
    return replace(policy, name=name, translations={key: one for key, one in filled.items() if one})
