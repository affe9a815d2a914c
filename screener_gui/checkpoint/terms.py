"""The checkpoint's words, which differ between questions and sensors. Whole sentences, so they translate."""

from collections.abc import Iterable
from dataclasses import dataclass

from PySide6.QtCore import QLocale

from screener_core.model.lane.sensors import Sensor
from screener_core.policy.policy import Test
from screener_core.policy.screening import Step
from screener_core.workflows.station.language import Language

OneAndMany = tuple[str, str]


@dataclass(frozen=True)
class Terms:
    results: str
    so_far: str
    last: str
    decided: OneAndMany
    missing: OneAndMany
    spared: OneAndMany
    place: str = ""
    nothing: str = ""
    now: str = ""
    if_unusable: str = ""
    way_back: str = ""


QUESTION = Terms(
    results="Answers",
    so_far="Answers so far",
    last="this is the last question",
    decided=("This answer decided it", "These {count} answers decided it"),
    missing=(
        "This answer is missing, and could change the verdict",
        "These {count} answers are missing, and could change the verdict",
    ),
    spared=("1 question was not needed.", "{count} questions were not needed."),
    place="Question {number}",
    nothing="No answer",
    now="Asking now",
    if_unusable="Correct it, or record it as it is: it then counts as no answer.",
    way_back="If an answer can be had after all, go back to its question.",
)
_READING_MISSING = "This reading is missing, and could change the verdict"
SENSOR = Terms(
    results="Readings",
    so_far="Readings so far",
    last="this is the last reading",
    decided=("This reading decided it", "These {count} readings decided it"),
    missing=(_READING_MISSING, _READING_MISSING),  # The first one that is missing ends the item.
    spared=("1 reading was not needed.", "{count} readings were not needed."),
    place="Reading {number}",
    nothing="No reading",
    now="Reading now",
    if_unusable="Correct it, or record it as it is: the item is then referred.",
    way_back="If a usable reading can be had after all, go back and enter it.",
)
_BOTH = Terms(
    results="Results",
    so_far="Results so far",
    last="this is the last step",
    decided=("This result decided it", "These {count} results decided it"),
    missing=QUESTION.missing,
    spared=("1 step was not needed.", "{count} steps were not needed."),
)


def terms_for(test: Test) -> Terms:
    return SENSOR if isinstance(test, Sensor) else QUESTION


def terms_for_all(tests: Iterable[Test]) -> Terms:
    kinds = {terms_for(test) for test in tests}
    return kinds.pop() if len(kinds) == 1 else _BOTH


def language_name(language: Language) -> str:
    """In that language, so that its speakers find it."""
    locale = QLocale(language.code)
    native = "" if locale.language() == QLocale.Language.C else locale.nativeLanguageName()
    return language.name or native[:1].upper() + native[1:] or language.code


def by_count(say: Language, texts: OneAndMany, count: int) -> str:
    return say(texts[count != 1], count=f"{count:,}")


def answer_words(test: Test, say: Language) -> list[str]:
    """A bare label in lower case gets a capital, unless another answer reads so. "pH" stays as it is."""
    texts = [say.own(answer.text) for answer in test.answers]
    capitals = [text[:1].title() + text[1:] for text in texts]
    return [
        capital if answer.text == answer.label and text.islower() and capital not in texts else text
        for answer, text, capital in zip(test.answers, texts, capitals, strict=True)
    ]


def result_words(step: Step, say: Language) -> str:
    if step.refused:
        return say("Unusable: {typed}", typed=step.given) if step.given else say(terms_for(step.test).nothing)
    if step.test.takes_number:
        return f"{step.given} {say.own(step.test.unit)}".strip()
    return answer_words(step.test, say)[step.answer]
