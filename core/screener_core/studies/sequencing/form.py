"""The questions and their constraints as sets of bits, one bit for each level of the rule."""

from collections.abc import Iterable, Iterator

from screener_core.model.constraints import in_allowed_order
from screener_core.model.problem import Interview


def members(questions: int) -> Iterator[int]:
    """The levels in a set, lowest first."""
    while questions:
        lowest = questions & -questions
        yield lowest.bit_length() - 1
        questions ^= lowest


def as_set(levels: Iterable[int]) -> int:
    return sum(1 << level for level in set(levels))


class Form:
    """Questions are known by their levels. One is open until it is answered or proves not to apply.

    `settles[level][answer]` holds the question itself, and all that this answer shows not to apply.
    """

    def __init__(self, interview: Interview) -> None:
        self.rule, self.population = interview.rule, interview.population
        levels = self.rule.levels
        self.questions = sorted(interview.questions, key=lambda question: levels[question.id])
        self.costs = [question.cost for question in self.questions]
        self.sizes = [len(question.answers) for question in self.questions]
        self.after = [as_set(levels[name] for name in question.after) for question in self.questions]
        self.all = (1 << len(self.questions)) - 1
        self.always = as_set(levels[question.id] for question in self.questions if question.always)
        self.written = self.allowed(levels[question.id] for question in interview.questions)
        self._waiting = as_set(level for level, earlier in enumerate(self.after) if earlier)
        self.conditions = self._conditions()
        self.settles = [[1 << level] * size for level, size in enumerate(self.sizes)]
        for level, conditions in enumerate(self.conditions):
            for parent, answers in conditions.items():
                for answer in set(range(self.sizes[parent])) - answers:
                    self.settles[parent][answer] |= 1 << level

    def _conditions(self) -> list[dict[int, frozenset[int]]]:
        """For each question, the answers that it applies after, through any chain of conditions."""
        found: list[dict[int, frozenset[int]]] = [{} for _ in self.questions]
        for level in self.written:
            for condition in self.questions[level].only_if:
                parent = self.rule.levels[condition.question]
                for earlier, answers in [*found[parent].items(), (parent, frozenset(condition.answers))]:
                    found[level][earlier] = found[level].get(earlier, answers) & answers
        return found

    def names(self, order: Iterable[int]) -> list[str]:
        return [self.questions[level].id for level in order]

    def allowed(self, order: Iterable[int]) -> list[int]:
        """The same order, with whatever must precede a question moved up to just before it."""
        return [self.rule.levels[name] for name in in_allowed_order(self.names(order), self.questions)]

    def with_earlier(self, questions: int) -> int:
        """These questions, and all that must be settled before them."""
        for level in members(questions & self._waiting):
            questions |= self.after[level]
        return questions

    def on_the_way_to(self, level: int, still_open: int) -> int:
        """The question itself if it may be asked now, or else one that it waits for and that may."""
        while earlier := self.after[level] & still_open:
            level = next(members(earlier))
        return level
