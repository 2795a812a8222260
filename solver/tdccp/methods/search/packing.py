"""Put a better plan together from the pool of `trees`, as a set-partitioning problem.

For a goal, only the trees that reach it take part. Any of those that hold every step once and no
server twice are a plan that reaches it too, since all limits but the shared ones lie within a tree.
Shared limits get tolls, which rise while the partitions that are found overrun them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tdccp.arrays import Floats, Indices
from tdccp.methods.search.portfolio import Lane
from tdccp.methods.search.tables import Pool, Tables, build_pool, crowding
from tdccp.methods.search.units import SharedRows
from tdccp.methods.search.wedelin import Matrix
from tdccp.model.pairs import Pairs
from tdccp.model.tolerances import CLOSED_GAP, MILP_ERROR
from tdccp.tuning.search import PACKING


def empty_pool(tables: Tables) -> Pool:
    """A pool for these tables, wide enough for the largest team and a few neighbours."""
    largest = tables.steps["places"].max() + PACKING.beside_team
    width = int(np.clip(largest, PACKING.tree_size, PACKING.most_width))
    return build_pool(min(PACKING.trees * len(tables.steps), PACKING.most_entries // width), width)


class _Uses(NamedTuple):
    """Shared limits x trees x pairs: the pair's row, and the fraction of its cap that is taken."""

    rows: Indices
    taken: Floats

    def only(self, trees: Indices) -> "_Uses":
        return _Uses(self.rows[:, trees], self.taken[:, trees])

    def charges(self, tolls: Floats) -> Floats:
        """What each tree pays."""
        return np.asarray(np.einsum("ltp,ltp->t", tolls[self.rows], self.taken))

    def total(self, rows: int) -> Floats:
        """What all the trees take of each row."""
        return np.bincount(self.rows.ravel(), self.taken.ravel(), rows).astype(float)


class Packer:
    """Keeps the pool in a walker's tables, and the prices of servers and steps between searches."""

    def __init__(self, pairs: Pairs, tables: Tables, random: np.random.Generator) -> None:
        self.pairs, self.tables, self.random = pairs, tables, random
        self.pool, self.state = tables.pool, tables.state[0]
        self.shared = SharedRows(pairs, pairs.shared)
        self.servers = len(pairs.problem.servers)
        self.prices = np.zeros(self.servers + len(tables.steps))
        """What the last partition's prices added to the annealing's anchors."""
        self.needed = self.servers + np.unique(pairs.step)
        """The rows of the steps that a plan must hold."""
        self.fineness = crowding(tables) ** -PACKING.crowding
        """Scales the stride and the push: a plan of small steps gains in small amounts."""

    def make_room(self) -> None:
        """If the pool is nearly full, keep its newer half."""
        if self.state["pooled"] > PACKING.full * len(self.pool.trees):
            self._weed()
            self._keep(np.arange(self.state["pooled"])[-len(self.pool.trees) // 2 :])
            self.pool.seen[:] = 0

    def plans(self, lane: Lane, cooling_seconds: float) -> Iterator[Floats]:
        """The loads of ever better plans, in a time that suits the nominal time of the cooling."""
        self._weed()
        best, stride = float(self.state["best"]), PACKING.first_stride * self.fineness
        seconds = PACKING.time * cooling_seconds * self._width_of_gap(best) ** 0.5
        ending = lane.clock + seconds
        while lane.clock < ending and not lane.over:
            goal = best + stride * (self.state["ceiling"] - best)
            if goal < best * (1 + CLOSED_GAP / 8):
                return
            found = self._attempt(lane, goal, lane.clock + PACKING.patience * seconds)
            if found is None:
                stride *= PACKING.retreat
            else:
                best, loads = found
                yield loads

    def _width_of_gap(self, throughput: float) -> float:
        """From 0 at the bound to 1 in a wide gap."""
        return float(np.clip((1 - throughput / self.state["ceiling"]) / PACKING.wide_gap, 0, 1))

    def _attempt(self, lane: Lane, goal: float, ending: float) -> tuple[float, Floats] | None:
        """The throughput and loads of a plan that reaches the goal, if one is found in time."""
        trees = np.flatnonzero(self.pool.trees["high"][: self.state["pooled"]] >= goal)
        matrix = self._matrix(trees, lane)
        if not matrix.lengths()[self.needed].all():
            return None
        anchors = self.tables.servers["anchor"]
        worths, tolls = np.zeros(len(self.prices)), anchors[self.servers :].copy()
        worths[: self.servers] = anchors[: self.servers]
        # A partition is easier to find among trees that take few servers for their steps. But
        # under shared limits that would cost money or equipment, so worths only start the prices.
        costs = 0 * worths if len(tolls) else worths
        prices = self.prices - worths + costs
        push = PACKING.push * self.fineness * self._width_of_gap(goal) ** PACKING.push_power
        uses = self._uses(trees, goal)
        gains = matrix.sums(prices - costs) - uses.charges(tolls)
        gains += self.random.normal(0, PACKING.noise * push, len(gains))
        self._search(matrix, lane, gains, prices, PACKING.first_rounds, 0.0)

        kept = matrix.leaders(gains, PACKING.columns)
        trees, gains, uses = trees[kept], gains[kept], uses.only(kept)
        matrix = self._matrix(trees, lane)
        while lane.clock < ending and not lane.over:
            columns = self._search(matrix, lane, gains, prices, PACKING.rounds, push)
            if columns is None:
                continue
            excess = uses.only(columns).total(len(tolls)) - 1
            if (excess <= MILP_ERROR).all():
                self.prices = prices + worths - costs
                return self._best_plan(trees[columns], goal)
            rise = tolls * excess.clip(-PACKING.toll_step, PACKING.toll_step)
            gains -= uses.charges(rise)
            lane.spend(uses.taken.size / PACKING.entries_per_second)
            tolls += rise
        return None

    def _matrix(self, trees: Indices, lane: Lane) -> Matrix:
        sizes = self.pool.trees["size"][trees]
        lane.spend(PACKING.building_rounds * sizes.sum() / PACKING.entries_per_second + 2e-4)
        return Matrix(self.pool.rows[trees], sizes, len(self.prices), self.servers)

    def _search(
        self, matrix: Matrix, lane: Lane, gains: Floats, prices: Floats, rounds: int, push: float
    ) -> Indices | None:
        order = self.random.permutation(len(prices))
        columns, rounds = matrix.search(gains, prices, order, rounds, push)
        lane.spend(rounds * len(matrix.entries) / PACKING.entries_per_second + 3e-5)
        return columns

    def _best_plan(self, trees: Indices, goal: float) -> tuple[float, Floats]:
        """The throughput and loads of trees that reach the goal, as high as all limits allow."""
        top = float(self.pool.trees["high"][trees].min())
        low, high = (self._uses(trees, each).total(self.shared.count) for each in (goal, top))
        # How far towards the top each shared row lets the throughput go.
        allowed = (1 - low).clip(0) / np.maximum(high - low, 1e-12)
        reach = goal + (top - goal) * allowed.min(initial=1)
        pairs, loads = self.pool.pairs[trees].ravel(), self._loads(trees, reach).ravel()
        return reach, np.bincount(pairs, loads, len(self.pairs)).astype(float)

    def _loads(self, trees: Indices, throughput: float) -> Floats:
        """A line of loads for each tree. Between two sets that fit, any mix fits too."""
        found, loads = self.pool.trees[trees], self.pool.loads[trees]
        mix = (throughput - found["low"]) / np.maximum(found["high"] - found["low"], 1e-12)
        mixed = loads[:, 0] + mix.clip(0, 1)[:, None] * (loads[:, 1] - loads[:, 0])
        return np.asarray(mixed * (np.arange(loads.shape[2]) < found["links"][:, None]))

    def _uses(self, trees: Indices, throughput: float) -> _Uses:
        pairs = self.pool.pairs[trees]
        loads = self._loads(trees, throughput) if self.shared.count else 0
        return _Uses(self.shared.rows[:, pairs], self.shared.uses[:, pairs] * loads)

    def _weed(self) -> None:
        """Drop the trees that no better plan can have.

        Of those with the same servers and steps, only the fastest and the cheapest are kept.
        """
        trees, best = self.pool.trees[: self.state["pooled"]], self.state["best"]
        useful = np.flatnonzero(trees["high"] > best * (1 + MILP_ERROR))
        fastest = useful[np.argsort(-trees["high"][useful], kind="stable")]
        charges = self._uses(fastest, best).charges(self.tables.servers["anchor"][self.servers :])
        cheapest = fastest[np.argsort(charges, kind="stable")]
        firsts = (
            order[np.unique(trees["key"][order], return_index=True)[1]]
            for order in (fastest, cheapest)
        )
        self._keep(np.union1d(*firsts))

    def _keep(self, trees: Indices) -> None:
        for table in self.pool[:-1]:
            table[: len(trees)] = table[trees]
        self.state["pooled"] = len(trees)
