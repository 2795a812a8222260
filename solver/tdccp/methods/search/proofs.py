"""Bounds from HiGHS: the LP relaxation, and the question whether any plan reaches a goal."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tdccp.arrays import Floats, Mask
from tdccp.lp.formulation import Formulation, polish
from tdccp.lp.sifting import sift
from tdccp.methods.search.granularity import next_goal, rounded_down
from tdccp.methods.search.portfolio import Lane, Standing
from tdccp.methods.search.units import all_but_one
from tdccp.model.pairs import Pairs, settle, spread
from tdccp.model.tolerances import BOUND_MARGIN, CLOSED_GAP, ROUNDING, relative_gap
from tdccp.runtime.control import Control
from tdccp.tuning.bounds import PROOFS

PROVING: dict[str, Any] = {
    "mip_rel_gap": CLOSED_GAP / 2,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_pscost_minreliable": 2,
    "mip_allow_cut_separation_at_nodes": False,
}
"""HiGHS's options where the annealing finds the plans, so that all its time goes to the bound."""


def relax(pairs: Pairs, standing: Standing, control: Control) -> Standing:
    """The bound without limits on servers and steps, and its plan if that keeps to them anyway."""
    model = Formulation(pairs, standing.bound)
    solution = sift(model, control)
    bound = standing.bound * min(1.0, solution.bound * BOUND_MARGIN)
    if bound < standing.throughput:
        # The plan in hand is feasible, so a lower claim can only come from numerical trouble.
        return standing
    if solution.values is not None:
        shares, broken = model.read_relaxed(solution.values)
        if not broken.any():
            return standing.joined(Standing.of(pairs, settle(pairs, shares), bound))
    return standing._replace(bound=bound)


def decide(pairs: Pairs, lane: Lane, granularity: float, seconds: float, in_worker: bool) -> bool:
    """Branch and bound for a plan that reaches a goal, until another lane finds one.

    The goal is just above the best plan. In a wide gap it is higher, and so much sooner refuted.
    True if it was refuted.
    """
    known = lane.view()
    goal, ending = next_goal(known.throughput, granularity), lane.clock + seconds
    if relative_gap(known.throughput, known.bound) > PROOFS.wide_gap:
        goal = max(goal, known.throughput + PROOFS.high_goal * (known.bound - known.throughput))
    kept = _fast_enough(pairs, goal)
    model = _AtGoal(pairs.only(kept), goal, known.bound)

    def stale() -> bool:
        now = lane.view()
        gained = min(known.throughput * PROOFS.restart_gain, now.bound * (1 - PROOFS.nearly))
        return lane.clock > ending or now.throughput > max(goal, gained)

    def found(values: Floats) -> None:
        shares = polish(model.pairs, settle(model.pairs, model.read(values)), lane.control)
        lane.post_plan(spread(shares, kept))

    model.search(lane, granularity, stale, found=found, in_worker=in_worker)
    return lane.bound <= goal < known.bound


def decide_core(pairs: Pairs, lane: Lane, granularity: float, core: Mask) -> None:
    """The same for a few steps that compete for servers: they alone may hold the plan back."""
    known = lane.view()
    goal = next_goal(known.throughput, granularity)
    part = replace(pairs, problem=pairs.problem.replace(visits=pairs.problem.visits * core))
    part = part.only((core[pairs.step] & _fast_enough(pairs, goal)) | (pairs.pinned > 0))
    if len(part) <= PROOFS.core_pairs:
        _AtGoal(part, goal, known.bound).search(
            lane, granularity, bool, mip_max_nodes=PROOFS.core_nodes
        )


def _fast_enough(pairs: Pairs, goal: float) -> Mask:
    """The pairs that can be in a team that reaches the goal."""
    problem, capacity = pairs.problem, pairs.rate * pairs.most
    rank, places = pairs.rank(-capacity), problem.max_servers[pairs.step]
    others = all_but_one(pairs, capacity)[pairs.step]
    enough = (capacity + others) * (1 + ROUNDING) >= goal * problem.visits[pairs.step]
    return np.asarray(enough | (rank < places) | (pairs.pinned > 0))


class _AtGoal(Formulation):
    """The makespan form: at the throughput `goal`, use the least fraction of every cap on sums.

    It is infeasible if no plan reaches the goal. Without least shares, a plan that beats the goal
    scales down to it, so a bound on the fraction is a bound on the throughput too.
    """

    def __init__(self, pairs: Pairs, goal: float, bound: float) -> None:
        super().__init__(pairs, goal, "exact")
        self.lower[self.throughput], self.objective[self.throughput] = 1, 0
        self.scalable = not pairs.least.any()
        fraction = self.add_columns(1, lower=min(goal / bound, 1))
        self.objective[fraction] = -1
        rows = np.concatenate(list(self.limit_rows.values()))
        self.row_upper[rows] = 0
        self.add_terms((rows, fraction, -1))

    def search(
        self, lane: Lane, granularity: float, stale: Callable[[], bool], **options: Any
    ) -> None:
        """Branch and bound, posting each bound that it proves, until the goal is `stale`."""
        counted = 0

        def post(objective: float) -> None:
            if objective < -1:
                lane.post_bound(rounded_down(self.scale, granularity))
            elif objective < 0 and self.scalable:
                lane.post_bound(rounded_down(self.scale / -objective, granularity))

        def watch(_: float, objective: float, nodes: int) -> bool:
            nonlocal counted
            each = 5e-6 + 3.5e-6 * max(nodes - counted, 0) if nodes else 1.5e-5
            lane.spend(len(self.pairs) * each)
            counted = max(nodes, counted)
            if np.isfinite(objective):
                post(objective)
            return stale()

        lane.spend(0.005 + 2e-5 * len(self.pairs))
        solution = self.solve(lane.control, watch=watch, **PROVING, **options)
        if solution.finished or np.isfinite(solution.bound):
            post(solution.bound)
