"""The operator's language: plain files for Screener's own words, and the policy's table for its texts."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from screener_core.files.disk import decode, file_error, read_bytes
from screener_core.model.faults import InputError, quoted
from screener_core.policy.policy import Policy
from screener_resources import TRANSLATIONS

_BLANK = re.compile(r"\{(\w+)\}")
_SENTENCE_END = re.compile(r"(?<=[.?]) ")
_TRANSLATED_BLANKS = ("cause", "when")


@dataclass(frozen=True, eq=False)
class Language:
    """Called with one of Screener's texts and what fills its {blanks}. What has no translation stays.

    `texts` has Screener's words. `wording` has a policy's, kept apart so that an answer "Back" is not taken
    for the button.
    """

    code: str = "en"
    name: str = "English"
    texts: Mapping[str, str] = field(default_factory=dict)
    wording: Mapping[str, str] = field(default_factory=dict)

    def __call__(self, text: str, /, **blanks: object) -> str:
        return _filled(self.texts.get(text, text), blanks)

    def own(self, text: str) -> str:
        """One of the policy's texts: a question, an answer, a unit, a verdict."""
        return self.wording.get(text) or text

    def for_policy(self, policy: Policy) -> "Language":
        """The table for this very language counts first, then one for its family: es-MX, then es."""
        tables = {_plain(code): table for code, table in policy.translations.items()}
        given = {**tables.get(self.code.partition("-")[0], {}), **tables.get(self.code, {})}
        return replace(self, wording={**self.wording, **{text: to for text, to in given.items() if to}})

    def error(self, error: InputError) -> str:
        faults = (
            replace(one, cause=self.message(one.cause), place=self.message(one.place)) for one in error.faults
        )
        return "\n".join(map(str, faults))

    def message(self, message: str) -> str:
        """A message whose blanks are filled already, sentence by sentence."""
        sentences, done = _SENTENCE_END.split(message), []
        while sentences:
            # A full stop may stand inside a blank, so a sentence that is not known tries with the next.
            runs = ((end, self._known(" ".join(sentences[:end]))) for end in range(1, len(sentences) + 1))
            end, words = next((run for run in runs if run[1]), (1, sentences[0]))
            done.append(words)
            del sentences[:end]
        return " ".join(done)

    def _known(self, sentence: str) -> str:
        if sentence in self.texts:
            return self.texts[sentence]
        fitting = [text for text in self.texts if "{" in text and _pattern(text).fullmatch(sentence)]
        if not fitting:
            return ""
        text = max(fitting, key=lambda one: len(_BLANK.sub("", one)))
        values = _pattern(text).findall(sentence)[0]
        blanks = dict(
            zip(_BLANK.findall(text), (values,) if isinstance(values, str) else values, strict=True)
        )
        inner = {
            name: self._known(blanks[name])
            for name in _TRANSLATED_BLANKS
            if blanks.get(name, sentence) != sentence
        }
        return _filled(self.texts[text], blanks | {name: words for name, words in inner.items() if words})


ENGLISH = Language()


def languages(
    folder: Path | None = None, policy: Policy | None = None
) -> tuple[dict[str, Language], list[InputError]]:
    """By code: those that ship, those in a site's `folder` laid over them, and those of the policy alone.

    A file that cannot be used is left out, and its error comes second. A name may be empty.
    """
    found, errors = {ENGLISH.code: ENGLISH}, []
    for path in [*sorted(TRANSLATIONS.glob("*.toml")), *sorted(folder.glob("*.toml") if folder else ())]:
        try:
            found[_plain(path.stem)] = _read(path, _nearest(found, _plain(path.stem)))
        except InputError as error:
            errors.append(error)
    for code in map(_plain, policy.translations if policy else ()):
        found[code] = _nearest(found, code)
    return found, errors


def _nearest(found: Mapping[str, Language], code: str) -> Language:
    return found.get(code) or replace(found.get(code.partition("-")[0], ENGLISH), code=code, name="")


def _read(path: Path, under: Language) -> Language:
    try:
        stored = tomllib.loads(decode(read_bytes(path), path))
    except tomllib.TOMLDecodeError as error:
        raise file_error(path, f"This translation cannot be read: {error}.") from None
    texts, wording = (_table(stored.get(part, {}), part, path) for part in ("texts", "policy"))
    for text, translation in texts.items():
        if set(_BLANK.findall(text)) != set(_BLANK.findall(translation)):
            raise file_error(path, f"The translation of {quoted(text)} must keep the words in braces.")
    name = str(stored.get("name", under.name))
    return Language(under.code, name, {**under.texts, **texts}, {**under.wording, **wording})


def _table(table: object, part: str, path: Path) -> dict[str, str]:
    if not isinstance(table, dict) or not all(isinstance(one, str) for one in table.values()):
        raise file_error(path, f"Each line under [{part}] needs two texts in quotation marks.")
    return {text: translation for text, translation in table.items() if translation}


def _plain(code: str) -> str:
    return code.strip().lower().replace("_", "-")


def _filled(text: str, blanks: Mapping[str, object]) -> str:
    return _BLANK.sub(lambda blank: str(blanks.get(blank[1], blank[0])), text)


@cache
def _pattern(text: str) -> re.Pattern[str]:
    return re.compile("^" + "(.+?)".join(map(re.escape, _BLANK.split(text)[::2])) + "$")
