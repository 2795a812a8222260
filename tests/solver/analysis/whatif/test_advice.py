"""Every kind of answer against brute force, and what is said when the search is cut short."""

import itertools

import numpy as np
import pytest
from pytest import approx

import tdccp
from tdccp.analysis.changes import Change, training_costs, training_rates
from tdccp.analysis.whatif.advice import advise
from tdccp.analysis.whatif.answers import Answer
from tdccp.analysis.whatif.attempts import attempt
from tdccp.analysis.whatif.candidates import candidates
from tdccp.analysis.whatif.effects import effect_of, proven_change
from tdccp.analysis.whatif.incumbents import Incumbents
from tdccp.analysis.whatif.screening import Screen
from tdccp.analysis.whatif.sets import clear_set, smallest_set
from tdccp.runtime.control import Control
from tests.oracles import allowed_choices, best_on, brute_force, random_problem
from tests.plans import department


def rebuilt(problem, *changes):
    """The changed problem, made apart from the product's own code."""
    names = "rates", "costs", "max_servers", "availability", "min_shares", "equipment_counts"
    new = {name: getattr(problem, name).copy() for name in names}
    for change in changes:
        if change.kind == "raise_limit":
            new["max_servers"][change.step] += 1
        elif change.kind == "train":
            new["rates"][change.server, change.step] = change.value
            new["costs"] = training_costs(problem)
        elif change.kind == "absence":
            new["availability"][change.server] = new["min_shares"][change.server] = 0
        elif change.kind == "budget":
            new["budget"] = change.value
        elif change.kind == "equipment":
            new["equipment_counts"][change.equipment] += 1
    return problem.replace(**new)


def truth(problem, change):
    if change.kind != "assignments":
        return brute_force(rebuilt(problem, change))
    visited = problem.visits > 0
    few = (used for used in allowed_choices(problem) if used.sum() <= change.value)
    return max(
        (best_on(problem, used) or 0 for used in few if used.any(0)[visited].all()), default=0
    )


@pytest.mark.parametrize(
    ("seed", "pins", "equipment"),
    [
        *itertools.product((0, 1, 3, 5, 6, 7, 8, 10), (False, True), [False]),
        *itertools.product(range(3), (False, True), [True]),
    ],
)
def test_every_answer_matches_brute_force(seed, pins, equipment):
    problem = random_problem(seed, pins=pins, equipment=equipment)
    advice = advise(problem, Control(60))
    plan = advice.plan
    assert plan.throughput == approx(brute_force(problem), rel=1e-4)
    limited = [option.change.step for option in advice.of_kind("raise_limit")]
    assert sorted(limited) == np.flatnonzero(np.isfinite(problem.max_servers)).tolist()
    assert len(advice.of_kind("absence")) == len(problem.servers)
    for option in advice.options:
        best = truth(problem, option.change)
        assert (option.answer.status, option.examined) == ("optimal", True), option.change
        assert option.answer.throughput == approx(best, rel=1.1e-4, abs=1e-9), option.change
        assert option.answer.bound >= best * (1 - 1e-6)
        if option.held is not None:
            kept = problem.replace(max_shares=problem.max_shares * (plan.shares > 0))
            assert option.held.throughput == approx(truth(kept, option.change), rel=1e-4, abs=1e-9)


@pytest.mark.parametrize("seed", range(100, 130))
def test_no_screening_bound_cuts_off_the_optimum(seed):
    problem = random_problem(seed, servers=3, steps=2, pins=seed % 2, equipment=seed >= 120)
    plan = tdccp.solve(problem)
    for change, bound in candidates(plan, Screen(plan, Control()), 1.5, 10).bounds.items():
        assert bound >= truth(problem, change) * (1 - 1e-7), change


def test_tied_steps_need_a_set_and_it_is_the_smallest():
    """Three steps run at 1, each with a spare server. The fourth has room."""
    problem = tdccp.Problem(np.repeat(np.diag([1, 1, 1, 9]), 2, axis=0), [1] * 4, [1] * 4)
    advice = advise(problem, Control(60))
    assert {option.effect for option in advice.of_kind("raise_limit", "train")} == {"none"}
    together = advice.together
    assert sorted((each.kind, each.step) for each in together.changes) == [
        ("raise_limit", step) for step in range(3)
    ]
    assert (together.answer.throughput, together.smallest) == (approx(2), True)


def test_a_set_may_need_both_a_training_and_a_place_for_the_trainee():
    problem = tdccp.Problem([[1, 0], [0, 10]], [1, 1], [1, None])
    together = advise(problem, Control(60), training_rate=1).together
    assert {(each.kind, each.step) for each in together.changes} == {
        ("raise_limit", 0),
        ("train", 0),
    }
    # The trainee has 1 - t/10 of the time left for the first step: t = 1 + 1 - t/10.
    assert (together.answer.throughput, together.smallest) == (approx(20 / 11, rel=1e-4), True)


def test_identical_servers_are_searched_as_teams_for_a_set(monkeypatch):
    """Two steps have four people each. Two of the third step's ten must learn one each."""
    monkeypatch.delattr("tdccp.analysis.whatif.sets._search")
    problem = tdccp.Problem(np.repeat(np.eye(3), [4, 4, 10], axis=0), [1, 1, 1], max_steps=1)
    trainings = [Change("train", server, step, 1) for server in range(8, 18) for step in (0, 1)]
    bounds = np.array([4, 4, 10])
    found = smallest_set(tdccp.solve(problem), trainings, False, bounds, Control(60), 0)
    assert sorted(each.step for each in found.changes) == [0, 1]
    assert len({each.server for each in found.changes}) == 2
    assert (found.answer.throughput, found.smallest) == (approx(5), True)


def test_proving_goes_on_after_a_stall_and_the_search_for_a_set(monkeypatch):
    """First looks find nothing, and the first round stalls at once. Stopped jobs find nothing."""

    def grudging(job, control):
        if job.seconds and not control.expired():
            return attempt(job, control)
        return Answer.nothing(job.problem, job.bound)

    stalled = iter([Control(stop=lambda: True)])
    module = "tdccp.analysis.whatif.advice"
    monkeypatch.setattr(f"{module}.attempt", grudging)
    monkeypatch.setattr(f"{module}._while_moving", lambda _, control: next(stalled, control))
    problem = tdccp.Problem([[2, 0], [1, 0], [0, 2], [0, 1]], [1, 1], [1, 1])
    absences = advise(problem, Control(60)).of_kind("absence")
    assert sorted(each.answer.throughput for each in absences) == approx([1, 1, 2, 2])
    assert all(each.answer.status == "optimal" for each in absences)


def test_a_set_may_need_money_too():
    problem = tdccp.Problem([[1], [1]], [1], [1], costs=10, budget=10)
    together = advise(problem, Control(60)).together
    assert {each.kind for each in together.changes} == {"raise_limit", "budget"}
    assert together.answer.throughput == approx(1.5)


def test_one_more_booth_adds_a_welder_and_a_set_may_need_one_too():
    booths = {"equipment": ["Booth"], "equipment_counts": 2, "step_equipment": ["Booth"]}
    problem = tdccp.Problem([[3]] * 5, [1], **booths)
    (more,) = advise(problem, Control(60)).of_kind("equipment")
    assert (more.answer.throughput, more.effect) == (approx(9), "gain")
    together = advise(problem.replace(max_servers=2), Control(60)).together
    assert {each.kind for each in together.changes} == {"raise_limit", "equipment"}
    assert (together.answer.throughput, together.smallest) == (approx(9), True)


def test_raised_limits_are_combined_until_their_gain_beats_the_gap():
    problem = tdccp.Problem(np.repeat(np.diag([1, 1, 9, 9]), 2, axis=0), [1] * 4, [1] * 4)
    base = tdccp.Plan(problem, tdccp.solve(problem).shares, 1.5, "unproven")
    raises = [Change("raise_limit", step=step, value=2) for step in range(4)]
    together = clear_set(base, raises, Control(60), 0)
    assert (together.changes, together.answer.throughput) == (tuple(raises[:2]), approx(2))


def test_it_is_proven_when_no_set_helps():
    together = advise(tdccp.Problem([[1, 1]], [1, 1], [1, 1]), Control(60)).together
    assert (together.changes, together.smallest) == ((), True)


def test_twins_share_a_solve_and_each_gets_a_plan_of_its_own():
    problem = tdccp.Problem([[3, 0], [1, 2], [3, 0], [1, 2]], [1, 1], [2, 2])
    for option in advise(problem, Control(60)).of_kind("absence", "train"):
        changed = rebuilt(problem, option.change)
        plan = tdccp.Plan(changed, option.answer.grid(problem), option.answer.bound, "test")
        assert plan.throughput == approx(brute_force(changed), rel=1e-4)


def test_an_absent_servers_pins_lapse_and_free_the_place():
    problem = tdccp.Problem([[1], [5]], [1], [1], min_shares=[[0.5], [0]])
    away = {each.change.server: each for each in advise(problem, Control(60)).of_kind("absence")}
    assert (away[0].answer.throughput, away[0].held.throughput) == (approx(5), 0)


def test_training_is_at_a_share_of_the_median_and_never_free():
    problem = tdccp.Problem([[2, 1], [4, 0], [9, 0]], [1, 1], costs=[[1, 1], [7, 0], [3, 5]])
    assert training_rates(problem, 0.5) == approx([2, 0.5])
    assert training_costs(problem)[:, 1] == approx([1, 7, 5])


def test_a_gain_inside_the_gap_is_not_a_gain():
    problem = tdccp.Problem([[100], [100]], [1])

    def found(throughput, bound):
        return tdccp.Plan(problem, np.full((2, 1), throughput / 200), bound, "test")

    base = found(100, 105)
    for throughput, bound, effect, change in [
        (104, 120, "unclear", None),
        (107, 120, "gain", approx(2)),
        (90, 101, "unclear", None),
        (90, 97, "loss", approx(-3)),
    ]:
        answer = Answer.of(found(throughput, bound))
        assert (effect_of(answer, base), proven_change(answer, base)) == (effect, change)


def test_a_better_plan_from_a_relaxation_improves_the_base_only_if_it_fits():
    problem = tdccp.Problem([[1], [2]], [1], [1])
    more = Change("raise_limit", step=0, value=2)
    ledger = Incumbents(tdccp.Plan(problem, np.array([[1], [0]]), 9, "test"), {more: 9})
    for shares, expected in ([[0], [1]], 2), ([[1], [1]], 2):
        plan = tdccp.Plan(rebuilt(problem, more), np.array(shares), 3, "test")
        ledger.record(more, Answer.of(plan))
        assert (ledger.base.throughput, ledger.base.bound) == (expected, 3)
    assert ledger.answer(more).throughput == 3


@pytest.mark.parametrize("seconds", [0, 1])
def test_a_search_that_is_cut_short_is_still_consistent(seconds):
    hard = department(40, 20)
    rng = np.random.default_rng(0)
    rates = hard.rates * (rng.random(hard.rates.shape) < 0.5)
    problem = hard.replace(rates=rates, costs=rng.uniform(1, 2, rates.shape), budget=50)
    advice = advise(problem, Control(seconds))
    plan = advice.plan
    trainings = len(advice.of_kind("train"))
    assert trainings <= 250
    assert trainings + advice.hopeless_trainings + advice.skipped_trainings == (rates == 0).sum()
    assert len(advice.of_kind("raise_limit", "absence")) == 60
    assert seconds or not all(option.examined for option in advice.options)
    for option in advice.of_kind("raise_limit", "train"):
        assert option.answer.throughput >= plan.throughput
        assert option.effect != "gain" or option.answer.throughput > plan.bound
    for option in advice.of_kind("absence"):
        assert option.held.throughput <= option.answer.throughput <= plan.throughput
        assert option.answer.bound <= plan.bound
    for kind in ("budget", "assignments"):
        figures = [(each.answer.throughput, each.answer.bound) for each in advice.of_kind(kind)]
        assert (np.diff(figures, axis=0) >= -1e-7).all()


def test_a_rate_that_stands_for_instant_work_is_survived():
    """Cutting takes no time, so without the second server the first welds 4 an hour."""
    advice = advise(tdccp.Problem([[1e20, 4], [8, 6]], [1, 1], [1, 2]), Control(10))
    left = {option.change.server: option.answer.throughput for option in advice.of_kind("absence")}
    assert left == approx({0: 1 / (1 / 8 + 1 / 6), 1: 4}, rel=1e-5)


def test_only_a_proof_or_a_visible_change_counts_as_a_move():
    problem = tdccp.Problem([[1], [2]], [1], [1])
    more = Change("raise_limit", step=0, value=2)
    known, moves = Incumbents(tdccp.solve(problem), {more: 9}), []
    for share, bound in (0.5, 9), (0.501, 8), (0.501, 2.501):
        plan = tdccp.Plan(rebuilt(problem, more), np.array([[share], [1]]), bound, "test")
        known.record(more, Answer.of(plan))
        moves.append(known.moves)
    assert moves == [1, 1, 2]
