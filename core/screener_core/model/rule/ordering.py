"""Ordering a diagram's questions. It grows with the number of clauses that are half read at once."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from screener_core.model.faults import InputError
from screener_core.model.rule.syntax import Syntax, parse, parts, tokens

_LARGEST_CLAUSE = 8
_SMALL_ENOUGH = 10_000
_STARTS = 12

_Clause = frozenset[str]


def untangled(names: Sequence[str], sources: Iterable[str]) -> Sequence[str]:
    """The questions in this order, unless it suits these conditions badly and another is much better."""
    known = frozenset(names)
    clauses = [clause & known for source in sources for clause in _clauses_in(source)]
    within = {name: [at for at, clause in enumerate(clauses) if name in clause] for name in names}
    sizes = [len(clause) for clause in clauses]
    if (written := _size(names, within, sizes)) <= _SMALL_ENOUGH:
        return names
    used = [name for name in names if within[name]]
    orders = [_grown_from(first, used, within, sizes) for first in used[:: 1 + len(used) // _STARTS]]
    best = min([*orders, *(one[::-1] for one in orders)], key=lambda order: _size(order, within, sizes))
    if 2 * _size(best, within, sizes) > written:
        return names
    return [*best, *(name for name in names if not within[name])]


def _clauses_in(source: str) -> Iterator[_Clause]:
    # A condition that does not parse shows its fault when it is compiled.
    with suppress(InputError):
        yield from _clauses(parse(source))


def _clauses(syntax: Syntax) -> Iterator[_Clause]:
    """The questions of each short stretch of the rule, such as a pattern."""
    names = frozenset(str(tokens(one)[0]) for one in syntax.find_data("name"))
    if len(names) > _LARGEST_CLAUSE:
        for part in parts(syntax):
            yield from _clauses(part)
    elif len(names) > 1:
        yield names


def _size(order: Sequence[str], within: dict[str, list[int]], sizes: Sequence[int]) -> float:
    """A forecast. A half-read clause is alive or not, and most are not, so it less than doubles the size."""
    read: Counter[int] = Counter()
    half_read, total = 0, 0.0
    for name in order:
        for clause in within[name]:
            half_read += (read[clause] == 0) - (read[clause] == sizes[clause] - 1)
            read[clause] += 1
        total += 1.5 ** min(half_read, 1000)
    return total


def _grown_from(
    first: str, names: list[str], within: dict[str, list[int]], sizes: Sequence[int]
) -> list[str]:
    """Always goes on with the question that does most to finish clauses, and starts the fewest."""
    read = [0] * len(sizes)

    def gain(name: str) -> float:
        return sum(1 / (sizes[one] - read[one]) if read[one] else -1 for one in within[name])

    order, left = [first], [name for name in names if name != first]
    while left:
        for clause in within[order[-1]]:
            read[clause] += 1
        order.append(max(left, key=gain))
        left.remove(order[-1])
    return order
