"""A price list, pasted or in a file, and its place in a draft.

A row is a name and a cost. Then may come either a set-up's name and cost, on top of the first, or else the
lower cost that holds once a test of the same group has been paid for.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from screener_core.files.disk import decode, read_bytes
from screener_core.model.editing import Cells, number_text
from screener_core.model.faults import Fault, InputError, counted, listed, quoted
from screener_core.model.labels import folded
from screener_core.model.numbers import parse_number
from screener_core.workflows.projects import open_table
from screener_core.workflows.starting.draft import Draft, Role

_LARGEST_LIST_BYTES = 1_000_000
_MOST_ROWS = 20_000
_WITH_COLONS = re.compile(r"([^:\t;]+):\s*(.*?)\.?\s*")
_SHARING = re.compile(r"set.?up|shar|discount|reduced|after|common")


@dataclass(frozen=True)
class Price:
    name: str
    cost: float
    setup: str = ""
    setup_cost: float = 0.0


def load_prices(path: Path) -> list[Price]:
    """A ".cost" or ".group" file is read with the ".expense" and ".group" files of the same name."""
    if path.suffix.lower() not in (".cost", ".expense", ".group"):
        return prices_in(_rows_of(path), file=path.name)
    fuller = [one for one in map(path.with_suffix, (".expense", ".cost")) if one.is_file()]
    source, groups = next(iter(fuller), path), path.with_suffix(".group")
    rows = _rows_of(source)
    if groups.is_file():
        group_of = {row[0]: row[1] for row in _rows_of(groups) if len(row) == 2}
        rows = [[*row, group_of.get(row[0], "")] for row in rows]
    return prices_in(rows, file=source.name)


def _rows_of(path: Path) -> list[list[str]]:
    with suppress(InputError):
        lines = decode(read_bytes(path, _LARGEST_LIST_BYTES), path).strip().splitlines()
        if 2 * sum(bool(_WITH_COLONS.fullmatch(line)) for line in lines) > len(list(filter(None, lines))):
            return [_cells_of([line]) for line in lines if line.strip()]
    table = open_table(path)
    return [table.row(at) for at in range(min(len(table), _MOST_ROWS))]


def _cells_of(row: Sequence[str]) -> list[str]:
    if match := _WITH_COLONS.fullmatch("\t".join(row)):
        return [match[1].strip(), *re.split(r",?\s+", match[2])]
    alone = re.fullmatch(r"(.*?[^\W\d].*?)[,;=\s]+(\S+)", row[0].strip()) if len(row) == 1 else None
    return list(alone.groups()) if alone else [cell.strip() for cell in row]


def prices_in(cells: Cells, file: str = "") -> list[Price]:
    """Raises InputError at a row that is no price, unless it is the headings. An empty cost is no price."""
    prices, may_share = [], True
    for number, (name, *rest) in enumerate((_cells_of(row or [""]) for row in cells), 1):
        cost = parse_number(rest[0]) if rest else None
        if cost is not None and cost >= 0:
            prices.append(_price(name, cost, rest[1:] if may_share else []))
        elif number == 1 and cost is None:
            may_share = any(_SHARING.search(folded(heading)) for heading in rest[1:])
        elif rest and rest[0]:
            cause = f"{quoted(rest[0])} is no cost for {quoted(name)}. A cost is a number, 0 or more."
            raise InputError(Fault(cause, place=f"row {number}", file=file))
    if not prices:
        raise InputError(Fault("There are no costs here. Each row needs a name, then a cost.", file=file))
    return prices


def _price(name: str, cost: float, more: Sequence[str]) -> Price:
    first, second = [*more, "", ""][:2]
    if (reduced := parse_number(first)) is not None and 0 <= reduced < cost:
        shared = round(cost - reduced, 10)
        return Price(name, reduced, f"Set-up {second}" if second else f"Shared {number_text(shared)}", shared)
    if first and reduced is None and (setup_cost := parse_number(second)) is not None:
        return Price(name, cost, first, setup_cost)
    return Price(name, cost)


def with_prices(draft: Draft, prices: Sequence[Price]) -> tuple[Draft, str]:
    """The draft, and what was done in words. Columns that have no names take those of the list, in order."""
    news, others = [], [at for at, use in enumerate(draft.uses) if use.role is not Role.TRUTH]
    if not any(draft.uses[at].name for at in others):
        order = draft.tests if len(prices) == len(draft.tests) else others
        for at, price in zip(order, prices, strict=False):
            draft = draft.with_use(at, name=price.name)
        news.append("The columns had no names, so they took those of the list, in its order: check them.")
    places = {_plain(draft.title(at)): at for at in others}
    found = [(places[_plain(one.name)], one) for one in prices if _plain(one.name) in places]
    shared: dict[str, float] = {}
    for _, price in found:
        shared[price.setup] = min(price.setup_cost, shared.get(price.setup, price.setup_cost))
    for at, price in found:
        # What a test saves beyond the others of its group stays in its own cost.
        cost = price.cost + price.setup_cost - shared[price.setup]
        draft = draft.with_use(at, cost=number_text(cost), setup=price.setup)
        if price.setup:
            draft = draft.with_setup_cost(price.setup, number_text(shared[price.setup]))
    if strays := [one.name for one in prices if _plain(one.name) not in places]:
        news.append(f"No column is named {listed(strays, 4)}.")
    setups = len(shared.keys() - {""})
    sharing = f", with {counted(setups, 'shared set-up')}" if setups else ""
    return draft, " ".join([f"Priced {counted(len(found), 'column')}{sharing}.", *news])


def _plain(name: str) -> str:
    return re.sub(r"[\s_-]", "", folded(name))
