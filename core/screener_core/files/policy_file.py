"""The policy file: JSON, with its body apart from its signatures, and never any code."""

import json
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from screener_core.files.disk import decode, file_error, read_bytes, write_safely
from screener_core.model.faults import InputError
from screener_core.model.lane.sensors import Response, Sensor, Setup
from screener_core.model.questions import Question
from screener_core.model.rule.diagram import Diagram
from screener_core.model.rule.rule import Rule
from screener_core.model.site import Site, Wording
from screener_core.policy.nodes import Node
from screener_core.policy.policy import Fallback, Policy, Promise, Publication
from screener_core.policy.scores import AnyScore
from screener_core.policy.soundness import Unsound, check_sound, require

FORMAT = 1
KIND = "screener policy"


class _Stored(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True, allow_inf_nan=False)


class _StoredRule(_Stored):
    """Nodes are numbered from 0: first the verdicts, then the branches, each as [question, children…]."""

    text: str
    questions: tuple[str, ...]
    verdicts: tuple[str, ...]
    root: int
    branches: list[tuple[int, ...]]


class _Body(_Stored):
    name: str
    publication: Publication | None = None
    promise: Promise | None = None
    site: Site
    verdicts: dict[str, Wording]
    questions: tuple[Question, ...] = ()
    sensors: tuple[Sensor, ...] = ()
    setups: dict[str, Setup] = Field(default_factory=dict)
    responses: dict[str, Response] = Field(default_factory=dict)
    translations: dict[str, dict[str, str]] = Field(default_factory=dict)
    missing: tuple[str, ...] = ()
    finishing_order: tuple[str, ...] = ()
    rule: _StoredRule | None = None
    scores: tuple[AnyScore, ...] = ()
    root: int
    onward: int | None = None
    fallbacks: dict[str, Fallback] = Field(default_factory=dict)
    nodes: tuple[Annotated[Node, Field(discriminator="kind")], ...]


def write_policy(policy: Policy, path: Path) -> None:
    write_document({"kind": KIND, "format": FORMAT, "body": body_of(policy), "signatures": []}, path)


def read_policy(path: Path) -> Policy:
    return policy_of(read_document(path)["body"], path)


def is_other_than_policy(path: Path) -> bool:
    """Whether a file with something else in it is there."""
    if not path.is_file() or not path.stat().st_size:
        return False
    try:
        read_document(path)
    except InputError:
        return True
    return False


def write_document(document: dict[str, Any], path: Path) -> None:
    write_safely(path, (_laid_out(document, 0) + "\n").encode())


def read_document(path: Path) -> dict[str, Any]:
    """The file's outer parts, with the body not yet interpreted."""
    text = decode(read_bytes(path), path)
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        if not text.lstrip().startswith("{"):
            raise file_error(
                path, "This is not a policy. Solve a project and publish it to get one."
            ) from None
        place = f"line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise file_error(path, "This policy is damaged or cut short. Publish it again.", place) from None
    if not isinstance(document, dict) or document.get("kind") != KIND or "body" not in document:
        raise file_error(path, "This is not a policy that Screener published.")
    if not isinstance(version := document.get("format"), int | float):
        raise file_error(path, "This policy is damaged or cut short. Publish it again.")
    if version not in range(1, FORMAT + 1):
        raise file_error(path, f"This policy has format {version}, and this Screener reads up to {FORMAT}.")
    return document


def body_of(policy: Policy) -> dict[str, Any]:
    fields = {name: getattr(policy, name) for name in _Body.model_fields}
    fields["rule"] = policy.rule and _stored_rule(policy.rule)
    return _Body.model_construct(**fields).model_dump(mode="json", exclude_none=True)


def policy_of(body: object, path: Path) -> Policy:
    try:
        stored = _Body.model_validate(body)
        fields = dict(stored)
        fields["rule"] = stored.rule and _rule_of(stored.rule, stored.questions)
        policy = Policy(**fields)
        check_sound(policy)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise file_error(path, f"This policy is damaged: {first['msg']}. Publish it again.", place) from None
    except Unsound as error:
        raise file_error(path, f"This policy is damaged: {error}. Publish it again.") from None
    return policy


def _stored_rule(rule: Rule) -> _StoredRule:
    nodes = range(len(rule.verdicts), len(rule.diagram))
    branches = [(rule.diagram.level[node], *rule.diagram.children[node]) for node in nodes]
    return _StoredRule(
        text=rule.text, questions=rule.questions, verdicts=rule.verdicts, root=rule.root, branches=branches
    )


def _rule_of(stored: _StoredRule, questions: tuple[Question, ...]) -> Rule:
    sizes = {question.id: len(question.answers) for question in questions}
    require(sorted(stored.questions) == sorted(sizes), "its rule and its questions differ")
    diagram = Diagram([sizes[name] for name in stored.questions], len(stored.verdicts), budget=2**31)
    for branch in stored.branches:
        number, level, children = len(diagram), branch[0] if branch else -1, branch[1:]
        sound = (
            0 <= level < len(sizes)
            and len(children) == diagram.sizes[level] > 0
            and all(0 <= child < number and diagram.level[child] > level for child in children)
        )
        require(sound and diagram.branch(level, children) == number, f"node {number} of its rule is wrong")
    require(0 <= stored.root < len(diagram), "its rule has no start")
    return Rule(stored.questions, stored.verdicts, diagram, stored.root, stored.text)


def _laid_out(value: Any, depth: int) -> str:
    """JSON with a line for each question and each node, so that people and diff tools can read it."""
    pad = " " * (depth + 1)
    if isinstance(value, dict) and value and depth < 3:
        lines = [f"{pad}{_compact(key)}: {_laid_out(one, depth + 1)}" for key, one in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{pad[1:]}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(pad + _compact(one) for one in value) + f"\n{pad[1:]}]"
    return _compact(value)


_compact = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
