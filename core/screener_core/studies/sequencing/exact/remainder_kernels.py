"""The compiled loops that list what can remain of a rule. Importing this loads numba.

A node is a row of `nodes`: its level, then its children. `slots` is a hash table of their numbers. From
`starts[node]` on, `after` holds what the node becomes for each answer to each question in its support.
`used` counts the nodes, and those whose row of `after` is done.
"""

from typing import Any

import numpy as np
from numba import njit, uint64

from screener_core.studies.sequencing.exact.table_kernels import Array, Compiler, inlined

# Counting references to arrays would take most of the time. Without it, these loops cannot make arrays.
compiled: Compiler = njit(nogil=True, cache=True, _nrt=False)  # type: ignore[call-overload]


@inlined
def _slot(row: Array, mask: Any) -> Any:
    code = uint64(0)
    for at in range(len(row)):
        code = (code + uint64(row[at])) * uint64(0x9E3779B97F4A7C15)
        code ^= code >> uint64(32)
    return code & mask


@inlined
def _node_for(
    row: Array, size: int, nodes: Array, slots: Array, support: Array, leaves: Array, used: Array
) -> int:
    varied = False
    for at in range(2, size + 1):
        varied |= row[at] != row[1]
    found: int = row[1]
    if varied:
        mask = uint64(len(slots) - 1)
        slot = _slot(row, mask)
        while True:
            found = slots[slot]
            same = found > 0
            for at in range(size + 1 if same else 0):
                same &= nodes[found, at] == row[at]
            if same or not found:
                break
            slot = (slot + uint64(1)) & mask
        if not found:
            found = slots[slot] = used[0]
            used[0] += 1
            support[found], leaves[found] = 1 << np.int64(row[0]), 0
            for at in range(len(row)):
                nodes[found, at] = row[at]
            for at in range(1, size + 1):
                support[found] |= support[row[at]]
                leaves[found] |= leaves[row[at]]
    return found


@compiled
def node_for(
    row: Array, size: int, nodes: Array, slots: Array, support: Array, leaves: Array, used: Array
) -> int:
    return int(_node_for(row, size, nodes, slots, support, leaves, used))


@compiled
def rehash(nodes: Array, first: int, end: int, slots: Array) -> None:
    mask = uint64(len(slots) - 1)
    for node in range(first, end):
        slot = _slot(nodes[node], mask)
        while slots[slot]:
            slot = (slot + uint64(1)) & mask
        slots[slot] = node


@compiled
def restrict_nodes(
    count: int,
    row: Array,
    cursors: Array,
    sizes: Array,
    starts: Array,
    after: Array,
    nodes: Array,
    slots: Array,
    support: Array,
    leaves: Array,
    used: Array,
) -> None:
    """Children come before their parents, so a node's restrictions follow from theirs without recursion."""
    for _ in range(count):
        node = used[1]
        if node == used[0]:
            return
        top, end = nodes[node, 0], starts[node]
        size = sizes[top]
        for at in range(len(row)):
            row[at] = 0
        row[0] = top
        for at in range(1, size + 1):
            after[end], cursors[at] = nodes[node, at], starts[nodes[node, at]]
            end += 1
        for level in range(top + 1, len(sizes)):
            for _ in range(sizes[level] if support[node] >> level & 1 else 0):
                for at in range(1, size + 1):
                    row[at] = nodes[node, at]
                    if support[row[at]] >> level & 1:
                        row[at] = after[cursors[at]]
                        cursors[at] += 1
                after[end] = _node_for(row, size, nodes, slots, support, leaves, used)
                end += 1
        starts[node + 1] = end
        used[1] += 1


@compiled
def solve_nodes(
    order: Array,
    sizes: Array,
    costs: Array,
    chances: Array,
    starts: Array,
    after: Array,
    support: Array,
    values: Array,
    choices: Array,
) -> None:
    for node in order:
        best, at = np.inf, starts[node]
        for level in range(len(sizes)):
            if support[node] >> level & 1:
                value = costs[level]
                for answer in range(sizes[level]):
                    value += chances[level, answer] * values[after[at + answer]]
                at += sizes[level]
                if value < best * (1 - 1e-13):
                    best, choices[node] = value, level
        values[node] = best
