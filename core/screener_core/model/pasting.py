"""Questions from rows that were copied in a spreadsheet."""

import re

from screener_core.model.editing import (
    Answers,
    Cells,
    add_question,
    fresh_id,
    scale_of,
    typed_column,
    typed_number,
    with_starting_chances,
)
from screener_core.model.labels import folded
from screener_core.model.numbers import parse_number
from screener_core.model.project import AnswerSpec, Project

_HEADINGS = {
    "id": "id|code|variable",
    "text": "questions?|text|wording",
    "label": "(short )?label",
    "lead_in": "lead.?in",
    "cost": r"(cost|time|seconds|minutes)( \(.*\))?",
    "column": "(data )?column",
    "answers": r"(answer|option|choice)s?( ?\d+| and their chances)?",
    "chances": "chances?|probabilit(y|ies)",
    "yes": "yes",
    "no": "no",
}
_LABEL_AND_CHANCE = re.compile(r"(.+?)(?:\s*[=:]\s*(?=[\d.,]+\s*%?$)|\s+(?=[\d.,]+\s*%$|0?[.,]\d+$))(.+)")


def paste_questions(project: Project, rows: Cells) -> Project:
    """A question from each row, with headings or without. A row with a known id updates that question."""
    rows = [[cell.strip() for cell in row] for row in rows if "".join(row).strip()]
    if not rows:
        return project
    keys = [_key_of(heading) for heading in rows[0]]
    keys, rows = (keys, rows[1:]) if {"id", "text"} & set(keys) else (_guessed_keys(rows), rows)
    for row in rows:
        project = _paste_question(project, [pair for pair in zip(keys, row, strict=False) if all(pair)])
    return project


def _key_of(heading: str) -> str:
    return next((key for key, names in _HEADINGS.items() if re.fullmatch(names, folded(heading))), "")


def _guessed_keys(rows: Cells) -> list[str]:
    """Without headings the order is row number, id, wording, cost, answers. Any may be left out."""
    keys: list[str] = []
    for at in range(max(map(len, rows))):
        cells = [row[at] for row in rows if at < len(row) and row[at]]
        numbers = sum(parse_number(cell) is not None for cell in cells)
        if not cells or (not keys and numbers == len(cells)):
            keys.append("")
        elif not any(keys) and all(re.fullmatch(r"\w+", cell) for cell in cells):
            keys.append("id")
        elif 2 * numbers >= len(cells) and not {"cost", "answers"} & set(keys):
            keys.append("cost")
        else:
            keys.append("answers" if {"text", "cost"} & set(keys) else "text")
    return keys


def _paste_question(project: Project, cells: list[tuple[str, str]]) -> Project:
    given: dict[str, object] = {key: cell for key, cell in cells if key in ("text", "label", "lead_in")}
    given |= {key: typed_number(cell) for key, cell in cells if key == "cost"}
    given |= {key: typed_column(cell) for key, cell in cells if key == "column"}
    if answers := _pasted_answers(cells):
        given["answers"] = with_starting_chances(answers, project)
    ids, wish = [question.id for question in project.questions], dict(cells).get("id", "")
    if wish not in ids:
        project, at = add_question(project), len(ids)
        given |= {"id": fresh_id(wish, ids)} if wish else {}
    else:
        at = ids.index(wish)
    return project.set(("questions", at), project.questions[at].but(**given))


def _pasted_answers(cells: list[tuple[str, str]]) -> Answers:
    texts = [cell for key, cell in cells if key == "answers"]
    texts = _split(texts[0]) if len(texts) == 1 else texts
    matches = [_LABEL_AND_CHANCE.fullmatch(text) for text in texts]
    pairs = [(match[1], match[2]) for match in matches if match] if all(matches) else []
    chances = _split(dict(cells).get("chances", ""))
    if len(chances) == len(texts):
        pairs = list(zip(texts, chances, strict=True))
    pairs = pairs or [
        (key, cell) for key, cell in cells if key in ("yes", "no") and {"yes"} <= dict(cells).keys()
    ]
    if len(pairs) == 1 and not texts and (share := parse_number(pairs[0][1])) is not None and share <= 1:
        pairs.append(("no", f"{1 - share:.12g}"))
    listed = tuple(AnswerSpec(label=label, chance=typed_number(chance)) for label, chance in pairs)
    return listed or scale_of(*texts)


def _split(text: str) -> list[str]:
    separator = next((one for one in ("\n", "·", ";", "|", ", ", "/") if one in text), ",")
    return [part.strip() for part in text.split(separator) if part.strip()]
