"""Proofs for problems with many identical servers, by branch and bound on their headcounts.

Each asks whether any plan reaches a goal. With the throughput fixed, HiGHS can round each step's
need up to whole members, which proves far more than a search for the highest throughput does.
"""

import numpy as np

from tdccp.lp.formulation import branching_options, polish
from tdccp.lp.headcounts import Headcounts
from tdccp.methods.search.granularity import next_goal
from tdccp.methods.search.portfolio import Lane
from tdccp.methods.search.proofs import PROVING
from tdccp.model.merging import Merged
from tdccp.model.pairs import Pairs, settle, usable_pairs
from tdccp.model.tolerances import EXACT_GAP, MILP_ERROR
from tdccp.tuning.bounds import PROOFS


class Narrower:
    """Narrows the gap from both sides, with more effort in each turn."""

    def __init__(self, pairs: Pairs, merged: Merged) -> None:
        self.pairs, self.merged = pairs, merged
        self.teams = usable_pairs(merged.problem) if merged.merges else pairs
        self.seconds = PROOFS.first_probe_seconds
        self.attained = 0.0
        """The highest goal that the relaxation is known to reach, and so cannot refute."""

    def turn(self, lane: Lane) -> None:
        """Probe at each of some points in the gap, for as long as that moves an end of it."""
        for point in PROOFS.probes:
            while not lane.over:
                known = lane.view()
                low = max(known.throughput, self.attained)
                goal = max(low + point * (known.bound - low), next_goal(low, 0))
                if goal * (1 + EXACT_GAP) >= known.bound or not self.probe(lane, goal):
                    break
        self.seconds *= 2

    def probe(self, lane: Lane, goal: float) -> bool:
        """Post a plan that reaches the goal, or the goal as a bound. False if undecided."""
        program = Headcounts(self.teams, goal, relaxed=True)
        program.minimise(program.heads, float(program.gives_plans), goal)
        entries, counted, ending = len(program.shares), 0, lane.clock + self.seconds

        def watch(best: float, _: float, nodes: int) -> bool:
            nonlocal counted
            lane.spend(entries * (1.5e-5 + 1e-5 * max(nodes - counted, 0)))
            counted = max(nodes, counted)
            return bool(np.isfinite(best)) or lane.clock > ending

        lane.spend(0.005 + 5e-5 * entries)
        # HiGHS's heuristics find better plans, but take seconds that the lane's clock cannot see.
        options = PROVING if lane.control.frugal else branching_options(self.teams)
        solution = program.search(lane.control, watch=watch, **options)
        if solution.values is None:
            if refuted := solution.bound == -np.inf and solution.finished:
                lane.post_bound(goal * (1 + MILP_ERROR))
            return refuted
        self.attained = goal
        if program.gives_plans:
            roles = self.merged.row_roles(program.read(solution.values))
            shares = self.pairs.take(roles.totals(self.merged.rows).grid(self.merged.rows))
            lane.post_plan(polish(self.pairs, settle(self.pairs, shares), lane.control))
        return True
