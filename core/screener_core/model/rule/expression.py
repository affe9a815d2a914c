"""Turns a rule's text into a condition in a diagram."""

from collections.abc import Collection, Sequence
from fractions import Fraction

from screener_core.model.faults import Fault, InputError, quoted, suggestion
from screener_core.model.numbers import parse_number
from screener_core.model.questions import Question
from screener_core.model.rule.diagram import NO, YES, Diagram
from screener_core.model.rule.sums import Sum, not_negative
from screener_core.model.rule.syntax import Syntax, label_in, literal, parse, parts, span_of, tokens

_SPELLINGS = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_MIRRORED = {"<": ">", ">": "<", "<=": ">=", ">=": "<="}
_CONSTANTS = {"true": YES, "false": NO}


def _error(syntax: Syntax, cause: str) -> InputError:
    return InputError(Fault(cause.strip(), span=span_of(syntax)))


def _exact(number: float) -> Fraction:
    """The fraction that was meant: 1/10 for 0.1, and 1/3 for what "1/3" was read as."""
    simple = Fraction(number).limit_denominator(1000)
    return simple if float(simple) == number else Fraction(repr(number))


class Expressions:
    """Compiles conditions over these questions, which are the diagram's levels in order."""

    def __init__(self, diagram: Diagram, questions: Sequence[Question]) -> None:
        self._diagram = diagram
        self._questions = {question.id: question for question in questions}
        self._levels = {question.id: level for level, question in enumerate(questions)}
        self._applying: dict[str, int] = {}

    def compile(self, source: str) -> int:
        return self._condition(parse(source))

    def _condition(self, syntax: Syntax) -> int:
        operands = parts(syntax)
        match syntax.data:
            case "any":
                return self._any([self._condition(one) for one in operands])
            case "all":
                return self._all([self._condition(one) for one in operands])
            case "negation":
                return self._diagram.negate(self._condition(operands[0]))
            case "compare":
                return self._compare(operands[0], str(tokens(syntax)[0]), operands[1])
            case "among" | "outside":
                among = self._any([self._equal(operands[0], one) for one in parts(operands[1])])
                return among if syntax.data == "among" else self._diagram.negate(among)
            case "at_least":
                held = sum((Sum(weights={self._condition(one): Fraction(1)}) for one in operands[1:]), Sum())
                return not_negative(self._diagram, held + self._sum(operands[0]).times(-1))
            case "name":
                return self._is_yes(syntax)
            case "text":
                raise _error(syntax, f"Say which question has this answer, as in id = {tokens(syntax)[0]}.")
        raise _error(syntax, "This is a number, not a condition. Compare it with something, as in >= 10.")

    # From the right, since a condition is cheap to put above those on later questions.
    def _any(self, conditions: list[int]) -> int:
        result = NO
        for condition in reversed(conditions):
            result = self._diagram.choose(condition, YES, result)
        return result

    def _all(self, conditions: list[int]) -> int:
        result = YES
        for condition in reversed(conditions):
            result = self._diagram.choose(condition, result, NO)
        return result

    def _question(self, syntax: Syntax) -> Question:
        name = str(tokens(syntax)[0])
        if name in self._questions:
            return self._questions[name]
        if any(name in question.labels for question in self._questions.values()):
            hint = f"An answer goes in quotes: {literal(name)}."
        else:
            hint = suggestion(name, self._questions, "The questions are")
        raise _error(syntax, f"There is no question {quoted(name)}. {hint}")

    def _answered(self, question: Question, answer: int) -> int:
        return self._among(question, [answer])

    def _among(self, question: Question, answers: Collection[int]) -> int:
        """A question that does not apply equals no answer, and so it scores nothing."""
        holds = (at in answers for at in range(len(question.answers)))
        return self._all([self.applies(question), self._diagram.test(self._levels[question.id], holds)])

    def applies(self, question: Question) -> int:
        if question.id not in self._applying:
            parents = [self._among(self._questions[one.question], one.answers) for one in question.only_if]
            self._applying[question.id] = self._all(parents)
        return self._applying[question.id]

    def _is_yes(self, syntax: Syntax) -> int:
        name = str(tokens(syntax)[0])
        if name not in self._questions and name.lower() in _CONSTANTS:
            return _CONSTANTS[name.lower()]
        question = self._question(syntax)
        if (yes := question.find("yes")) is None:
            example = f"{name} = {literal(question.labels[0])}"
            raise _error(syntax, f'{quoted(name)} has no answer "yes". Name the answer, as in {example}.')
        return self._answered(question, yes)

    def _compare(self, left: Syntax, sign: str, right: Syntax) -> int:
        sign = _SPELLINGS.get(sign, sign)
        if sign in ("=", "!="):
            equal = self._equal(left, right)
            return equal if sign == "=" else self._diagram.negate(equal)
        if banded := self._banded(left):
            return self._beside_cut(banded, sign, right)
        if banded := self._banded(right):
            return self._beside_cut(banded, _MIRRORED[sign], left)
        excess = self._sum(left) + self._sum(right).times(-1)
        holds = not_negative(self._diagram, excess if sign in (">=", "<") else excess.times(-1))
        return holds if sign in (">=", "<=") else self._diagram.negate(holds)

    def _banded(self, syntax: Syntax) -> Question | None:
        """A question whose answer is a number, unless it stands for its bands' points."""
        question = self._question(syntax) if syntax.data == "name" else None
        return question if question and question.cuts and not self._points(question) else None

    def _beside_cut(self, question: Question, sign: str, value: Syntax) -> int:
        """Only a band is known, so the number can be placed below a cut or at and above it, and no finer."""
        number = self._sum(value)
        cuts, written = [_exact(cut) for cut in question.cuts], [f"{cut:.15g}" for cut in question.cuts]
        if number.weights or number.constant not in cuts:
            raise _error(value, f"Compare {quoted(question.id)} with one of its cuts: {', '.join(written)}.")
        above = cuts.index(number.constant) + 1
        if sign not in ("<", ">="):
            ways = " or ".join(f"{question.id} {one} {written[above - 1]}" for one in ("<", ">="))
            raise _error(value, f"A number that reaches a cut is in the band above it. Write {ways}.")
        return self._among(question, range(above) if sign == "<" else range(above, len(question.answers)))

    def _equal(self, left: Syntax, right: Syntax) -> int:
        if right.data == "name" and left.data != "name":
            left, right = right, left
        if left.data == "name" and right.data in ("text", "number"):
            return self._equals_literal(self._question(left), right)
        if left.data == right.data == "name":
            first, second = self._question(left), self._question(right)
            if not (_has_points(first) and _has_points(second)):
                return self._same_label(first, second)
        excess = self._sum(left) + self._sum(right).times(-1)
        return self._all([not_negative(self._diagram, excess.times(sign)) for sign in (1, -1)])

    def _equals_literal(self, question: Question, value: Syntax) -> int:
        """A text names an answer. A number means points, or a label where there are no points."""
        written = str(tokens(value)[0])
        label = label_in(written) if value.data == "text" else written
        points = self._points(question) if value.data == "number" else None
        if question.cuts and not points and parse_number(label) is not None:
            raise _error(value, f"Name the band, as in {question.id} = {literal(question.labels[0])}.")
        if points and Fraction(written) in points:
            return self._among(question, [at for at, one in enumerate(points) if one == Fraction(written)])
        if (answer := question.find(label)) is None:
            hint = suggestion(label, question.labels, "Its answers are")
            raise _error(value, f"{quoted(label)} is not an answer to {quoted(question.id)}. {hint}")
        if points:
            raise _error(value, f"No answer has {written} points. For the label, write {literal(written)}.")
        return self._answered(question, answer)

    def _same_label(self, first: Question, second: Question) -> int:
        pairs = [(at, second.find(label)) for at, label in enumerate(first.labels)]
        both = [[self._answered(first, a), self._answered(second, b)] for a, b in pairs if b is not None]
        return self._any([self._all(pair) for pair in both])

    def _points(self, question: Question) -> list[Fraction] | None:
        if _has_points(question):
            return [_exact(answer.points or 0.0) for answer in question.answers]
        yes = question.find("yes")
        if yes is not None and all(answer.points is None for answer in question.answers):
            return [Fraction(at == yes) for at in range(len(question.answers))]
        return None

    def _sum(self, syntax: Syntax) -> Sum:
        match syntax.data:
            case "number":
                return Sum(Fraction(str(tokens(syntax)[0])))
            case "name":
                return self._points_of(syntax)
            case "sum" | "signed":
                terms = [self._sum(one) for one in parts(syntax)]
                signs = ["+"] * (syntax.data == "sum") + [str(sign) for sign in tokens(syntax)]
                signed = (one.times(1 if sign == "+" else -1) for one, sign in zip(terms, signs, strict=True))
                return sum(signed, Sum())
            case "product":
                return self._product(syntax)
            case "text":
                raise _error(syntax, 'An answer in quotes can only follow a question and =, != or "in".')
        return Sum(weights={self._condition(syntax): Fraction(1)})

    def _points_of(self, syntax: Syntax) -> Sum:
        question = self._question(syntax)
        points = self._points(question)
        if points is None:
            bare = next(answer.label for answer in question.answers if answer.points is None)
            cause = f"The answer {quoted(bare)} to {quoted(question.id)} has no points to count."
            raise _error(syntax, f"{cause} Give it points, or test the answer with =.")
        return Sum(weights={self._answered(question, at): weight for at, weight in enumerate(points)})

    def _product(self, syntax: Syntax) -> Sum:
        product = Sum(Fraction(1))
        for factor in map(self._sum, parts(syntax)):
            if product.weights and factor.weights:
                raise _error(syntax, "Questions can be multiplied by a number, but not by each other.")
            product = factor.times(product.constant) if factor.weights else product.times(factor.constant)
        return product


def _has_points(question: Question) -> bool:
    return all(answer.points is not None for answer in question.answers)
