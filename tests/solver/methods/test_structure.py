"""Identical servers, independent parts and plain LPs are solved for what they are."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import block_diag
from scipy.optimize import LinearConstraint, linprog, milp

import tdccp
from benchmarks.instances import generate
from tdccp.methods.exact.method import exact
from tdccp.methods.greedy import greedy_shares
from tdccp.methods.search.parts import independent_parts, search_parts
from tdccp.methods.search.portfolio import Standing
from tdccp.model.merging import Merged
from tdccp.model.pairs import usable_pairs
from tdccp.runtime.control import Control
from tests.oracles import assert_feasible, copied_rows, random_problem, random_teams


def test_a_plan_for_merged_servers_is_one_for_the_rows():
    for seed in range(20):
        rows = copied_rows(random_teams(seed))
        merged = Merged.of(rows)
        teams = tdccp.solve(merged.problem)
        assert_feasible(plan := merged.row_plan(teams))
        assert len(merged.problem.servers) < len(rows.servers)
        assert (plan.throughput, plan.cost) == (approx(teams.throughput), approx(teams.cost))
        assert plan.throughput == approx(exact(rows, Control(), 0).throughput, rel=1e-4), seed


@pytest.mark.parametrize(
    "difference",
    [
        {"costs": [[1, 1], [1, 1], [1, 2]]},
        {"availability": [1, 1, 0.5]},
        {"max_steps": [1, 1, 2]},
        {"salaries": [1, 1, 2]},
        {"counts": [1, 1, 2]},
        {"max_shares": [[1, 1], [1, 1], [0, 1]]},
        {"rates": [[1, 2], [1, 2], [2, 1]]},
    ],
)
def test_any_difference_keeps_a_server_apart(difference):
    problem = tdccp.Problem([[1, 2]] * 3, [1, 1])
    assert Merged.of(problem.replace(**difference)).team.tolist() == [0, 0, 1]


@pytest.mark.parametrize("pins", [{"min_shares": 0.2}, {"max_shares": 0.5}])
def test_servers_with_the_same_pins_stay_apart(pins):
    assert not Merged.of(tdccp.Problem([[1, 2]] * 3, [1, 1], **pins)).merges


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_many_people_in_few_roles_are_proven_best(method):
    problem = generate("roles-200x12")
    rates, counts = np.unique(problem.rates, axis=0, return_counts=True)
    work = np.c_[np.hstack([np.diag(row) for row in rates]), -problem.visits]
    heads = np.c_[np.kron(np.eye(4), np.ones(12)), np.zeros(4)]
    rows = LinearConstraint(work, 0), LinearConstraint(heads, 0, counts)
    best = -milp(-np.eye(49)[-1], constraints=rows, integrality=np.arange(49) < 48).fun
    plan = tdccp.solve(problem, method, time_limit=60)
    assert_feasible(plan)
    assert (plan.throughput, plan.status) == (approx(best, rel=1e-4), "optimal")


def side_by_side(problems):
    grids = {
        name: block_diag(*(getattr(each, name) for each in problems))
        for name in ("rates", "costs", "min_shares")
    }
    lists = {
        name: np.concatenate([getattr(each, name) for each in problems])
        for name in ("visits", "max_servers", "availability", "max_steps")
    }
    return tdccp.Problem(**grids, **lists)


@pytest.mark.parametrize("time_limit", [None, 60])
def test_independent_parts_have_the_pace_of_the_slowest(time_limit):
    drawn = (random_problem(seed, 5, 4, pins=True) for seed in itertools.count())
    alone = (each.replace(budget=None, max_shares=None, smallest_share=0) for each in drawn)
    plans = (plan for plan in map(tdccp.solve, alone) if plan.throughput > 0.5)
    parts = list(itertools.islice(plans, 24))
    problem = side_by_side([plan.problem for plan in parts])
    assert len(independent_parts(usable_pairs(problem))) > 2
    plan, best = tdccp.solve(problem, "auto", time_limit), min(each.throughput for each in parts)
    assert_feasible(plan)
    assert (plan.throughput, plan.status) == (approx(best, rel=1e-4), "optimal")
    assert plan.bound >= best * (1 - 1e-9)


def test_a_large_part_beside_an_easy_one_gets_the_whole_time_at_its_first_turn():
    easy = tdccp.Problem([[1e6]], [1])
    pairs = usable_pairs(side_by_side([generate("skills-30x15"), easy]))
    control, turns = Control(600), []

    def improve(own, standing, own_time, turn):
        turns.append((len(own.problem.steps), own_time.time_limit, own_time.frugal))
        return standing

    first = Standing.of(pairs, greedy_shares(pairs, 1e5), 1e5)
    search_parts(pairs, independent_parts(pairs), first, control, improve)
    # Each part comes with one more step, which holds it to the goal.
    assert [steps for steps, _, _ in turns[:2]] == [1 + 1, 15 + 1]
    assert turns[1][1:] == (600, False)


def test_a_shared_limit_joins_parts():
    problem = generate("sites-48x24").replace(costs=1)
    assert len(independent_parts(usable_pairs(problem))) > 1
    assert len(independent_parts(usable_pairs(problem.replace(budget=9)))) == 1


def test_a_large_lp_gets_its_optimum_at_the_least_cost():
    """The first step holds the throughput down, so the others have a choice of servers."""
    problem = generate("slack-110x50").replace(max_servers=None)
    problem = problem.replace(max_shares=np.c_[np.arange(110) < 1, np.ones((110, 49))])
    plan = tdccp.solve(problem, time_limit=60)
    assert (plan.throughput, plan.status) == (approx(problem.rates[0, 0]), "optimal")
    work = np.hstack([np.diag(row) for row in problem.rates])
    least = linprog(
        problem.costs.ravel(),
        np.r_[-work, np.kron(np.eye(110), np.ones(50))],
        np.r_[-plan.throughput * problem.visits, np.ones(110)],
        bounds=np.c_[np.zeros(5500), problem.max_shares.ravel()],
    )
    assert plan.cost == approx(least.fun, rel=1e-5)


def test_a_large_lp_with_a_budget_equals_a_plain_one():
    problem = generate("budget-200x110").replace(max_servers=None)
    server, step = np.nonzero(problem.rates)
    work = problem.rates[server, step] * (step == np.arange(110)[:, None])
    sums = np.vstack([server == np.arange(200)[:, None], problem.costs[server, step]])
    best = -linprog(
        np.append(0 * server, -1),
        np.r_[np.c_[-work, problem.visits], np.c_[sums, np.zeros(201)]],
        np.r_[np.zeros(110), np.ones(200), problem.budget],
    ).fun
    plan = tdccp.solve(problem, time_limit=60)
    assert (plan.throughput, plan.bound) == (approx(best), approx(best))
