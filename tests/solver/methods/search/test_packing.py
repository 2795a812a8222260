"""Plans put together from the trees of other plans."""

import numpy as np
import pytest
from pytest import approx

import tdccp
from benchmarks.instances import generate
from tdccp.lp.bounds import quick_bound
from tdccp.methods.greedy import greedy_shares
from tdccp.methods.search import packing
from tdccp.methods.search.annealing import anneal, resume
from tdccp.methods.search.lagrangian import Pricer
from tdccp.methods.search.portfolio import Standing, race
from tdccp.methods.search.walker import Walker, _cool
from tdccp.methods.search.wedelin import Matrix
from tdccp.model.pairs import usable_pairs
from tdccp.runtime.control import Control
from tdccp.tuning.search import COOLING
from tests.oracles import assert_feasible


def partition(columns, height, servers, rng):
    matrix = Matrix(columns.astype(np.int32), np.full(len(columns), 3), height, servers)
    gains, order = rng.normal(0, 1e-3, len(columns)), rng.permutation(height)
    return matrix.search(gains, np.zeros(height), order, 2_000, 0.016)[0]


def test_a_planted_partition_or_another_is_found_among_random_columns():
    """Each column has two of 70 servers, and one of 30 steps."""
    for seed in range(10):
        rng = np.random.default_rng(seed)
        planted = rng.permutation(70)[:60].reshape(30, 2)
        others = [rng.choice(70, 2, replace=False) for _ in range(150)]
        columns = rng.permutation(np.c_[np.r_[planted, others], 70 + np.arange(180) % 30])
        held = np.bincount(columns[partition(columns, 100, 70, rng)].ravel(), minlength=100)
        assert held[:70].max() == 1
        assert (held[70:] == 1).all()


def test_columns_that_fit_only_in_halves_are_no_partition():
    columns = np.array([[0, 1, 4], [2, 3, 4], [0, 2, 5], [1, 3, 5]])
    assert partition(columns, 6, 4, np.random.default_rng(0)) is None


def packed(pairs, first, prepare):
    """The throughputs and loads that packing gives, once `prepare` has filled the pool."""
    found = []

    def pack(lane):
        walker = Walker(pairs, first, 0.0, (0, 0))
        walker.state["ceiling"] = 1
        prepare(walker)
        found.extend(walker.packer.plans(lane, 0.05))

    race(pairs, first, [pack], Control())
    return found


def test_the_good_halves_of_two_poor_plans_make_a_good_one():
    """Each step has a fast server and a slow one, and each plan gives one step the slow one."""
    pairs = usable_pairs(tdccp.Problem([[2, 0], [1, 0], [0, 3], [0, 1]], [1, 1], 1))
    plans = np.array([[1.0, 0, 0, 1], [0, 1, 1, 0]])

    def visit_both(walker):
        _cool(walker.tables, COOLING, 1)
        for plan in plans:
            walker.state["best"] = walker.state["target"] = 1 / 4
            walker.tables.pairs["best"] = plan
            resume(walker.tables)
            # With no server on a shortlist, the one sweep that this allows changes no team.
            walker.state["sweeps"] = 1
            anneal(walker.tables, walker.state["effort"] + 1)
        assert walker.state["best"] == approx(1 / 4)

    *_, loads = packed(pairs, Standing.of(pairs, plans[0], 4.0), visit_both)
    assert pairs.throughput(loads) == approx(2, rel=1e-3)


def annealed_and_packed(problem):
    """The throughput of a short, hot annealing, and the plans that packing then makes."""
    pairs = usable_pairs(problem)
    pricer = Pricer(pairs, quick_bound(pairs))
    *_, (bound, _) = pricer.rough_bounds(1e-9)
    first = Standing.of(pairs, greedy_shares(pairs, bound), bound)
    annealed, plans = [], []

    def stay_hot(walker):
        walker.anchor(pricer.worths(), pricer.tolls())
        _cool(walker.tables, COOLING, 0.1)
        anneal(walker.tables, 5e6)
        annealed.append(walker.state["best"] * bound)

    for loads in packed(pairs, first, stay_hot):
        shares = pairs.grid(loads * problem.availability[pairs.server])
        least = np.maximum(problem.min_shares, problem.smallest_share * (shares > 0))
        # The pool holds loads in single precision.
        assert (shares >= least - 1e-6).all()
        plans.append(tdccp.Plan(problem, np.maximum(shares * (1 - 1e-6), least), bound, "test"))
    return annealed[0], plans


@pytest.mark.parametrize(
    "family", ["skills", "rosters", "budget", "equipment", "pinned", "unsplit"]
)
def test_packed_plans_keep_every_limit_but_for_rounding_and_beat_the_annealing(family):
    improved = 0
    for draw in range(6):
        size = "12x36" if family == "unsplit" else "60x24"
        annealed, plans = annealed_and_packed(generate(f"{family}-{size}", draw))
        for plan in plans:
            assert_feasible(plan)
        assert (np.diff([annealed, *(plan.throughput for plan in plans)]) > 0).all()
        improved += bool(plans)
    assert improved >= 2


def test_a_full_pool_makes_room_and_the_search_goes_on(monkeypatch):
    monkeypatch.setattr(packing, "PACKING", packing.PACKING._replace(trees=3))
    pairs = usable_pairs(problem := generate("skills-60x24"))
    first = Standing.of(pairs, greedy_shares(pairs, bound := quick_bound(pairs)), bound)

    def walk(lane):
        walker = Walker(pairs, first, 0.0, (0, 0))
        walker.state["ceiling"] = 1
        _cool(walker.tables, COOLING, 0)
        anneal(walker.tables, 5e6)
        assert walker.state["pooled"] == 3 * 24
        walker.packer.make_room()
        assert walker.state["pooled"] <= 3 * 24 / 2
        walker.cycle(lane)

    found = race(pairs, first, [walk], Control())
    assert found.throughput > first.throughput
    assert_feasible(tdccp.Plan(problem, pairs.grid(found.shares), bound, "test"))
