"""A simple search by prices in NumPy, for while the compiled one is not at hand."""

import itertools
from collections.abc import Iterator

import numpy as np

from tdccp.arrays import Floats, Indices, Mask
from tdccp.lp.formulation import polish
from tdccp.methods.exact.branching import branch_and_bound
from tdccp.methods.search.portfolio import Standing
from tdccp.methods.search.proofs import relax
from tdccp.methods.search.units import SharedRows, server_values, speeds
from tdccp.model.pairs import Pairs, settle
from tdccp.runtime.control import Control
from tdccp.tuning.bounds import PRICING
from tdccp.tuning.search import PLAIN

_LEVELS = np.geomspace(0.7, 1.45, 25)[:, None]
"""The prices of work that a step tries, as multiples of its last one."""


def plain_search(pairs: Pairs, standing: Standing, control: Control, seed: int) -> Standing:
    """Plans by prices, the LP bound, and for a problem that is not too large, branch and bound."""
    if standing.closed or control.expired():
        return standing
    for round_, shares in enumerate(plain_plans(pairs, standing, control)):
        standing = standing.joined(Standing.of(pairs, shares, standing.bound))
        if round_ == 1:
            standing = relax(pairs, standing, control.part(1 / 3))
        control.report(standing.throughput, standing.bound)
        if standing.closed:
            break
        if round_ == PLAIN.rounds and len(pairs) <= PLAIN.branching_pairs:
            shares, bound = branch_and_bound(pairs, standing.shares, standing.bound, control, seed)
            return standing.joined(Standing.of(pairs, shares, bound))
    return standing


def plain_plans(pairs: Pairs, first: Standing, control: Control) -> Iterator[Floats]:
    """Feasible shares, not always better ones, until `control` expires.

    Steps take turns to choose a whole team, given the servers' prices and the others' loads.
    """
    problem, starts, random = pairs.problem, pairs.step_starts(), np.random.default_rng(0)
    availability, free = problem.availability[pairs.server], pairs.pinned == 0
    speed, shared = speeds(pairs, first.bound), SharedRows(pairs, pairs.shared)
    least, most, load = (part / availability for part in (pairs.least, pairs.most, first.shares))
    values = server_values(pairs)
    # Prices are for the servers' time, and tolls for the rows of the shared limits.
    prices, tolls = values.copy(), shared.values(PRICING.shared_value)
    surcharge = (tolls[shared.rows] * shared.uses).sum(axis=0)
    levels = pairs.by_step(load * (prices[pairs.server] + surcharge))
    levels /= np.maximum(pairs.by_step(load * speed), 1e-300)
    target = best = first.throughput / first.bound

    for sweep in itertools.count():
        busy, slots = pairs.by_server(load), pairs.open_slots - pairs.by_server(free & (load > 0))
        for step in random.permutation(np.flatnonzero(problem.visits)).tolist():
            if control.expired():
                return
            here = np.arange(starts[step], starts[step + 1])
            busy[pairs.server[here]] -= load[here]
            slots[pairs.server[here]] += free[here] & (load[here] > 0)
            load[here] = 0
            here = here[(slots[pairs.server[here]] >= 1) | ~free[here]]
            servers = pairs.server[here]
            stiffness = PLAIN.stiffness * values[servers]
            margin = prices[servers] + surcharge[here] + stiffness * (busy[servers] - 1)
            offers = np.maximum(margin, 0.02 * values[servers]), stiffness, least[here], most[here]
            places = int(min(problem.max_servers[step], len(here)))
            team, load_of, levels[step] = _team(
                offers, speed[here], ~free[here], places, target, levels[step]
            )
            load[here[team]] = load_of
            busy[servers[team]] += load_of
            slots[servers[team]] -= free[here[team]] & (load_of > 0)

        prices = np.maximum(prices + PLAIN.price_step * values * (busy - 1), 0)
        use = shared.use(load)
        tolls = np.maximum(tolls + PLAIN.price_step * shared.values(1) * (use - 1), 0)
        factor = min(values.sum() / (prices.sum() + tolls.sum() + 1e-9), 1.1)
        prices, tolls = prices * factor, tolls * factor
        surcharge = (tolls[shared.rows] * shared.uses).sum(axis=0)
        bearable = (prices.sum() + tolls.sum()) / (prices @ busy + tolls @ use + 1e-9)
        target = min(max(best * 1.005, target * (1 + 0.3 * (bearable - 1))), 1)
        if sweep % 3 == 2 and pairs.fit_at_least(load > 0):
            shares = polish(pairs, settle(pairs, load * availability), control)
            best = max(best, pairs.throughput(shares) / first.bound)
            yield shares


def _team(
    offers: tuple[Floats, ...],
    speed: Floats,
    pinned: Mask,
    places: int,
    need: float,
    level: float,
) -> tuple[Indices, Floats, float]:
    """The servers that gain most at the lowest price of work at which they do enough of it."""
    margin, stiffness, least, most = offers
    pay = level * _LEVELS * speed - margin
    load = np.clip(pay / stiffness, least, np.minimum(most, np.maximum(need / speed, least)))
    gain = (pay - 0.5 * stiffness * load) * load
    gain = np.where(pinned, np.inf, np.where(gain > 0, gain, 1e-12 * pay / speed))
    teams = np.argpartition(-gain, places - 1, axis=1)[:, :places]
    rows = np.arange(len(_LEVELS))[:, None]
    work = load[rows, teams] * speed[teams] * (gain[rows, teams] > 0)
    at = min(int(np.searchsorted(work.sum(axis=1), need * (1 - 1e-9))), len(_LEVELS) - 1)
    team = teams[at]
    share = np.maximum(work[at], 1e-9 * (work[at].sum() == 0))
    loads = np.maximum(need * share / share.sum() / speed[team], least[team]) * (share > 0)
    return team, loads, level * float(_LEVELS[at, 0])
