"""The two halves of the bound from price curves, on random curves, against enumeration."""

import itertools

import numpy as np
import pytest
from pytest import approx

import tdccp
from tdccp.methods.search.curve_bounds import curve_tables
from tdccp.methods.search.decomposition import balance
from tdccp.methods.search.lagrangian import Pricer
from tdccp.model.pairs import usable_pairs

CELLS = 4
COST, BUDGET = 2, 2.5
GRID = np.linspace(0, 1, CELLS + 1)


def random_tables(problem, rng):
    """Every server has three curves with flat stretches and jumps, and other rows have prices."""
    tables = curve_tables(Pricer(usable_pairs(problem), 1.0))
    shape = len(tables.sellers), 3, CELLS + 1
    rises = rng.exponential(1, shape) * (rng.random(shape) < 0.7) * (GRID > 0)
    tables.sellers["lines"] = 3
    tables.offers["line"] = rng.integers(3, size=len(tables.offers))
    tables.rows["price"] = rng.exponential(0.3, len(tables.rows)) * (rng.random() < 0.5)
    tables.rows["supply"] = 0
    tables.buyers["wage"] = rng.lognormal(1, 1)
    return tables._replace(curves=rises.cumsum(axis=2), excess=np.zeros(shape))


def cheapest_by_enumeration(tables, need, places):
    """Each member but one is on the grid or at a limit, as at any vertex of one cell's LP."""
    offers = np.repeat(tables.offers, tables.offers["copies"])

    def cost(offer, load):
        curve = tables.curves[offer["server"], offer["line"]]
        paid = max(load, offer["least"])
        fee, toll = tables.rows["price"][[offer["server"], -1]]
        return fee + toll * COST / BUDGET * paid + np.interp(paid, GRID, curve)

    best = np.inf
    for size in range(1, places + 1):
        for team in itertools.combinations(offers, size):
            for at, last in enumerate(team):
                others = team[:at] + team[at + 1 :]
                for loads in itertools.product(*(GRID.clip(o["least"], o["most"]) for o in others)):
                    done = sum(o["speed"] * x for o, x in zip(others, loads, strict=True))
                    if 0 <= (load := (need - done) / last["speed"]) <= last["most"]:
                        best = min(best, cost(last, load) + sum(map(cost, others, loads)))
    return best


@pytest.mark.parametrize("places", [1, 2, 3])
def test_the_cheapest_team_is_found_and_a_hurried_search_never_overstates_its_cost(places):
    for seed in range(40):
        rng = np.random.default_rng([places, seed])
        rates = rng.choice(rng.uniform(0.5, 2, 5), (6, 1))
        caps = np.where(rates > 1.5, 0.6, 1)
        limits = {"max_shares": caps, "smallest_share": rng.choice([0, 0, 0.1, 0.25, 0.55])}
        tables = random_tables(tdccp.Problem(rates, [1], places, COST, BUDGET, **limits), rng)
        # The second and third searches start from the team and the wage that the last one left.
        for nodes in (1, 10**6, 10**6):
            need = rng.uniform(0.3, 1.5) * places
            paid, _, _ = balance(tables, need, False, nodes)
            best = min(cheapest_by_enumeration(tables, need, places), 1e30)
            assert paid <= best + 1e-7
            assert nodes == 1 or paid == approx(best, rel=1e-3, abs=1e-3)


def test_a_server_earns_what_its_best_loads_pay_even_on_a_finer_grid():
    """Line 0 may be used any number of times, and the two others once."""
    fine = np.linspace(0, 1, 2 * CELLS + 1)
    loads = np.array(list(itertools.product(fine, repeat=2 + CELLS)))
    loads = loads[loads.sum(axis=1) <= 1]
    for seed in range(30):
        tables = random_tables(tdccp.Problem([[1]], [1]), np.random.default_rng(seed))
        curves = tables.curves[0, [1, 2, *[0] * CELLS]]
        earned = sum(np.interp(x, GRID, c) for x, c in zip(loads.T, curves, strict=True))
        assert balance(tables, 0.0, False, 1)[1] == approx(earned.max())
