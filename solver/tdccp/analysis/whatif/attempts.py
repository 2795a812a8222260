"""One job of what-if: the best plan for one change that its time allows."""

from dataclasses import dataclass

import numpy as np

from tdccp.analysis.changes import Change
from tdccp.analysis.teams import head_terms, most_by_headcounts, worth_merging
from tdccp.analysis.whatif.answers import Answer
from tdccp.analysis.whatif.counting import (
    apportioned,
    counted_bound,
    fewest_assignments,
    search_counted,
    thin_out,
)
from tdccp.analysis.whatif.resolving import dealt, mostly_single, resolve, resolve_changed, tidied
from tdccp.arrays import Floats
from tdccp.lp.headcounts import Headcounts
from tdccp.model.merging import Merged
from tdccp.model.pairs import Pairs, usable_pairs
from tdccp.model.plan import Plan
from tdccp.model.problem import Problem
from tdccp.model.tolerances import OPTIMAL_GAP, relative_gap
from tdccp.runtime.control import Control
from tdccp.tuning.analysis import ADVICE
from tdccp.tuning.exact import BRANCHING


@dataclass(frozen=True, eq=False)
class Attempt:
    """A change, a plan to start from, a proven bound, and the seconds to search."""

    problem: Problem
    change: Change
    start: Answer
    bound: float
    seconds: float
    seed: int


def attempt(job: Attempt, control: Control) -> Answer:
    change = job.change
    if change.kind == "assignments":
        return _with_fewer_assignments(job, control)
    plan = resolve_changed(
        job.problem, [change], job.start, job.bound, job.seconds, control, job.seed
    )
    # What this plan costs is the budget from which more money buys nothing.
    tidying = control.within(max(job.seconds, ADVICE.lp_seconds))
    return Answer.of(tidied(plan, tidying) if change.value == np.inf else plan)


def _with_fewer_pairs(job: Attempt, problem: Problem, start: Floats, control: Control) -> Plan:
    searching = control.within(job.seconds)
    pairs, most = usable_pairs(problem), int(job.change.value)
    shares = thin_out(pairs, pairs.take(start), most, control)
    bound = min(job.bound, counted_bound(pairs, most))
    if len(pairs) > BRANCHING.small_plan and most >= fewest_assignments(pairs):
        shares = _search_apportioned(job, pairs, shares, bound, control)
    shares, bound = search_counted(pairs, shares, bound, most, searching, job.seed)
    if np.count_nonzero(shares) > most:
        raise RuntimeError(f"The plan has more than {most} assignments.")
    return Plan(problem, pairs.grid(shares), bound, "auto")


def _search_apportioned(
    job: Attempt, pairs: Pairs, shares: Floats, bound: float, control: Control
) -> Floats:
    """Once each step's number of servers is fixed, `auto` does far better than branching."""
    if relative_gap(pairs.throughput(shares), bound) <= OPTIMAL_GAP:
        return shares
    first = min(ADVICE.apportioned_seconds * len(pairs), ADVICE.least_seconds)
    seconds = max(first, ADVICE.first_seconds, job.seconds / 2)
    problem = apportioned(pairs, int(job.change.value))
    found = resolve(problem, pairs.grid(shares), bound, seconds, control, job.seed)
    return max(shares, pairs.take(found.shares), key=pairs.throughput)


def _with_fewer_assignments(job: Attempt, control: Control) -> Answer:
    problem, start = job.problem, job.start
    members = mostly_single(usable_pairs(problem)) if problem.has_teams else None
    if start.roles is not None and members is not None and members.exact:
        plan = _with_fewer_pairs(job, members.problem, dealt(start.roles, members), control)
        return Answer.of(members.team_plan(plan))
    merged = worth_merging(problem)
    # Pivots give single servers a first plan sooner.
    if merged is None or not (job.seconds or problem.has_teams):
        return Answer.of(_with_fewer_pairs(job, problem, start.grid(problem), control))
    return _with_fewer_heads(job, merged, control)


def _with_fewer_heads(job: Attempt, merged: Merged, control: Control) -> Answer:
    problem, pairs = merged.problem, usable_pairs(merged.problem)

    def in_all(program: Headcounts) -> None:
        program.add_rows(1, head_terms(program, 0 * program.pairs.step), upper=job.change.value)
        # Every step needs somebody, which the relaxation does not see by itself.
        by_step = head_terms(program, program.pairs.step)
        program.add_rows(len(problem.steps), by_step, lower=problem.visits > 0)

    searching = control.within(job.seconds or ADVICE.lp_seconds)
    roles, bound = most_by_headcounts(pairs, job.bound, searching, job.seed, limit_heads=in_all)
    if roles is None:
        return Answer.nothing(problem, bound)
    return Answer.of(merged.row_plan(Plan.of_roles(problem, roles, bound, "auto")))
