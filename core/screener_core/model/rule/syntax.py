"""The rule's language: its grammar, and its words for editors."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Literal, cast

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from screener_core.model.faults import Fault, InputError, quoted
from screener_core.model.questions import RESERVED_WORDS

Syntax = Tree[Token]

# Word processors curl quotation marks, and people paste rules from them.
_TEXT = r'"(?:[^"\n]|"")*"|\'[^\'\n]*\'|[“„][^”“\n]*[”“]|‘[^’\n]*’'
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?(?![\w.])"
_GRAMMAR = rf"""
?start: any
?any: all (_OR all)*
?all: negation (_AND negation)*
?negation: _NOT negation -> negation | comparison
?comparison: sum | sum COMPARE sum -> compare | sum _IN choices -> among | sum _NOT _IN choices -> outside
choices: "(" sum ("," sum)* ")"
?sum: product (SIGN product)*
?product: signed (_TIMES signed)*
?signed: SIGN signed -> signed | atom
?atom: NUMBER -> number | TEXT -> text | NAME -> name | "(" any ")"
    | _AT_LEAST "(" sum ("," any)+ ")" -> at_least
_OR.2: /or\b/i
_AND.2: /and\b/i
_NOT.2: /not\b/i
_IN.2: /in\b/i
_AT_LEAST.2: /at_least\b/i
NUMBER.2: /{_NUMBER}/
NAME: /\w+/
TEXT: /{_TEXT}/
COMPARE: /<=|>=|!=|<>|==|[=<>≤≥≠]/
SIGN: /[-+−]/
_TIMES: /[*×]/
%ignore /\s+/
"""
_WORD = re.compile(rf"(?P<text>{_TEXT})|(?P<number>{_NUMBER})|(?P<name>\w+)")
_ADVICE = {"&": 'Write "and".', "|": 'Write "or".', "!": 'Write "not".', "/": "Multiply instead."}

WordKind = Literal["keyword", "name", "number", "text"]


@dataclass(frozen=True)
class Word:
    kind: WordKind
    text: str
    start: int
    end: int


def words(source: str) -> Iterator[Word]:
    """The words of a rule, even of one that is half typed."""
    for match in _WORD.finditer(source):
        kind = "keyword" if match[0].lower() in RESERVED_WORDS else cast(WordKind, match.lastgroup)
        yield Word(kind, match[0], match.start(), match.end())


def literal(label: str) -> str:
    """An answer as a rule writes it."""
    return '"' + label.replace('"', '""') + '"'


def label_in(written: str) -> str:
    inside = written[1:-1]
    return inside.replace('""', '"') if written[0] == '"' else inside


def parts(syntax: Syntax) -> list[Syntax]:
    return [child for child in syntax.children if isinstance(child, Tree)]


def tokens(syntax: Syntax) -> list[Token]:
    return [child for child in syntax.children if isinstance(child, Token)]


def span_of(syntax: Syntax) -> tuple[int, int]:
    return syntax.meta.start_pos, syntax.meta.end_pos


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", propagate_positions=True)


def parse(source: str) -> Syntax:
    try:
        return _parser().parse(source)
    except UnexpectedInput as error:
        raise InputError(_explained(error, source)) from None


def _explained(error: UnexpectedInput, source: str) -> Fault:
    if isinstance(error, UnexpectedCharacters):
        span = (error.pos_in_stream or 0, (error.pos_in_stream or 0) + 1)
        if error.char in "\"'“„‘":
            return Fault("This quotation mark is never closed.", span=span)
        advice = _ADVICE.get(error.char, "")
        return Fault(f"{quoted(error.char)} has no meaning in a rule. {advice}".strip(), span=span)
    assert isinstance(error, UnexpectedToken)
    token = error.token
    span = (token.start_pos or 0, token.end_pos or len(source))
    needs_value = "NAME" in error.expected
    if token.type == "$END":
        unclosed = not needs_value and source.count("(") > source.count(")")
        # The parser's end has the place of the last word, but not its text.
        last = quoted(source[slice(*span)])
        return Fault('A ")" is missing.' if unclosed else f"The rule stops after {last}.", span=span)
    if needs_value:
        return Fault(f"A question, a number or an answer must come before {quoted(token)}.", span=span)
    if token == ")":
        return Fault('This ")" closes too early, or has no "(".', span=span)
    return Fault(f'{quoted(token)} cannot come here. Is "and" or "or" missing before it?', span=span)
