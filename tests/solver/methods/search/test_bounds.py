"""A false bound is the worst fault: each kind is tested alone against exact optima."""

import itertools

import numpy as np
import pytest
from pytest import approx

import tdccp
from benchmarks.instances import generate
from tdccp.lp.bounds import quick_bound
from tdccp.methods.exact.method import exact
from tdccp.methods.search.curve_bounds import curved_bounds
from tdccp.methods.search.granularity import makespan_granularity, next_goal, rounded_down
from tdccp.methods.search.lagrangian import Pricer, bound_by_values
from tdccp.methods.search.portfolio import Standing, race
from tdccp.methods.search.proofs import decide, decide_core, relax
from tdccp.methods.search.symmetry import Narrower
from tdccp.model.merging import Merged
from tdccp.model.pairs import usable_pairs
from tdccp.runtime.control import Control
from tests.oracles import copied_rows, random_problem, random_teams


@pytest.fixture(scope="module")
def solved():
    """Pairs and optimal plans for problems with every kind of limit.

    The plan is feasible whether or not it is optimal, so a bound below it is false for certain.
    """
    problems = [random_problem(seed, 5, 4, pins=seed % 2) for seed in range(150)]
    problems[40:40] = [random_problem(seed, 5, 4, seed % 2, equipment=True) for seed in range(50)]
    problems += [generate(f"{family}-8x8", 1) for family in ("pinned", "budget", "grades")]
    plans = [tdccp.solve(problem, "exact", time_limit=0.3) for problem in problems]
    return [(usable_pairs(plan.problem), plan) for plan in plans if plan.throughput > 0]


def claiming(pairs, throughput):
    """A standing that makes a proof aim just above `throughput`."""
    return Standing(np.zeros(len(pairs)), throughput, quick_bound(pairs))


def test_priced_bounds_hold_and_often_beat_the_lp(solved):
    sharper = 0
    for pairs, plan in solved:
        bounds = [bound for bound, _ in Pricer(pairs, quick_bound(pairs)).bounds(1e-9)]
        lp = relax(pairs, claiming(pairs, 0), Control()).bound
        assert min(*bounds, lp, bound_by_values(pairs)) >= plan.throughput * (1 - 1e-9)
        sharper += bounds[-1] < 0.99 * lp
    assert sharper >= 10


def test_prices_go_on_from_a_bound_proven_elsewhere_and_stay_true(solved):
    for pairs, plan in solved:
        pricer, known = Pricer(pairs, 2 * plan.bound), 1.001 * plan.bound
        pricer.lower_to(known)
        bounds = [bound for bound, _ in pricer.bounds(1e-9)]
        assert plan.throughput * (1 - 1e-9) <= min(bounds) <= max(bounds) <= known * (1 + 1e-5)


def plain_and_curved(pairs, scale):
    """The bounds from plain prices and from curves, with no plan to stop them going lower."""
    pricer = Pricer(pairs, scale)
    *_, (plain, _) = pricer.bounds(1e-9)
    return plain, min(bound for bound, _ in curved_bounds(pricer, 1e-9))


def test_curved_bounds_hold(solved):
    for pairs, plan in solved:
        assert min(plain_and_curved(pairs, quick_bound(pairs))) >= plan.throughput * (1 - 1e-9)


def test_curves_close_much_of_the_gap_that_plain_prices_leave_under_tight_teams():
    closed = []
    for family, draw in itertools.product(("skills", "rosters", "equipment", "pinned"), range(4)):
        plan = tdccp.solve(generate(f"{family}-8x5", draw), "exact", time_limit=60)
        plain, curved = plain_and_curved(usable_pairs(plan.problem), 2 * plan.bound)
        assert curved >= plan.throughput * (1 - 1e-9)
        if plain > 1.01 * plan.throughput:
            closed.append((plain - curved) / (plain - plan.throughput))
    assert len(closed) >= 5
    assert np.median(closed) > 0.5


def test_curves_see_that_a_server_cannot_take_two_long_steps():
    """Three equal steps on two servers: one server has two of them, though the time would do."""
    pairs = usable_pairs(tdccp.Problem(np.ones((2, 3)), np.ones(3), [1, 1, 1], max_shares=0.9))
    pricer = Pricer(pairs, 0.9)
    *_, (plain, _) = pricer.rough_bounds(1e-9)
    *_, (curved, _) = curved_bounds(pricer, 1e-9)
    assert plain == approx(2 / 3, rel=2e-3)
    assert 1 / 2 <= curved < 0.6


@pytest.mark.parametrize("places", [2, 5, 9])
def test_the_priced_bound_of_one_step_is_its_best_team(places):
    """Large teams take the pruned search, and with equal rates it runs out of nodes."""
    rng = np.random.default_rng(places)
    for rates in (rng.uniform(1, 2, 30), np.ones(30), rng.choice([1.0, 3], 30)):
        pairs = usable_pairs(tdccp.Problem(rates[:, None], [1], places))
        best = np.sort(rates)[-places:].sum()
        *_, (bound, _) = Pricer(pairs, 2 * best).bounds(0.5 * best)
        assert best <= bound <= best * 1.001


def test_the_bound_by_whole_steps_holds_and_usually_meets_the_optimum():
    ratios = []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        durations = rng.uniform(1, 10, (3, 7)).round(seed % 3) / rng.choice([0.5, 1, 1], (3, 1))
        pairs = usable_pairs(tdccp.Problem(1 / durations, np.ones(7), 1))
        choices = np.array(list(itertools.product(range(3), repeat=7)))
        loads = [(choices == server) @ durations[server] for server in range(3)]
        *_, (bound, _) = Pricer(pairs, quick_bound(pairs)).bounds(1e-9)
        ratios.append(bound * np.max(loads, axis=0).min())
    assert min(ratios) >= 1 - 1e-12
    assert np.median(ratios) < 1.002


@pytest.mark.parametrize("fraction", [0.9, 1])
def test_proofs_by_branching_hold_and_close_the_gap_at_the_optimum(solved, fraction):
    for pairs, plan in solved[:70]:
        first = claiming(pairs, fraction * plan.throughput)
        core = np.arange(len(pairs.problem.steps)) <= pairs.problem.visits.argmax()

        def prove(lane, pairs=pairs, core=core):
            decide_core(pairs, lane, 0.0, core)
            # Each refuted goal narrows a wide gap, until the goal is just above the plan.
            while decide(pairs, lane, 0.0, np.inf, in_worker=False):
                pass

        found = race(pairs, first, [prove], Control())
        assert found.bound >= plan.throughput * (1 - 1e-9)
        assert found.closed or fraction < 1


@pytest.fixture(scope="module")
def twins():
    """The same for problems with identical servers, solved as rows that are told apart."""
    problems = [copied_rows(random_teams(seed)) for seed in range(45)]
    problems += [copied_rows(generate("teams-20x4", n).replace(counts=3)) for n in range(5)]
    plans = [exact(problem, Control(0.3), 0) for problem in problems]
    return [(usable_pairs(plan.problem), plan) for plan in plans if plan.throughput > 0]


def test_priced_and_curved_bounds_hold_for_identical_servers(twins):
    for pairs, plan in twins:
        assert min(plain_and_curved(pairs, 2 * plan.bound)) >= plan.throughput * (1 - 1e-9)


def test_goals_for_headcounts_are_refuted_only_beyond_the_optimum(twins):
    refuted = 0
    for pairs, plan in twins:

        def probe(lane, pairs=pairs, plan=plan):
            narrower = Narrower(pairs, Merged.of(pairs.problem))
            for fraction in (1.001, 1 - 1e-8, 0.9):
                narrower.probe(lane, fraction * plan.throughput)

        found = race(pairs, Standing(0 * pairs.most, 0, np.inf), [probe], Control())
        assert found.bound >= plan.throughput
        refuted += found.bound < np.inf
    assert refuted > 0.8 * len(twins)


def test_the_makespan_granularity_keeps_the_optimum_and_excludes_all_between():
    for seed in range(25):
        durations = np.random.default_rng(seed).integers(1, 12, (3, 5)) * 0.3
        makespan = min(
            np.bincount(servers, durations[servers, range(5)]).max()
            for servers in itertools.product(range(3), repeat=5)
        )
        granularity = makespan_granularity(
            usable_pairs(tdccp.Problem(1 / durations, np.ones(5), 1))
        )
        assert granularity == approx(0.3)
        assert rounded_down(1 / makespan, granularity) == 1 / makespan
        assert (
            1 / makespan
            <= rounded_down(next_goal(1 / makespan, granularity), granularity)
            < 1.00001 / makespan
        )


@pytest.mark.parametrize(
    "change",
    [
        {"max_servers": [1, 2]},
        {"costs": 1, "budget": 1.3},
        {"equipment": ["Booth"], "equipment_counts": 1, "step_equipment": ["Booth", "Booth"]},
        {"smallest_share": 0.1},
        {"max_shares": 0.7},
        {"visits": [1, np.pi]},
    ],
)
def test_there_is_no_grain_where_the_makespan_can_be_anything(change):
    problem = tdccp.Problem([[1, 0.5], [0.25, 1]], [1, 1], 1)
    assert makespan_granularity(usable_pairs(problem)) == 1
    assert makespan_granularity(usable_pairs(problem.replace(**change))) == 0
