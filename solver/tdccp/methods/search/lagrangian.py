"""Lagrangian bounds: set up their tables, and seek the prices that prove the lowest.

The kernels are in `pricing`, which prices the servers, and `knapsacks`, which rewards the steps.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tdccp.arrays import Floats, Indices
from tdccp.lp.program import trimmed
from tdccp.methods.search.knapsacks import reward_steps
from tdccp.methods.search.pricing import descend
from tdccp.methods.search.tables import fill_shared, record
from tdccp.methods.search.units import (
    BITS,
    TRIMMING,
    SharedRows,
    all_but_one,
    loads,
    server_values,
    speeds,
)
from tdccp.model.merging import Merged
from tdccp.model.pairs import Pairs
from tdccp.tuning.bounds import PRICING

_OFFER = record("slowness room least slots", "server copies", shared=True)
"""A pair. `room` is the work that it can do beyond its pin, and `least` the smallest load beyond
it. `slots` is 0 if it is pinned. Identical servers have one price: the first makes the offers for
all its `copies`."""
_BUYER = record("demand pinned_work others", "first last places")
"""A step, with fields as in `tables.STEP`."""
_ITEM = record("price room fee gains widest need paid", "offer chosen best")
"""An offer at the present prices, and the state of `pricing._cheapest_team`."""
_PARCEL = record("time worth", "step")
"""A pair that does its whole step in `time`, for a reward of `worth` for each unit of that."""
_PACKED = record("time worth room reward", "step chosen best")
"""A server's parcel, and the state of `knapsacks._pack`."""

_WIDEN = 1 + TRIMMING


def bound_by_values(pairs: Pairs) -> float:
    """The LP's bound at guessed prices, which are right if rates are server times step speed."""
    problem, values = pairs.problem, server_values(pairs)
    cheapest = np.full(len(problem.steps), np.inf)
    hourly = (values / np.maximum(problem.availability, 1e-300))[pairs.server]
    np.minimum.at(cheapest, pairs.step, hourly / pairs.rate)
    visited = problem.visits > 0
    return float(values.sum() / (cheapest[visited] @ problem.visits[visited])) * _WIDEN


def worth_pricing(pairs: Pairs) -> bool:
    """Whether a round is quick. Teams of hundreds make it slow, and then the LP bound is close."""
    offered = pairs.by_step(np.ones(len(pairs)))
    return bool(offered @ np.minimum(offered, 4 * pairs.problem.max_servers) < PRICING.most_effort)


class Pricer:
    """Prices for the servers' time, their slots and the shared rows, and the bound they prove.

    The bound is kept as a `level`: a fraction of `scale`, which must be a proven bound too.
    """

    def __init__(self, pairs: Pairs, scale: float) -> None:
        self.pairs, self.scale, self.level = pairs, scale, 1.0
        self._round, self._stride = 0, 0.01
        self._first = Merged.of(pairs.problem).first_alike
        self.copies = np.bincount(self._first, minlength=len(self._first))
        shared = SharedRows(pairs, pairs.shared)
        self.tables = _team_tables(pairs, scale, shared, self.copies)

        values = server_values(pairs) * (self.copies > 0)
        tolls = shared.values(PRICING.shared_value)
        limited = pairs.open_slots < pairs.by_server(pairs.pinned == 0)
        self._slots = np.where(limited, pairs.open_slots, 0)
        # If any share uses a server up, the price belongs on its one slot and not on its time.
        self._single = limited.any() and (pairs.open_slots <= 1).all() and not pairs.pinned.any()
        hourly = values * np.where(self._single & limited, 1e-3, 1)
        fees = values * limited * (1 if self._single else 0.05)
        prices = np.r_[hourly, fees, tolls] / len(values)
        boost = 0.05 * np.r_[hourly, values * limited, tolls] / len(values)
        self._rows = np.array([prices, prices, 0 * prices, 0 * prices, boost])
        self.means, self.boost = self._rows[1], self._rows[4]
        """Two of the rows of `pricing.descend`, which changes the means in place."""

    def bound_at(self, level: float) -> float:
        return self.scale * min(level * _WIDEN, 1)

    def worths(self) -> Floats:
        """The price of all of each server: its time and its slots."""
        hourly, fees = self.means[: 2 * len(self.copies)].reshape(2, -1)[:, self._first]
        return np.asarray(hourly + fees * self._slots)

    def tolls(self) -> Floats:
        """The price of all of each shared row."""
        return np.asarray(self.means[2 * len(self.copies) :])

    def lower_to(self, bound: float) -> None:
        """Take in a bound that was proven elsewhere."""
        self.level = min(self.level, float(trimmed(bound / self.scale, BITS)))

    def rough_bounds(self, goal: float) -> Iterator[tuple[float, float]]:
        """The first few of the `bounds`, after which the prices are about right."""
        first = self._descend(descend, self.tables, self._rows, goal, PRICING.rough_rounds)
        spent = 0.0
        for bound, seconds in first:
            yield bound, seconds
            if (spent := spent + seconds) > PRICING.rough_seconds:
                return

    def bounds(self, goal: float) -> Iterator[tuple[float, float]]:
        """Ever lower proven bounds, down to `goal` at most, each with its nominal seconds."""
        yield from self._descend(descend, self.tables, self._rows, goal, PRICING.rounds)
        if packs_whole_steps(self.pairs):
            fees = self.means[len(self.copies) + self._first] * self._single
            tables, rows = _knapsack_tables(self.pairs, self.scale, self.means[self._first] + fees)
            self._round, self._stride = 0, 0.01
            yield from self._descend(reward_steps, tables, rows, goal, PRICING.rounds)

    def _descend(
        self, method: Any, tables: Any, rows: Floats, goal: float, rounds: int
    ) -> Iterator[tuple[float, float]]:
        lowest = float(trimmed(goal / self.scale, BITS))
        batch = int(np.clip(100_000 // len(self.pairs), 1, 100))
        while self._round < rounds and self.level > lowest:
            first, self._round = self._round, min(self._round + batch, rounds)
            self.level, self._stride, effort = method(
                tables, rows, self.level, lowest, self._stride, first, self._round
            )
            yield self.bound_at(self.level), effort / PRICING.effort_per_second


def packs_whole_steps(pairs: Pairs) -> bool:
    """Whether every step has one server, and a server so few steps that it matters how they fit."""
    problem = pairs.problem
    few = len(problem.steps) <= PRICING.few_steps * len(problem.servers)
    return bool(few and (problem.max_servers == 1).all() and (problem.visits > 0).all())


def _knapsack_tables(pairs: Pairs, scale: float, prices: Floats) -> tuple[tuple[Any, ...], Floats]:
    """Each server's steps, and first rewards: what the steps pay at these prices of time."""
    servers, steps = pairs.problem.rates.shape
    parcels = np.zeros(len(pairs), _PARCEL)
    parcels["time"], parcels["step"] = 1 / speeds(pairs, scale), pairs.step
    rewards = np.full(steps, np.inf)
    np.minimum.at(
        rewards, pairs.step, (prices + 0.01 * prices.mean())[pairs.server] * parcels["time"]
    )
    order = np.lexsort((parcels["time"] / rewards[pairs.step], pairs.server))
    starts = np.searchsorted(pairs.server[order], np.arange(servers + 1))
    rows = np.array([rewards / rewards.sum(), 0 * rewards, 0 * rewards])
    return (parcels, order, starts, np.zeros(steps + 1, _PACKED)), rows


def _team_tables(
    pairs: Pairs, scale: float, shared: SharedRows, copies: Indices
) -> tuple[Any, ...]:
    """What is left to share out after the pins."""
    problem, speed, offered = pairs.problem, speeds(pairs, scale), copies[pairs.server] > 0
    starts = pairs.only(offered).step_starts()
    offers = np.zeros(len(pairs), _OFFER)
    fill_shared(offers, shared, 2 * len(problem.servers))
    offers["slowness"] = 1 / speed
    offers["room"] = loads(pairs, pairs.most - pairs.pinned) * speed
    offers["least"] = loads(pairs, pairs.least) * (pairs.pinned == 0)
    offers["server"], offers["slots"] = pairs.server, pairs.pinned == 0
    offers["copies"] = copies[pairs.server]

    buyers = np.zeros(len(problem.steps), _BUYER)
    buyers["first"], buyers["last"], buyers["demand"] = starts[:-1], starts[1:], problem.visits > 0
    buyers["pinned_work"] = pairs.by_step(loads(pairs, pairs.pinned) * speed)
    buyers["places"], buyers["others"] = pairs.team_sizes, all_but_one(pairs, offers["room"])

    pinned = pairs.pinned / problem.availability[pairs.server]
    slots = np.minimum(pairs.open_slots, len(problem.steps))
    time = 1 - pairs.by_server(pinned)
    supply = np.r_[time * copies, slots * copies, 1 - shared.use(pinned) * (1 - TRIMMING)]
    items = np.zeros(len(problem.servers) + 1, _ITEM)
    return offers[offered], buyers, trimmed(supply.clip(0), BITS), items, len(shared.rows)
