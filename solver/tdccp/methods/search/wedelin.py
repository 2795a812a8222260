"""Wedelin's heuristic for set partitioning (1995), on the pool of `trees`.

There is a row for each server and then one for each step, and a column for each tree. The columns
chosen must hold each step once, and each server at most once. A column's `gain` is the prices of
its rows less its cost. Each row in turn sets its price so that only its best column gains, which is
coordinate ascent on the LP's dual. It then gives that column a bonus and the others a penalty.
These fade, but they drive the rows to agree on whole columns where the LP would take fractions.
"""

from typing import Any

import numpy as np

from tdccp.arrays import Floats, Indices
from tdccp.runtime.compilation import inner, kernel
from tdccp.tuning.search import WEDELIN

_ENTRY = np.dtype([("bonus", "f4"), ("column", "i4")])
"""A column's place in a row. Row r has the entries from `starts[r]` up to `starts[r + 1]`.
It is small so that the matrix stays in the processor's cache."""

_LOWEST = -1e30


class Matrix:
    """Columns that each hold the first `sizes` of a line of `rows`, also listed row by row."""

    def __init__(self, rows: Any, sizes: Indices, height: int, servers: int) -> None:
        self._starts, self.entries = np.zeros(height + 1, np.int64), np.zeros(sizes.sum(), _ENTRY)
        _list_entries(rows, sizes, self._starts, self.entries)
        self._tables = servers, rows, sizes, self._starts, self.entries
        self._servers, self._width = servers, len(sizes)

    def lengths(self) -> Indices:
        """The number of columns in each row."""
        return np.diff(self._starts)

    def sums(self, values: Floats) -> Floats:
        """For each column, the sum of its rows' values."""
        each = np.repeat(values, self.lengths())
        return np.bincount(self.entries["column"], each, self._width).astype(float)

    def leaders(self, gains: Floats, count: int) -> Indices:
        """The columns that are among this many with the greatest gains of some step."""
        kept = np.zeros(self._width, dtype=bool)
        for own in np.split(self.entries["column"], self._starts[self._servers : -1])[1:]:
            kept[own[np.argsort(-gains[own], kind="stable")[:count]]] = True
        return np.flatnonzero(kept)

    def search(
        self, gains: Floats, prices: Floats, order: Indices, rounds: int, push: float
    ) -> tuple[Indices | None, int]:
        """The columns of a partition if these rounds find one, and the rounds taken.

        A round visits the rows in `order`, and updates the gains and prices in place. `push` is the
        size of the bonuses. With none, the rounds only improve the prices.
        """
        owners = np.empty(len(prices), np.int64)
        found, rounds = _partition(self._tables, gains, prices, owners, order, rounds, push)
        return np.unique(owners[owners >= 0]) if found else None, rounds


@kernel
def _list_entries(rows: Any, sizes: Any, starts: Any, entries: Any) -> None:
    """Turn the columns' lists of rows into the rows' lists of columns. `starts` comes as zeros."""
    for column in range(len(sizes)):
        for place in range(sizes[column]):
            starts[rows[column, place]] += 1
    for row in range(1, len(starts)):
        starts[row] += starts[row - 1]
    for column in range(len(sizes)):
        for place in range(sizes[column]):
            starts[rows[column, place]] -= 1
            entries[starts[rows[column, place]]].column = column


@kernel
def _partition(
    matrix: Any, gains: Any, prices: Any, owners: Any, order: Any, rounds: int, push: float
) -> tuple[bool, int]:
    servers, starts, entries = matrix[0], matrix[3], matrix[4]
    for round_ in range(rounds):
        for row in order:
            own = entries[starts[row] : starts[row + 1]]
            if len(own):
                prices[row] = _reprice(own, gains, prices[row], row < servers, push)
        if push > 0 and _choose(matrix, gains, owners):
            return True, round_ + 1
    return False, rounds


@inner
def _reprice(entries: Any, gains: Any, price: float, optional: bool, push: float) -> float:
    """Set a row's price and bonuses anew. An `optional` row may go without a column."""
    best, second, winner = 0.0 if optional else _LOWEST, _LOWEST, -1
    for at in range(len(entries)):
        entry = entries[at]
        gain = gains[entry.column] - price - (1 - WEDELIN.memory) * entry.bonus
        gains[entry.column] = gain
        if gain > best:
            best, second, winner = gain, best, at
        else:
            second = max(second, gain)
    lead = min(best - second, WEDELIN.most_lead)
    price = lead / 2 - best
    bonus = push * (1 + WEDELIN.lead_bonus * lead)
    for at in range(len(entries)):
        entry, change = entries[at], bonus if at == winner else -bonus
        entry.bonus = WEDELIN.memory * entry.bonus + change
        gains[entry.column] += price + change
    return price


@inner
def _choose(matrix: Any, gains: Any, owners: Any) -> bool:
    """Give each step its best column, and tell whether no two of those clash."""
    servers, rows, sizes, starts, entries = matrix
    for row in range(len(owners)):
        owners[row] = -1
    for row in range(servers, len(owners)):
        if owners[row] >= 0 or starts[row] == starts[row + 1]:
            continue
        column = entries[starts[row]].column
        for at in range(starts[row], starts[row + 1]):
            if gains[entries[at].column] > gains[column]:
                column = entries[at].column
        for place in range(sizes[column]):
            if owners[rows[column, place]] >= 0:
                return False
            owners[rows[column, place]] = column
    return True
