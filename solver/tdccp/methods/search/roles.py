"""What each core does: one improves plans, the next proves bounds, and any more improve plans."""

import math
from collections.abc import Iterable

from tdccp.methods.search.curve_bounds import curved_bounds, worth_curving
from tdccp.methods.search.granularity import makespan_granularity, next_goal, rounded_down
from tdccp.methods.search.lagrangian import Pricer, bound_by_values, worth_pricing
from tdccp.methods.search.portfolio import Lane, Standing, race
from tdccp.methods.search.proofs import decide, decide_core, relax
from tdccp.methods.search.symmetry import Narrower
from tdccp.methods.search.walker import Walker
from tdccp.model.merging import Merged
from tdccp.model.pairs import Pairs
from tdccp.model.tolerances import ROUNDING, relative_gap
from tdccp.runtime.control import Control
from tdccp.tuning.bounds import PRICING, PROOFS


def search(
    pairs: Pairs, first: Standing, control: Control, seed: int, workers: int, warm: bool
) -> Standing:
    """Improve a plan and its bound until they meet or `control` expires.

    The plan is `warm` if it comes from an earlier solve.
    """
    granularity = makespan_granularity(pairs)
    first = first._replace(
        bound=rounded_down(min(first.bound, bound_by_values(pairs)), granularity)
    )

    def explore(lane: Lane) -> None:
        walker = Walker(pairs, first, granularity, (seed % 2**63, lane.number), warm)
        proves = lane.number == min(1, workers - 1)
        prices = (proves or len(pairs) <= PRICING.rough_pairs) and worth_pricing(pairs)
        pricer = Pricer(pairs, first.bound) if prices and not lane.over else None
        if pricer:
            _post(lane, pricer.rough_bounds(next_goal(first.throughput, granularity)), granularity)
            walker.anchor(pricer.worths(), pricer.tolls())
        if proves:
            _prove(pairs, lane, walker, pricer, granularity, alone=workers == 1)
        while not lane.over:
            walker.cycle(lane)

    found = race(pairs, first, [explore] * workers, control)
    # The plan is feasible, so a lower bound can only come from numerical trouble in HiGHS.
    sound = found.bound >= found.throughput * (1 - ROUNDING)
    return found if sound else found._replace(bound=first.bound)


def _prove(
    pairs: Pairs, lane: Lane, walker: Walker, pricer: Pricer | None, granularity: float, alone: bool
) -> None:
    """Bounds from the cheapest to the dearest, in turns with cycles of the search.

    A lane that is `alone` must find the plans too, so it gives proofs less of its time.
    """
    large = len(pairs) > PROOFS.lp_pairs or sum(pairs.problem.rates.shape) > PROOFS.lp_rows
    for _ in range(3 if alone else 0 if large else 1):
        walker.cycle(lane)
    if not lane.over and not (large and pricer):
        relaxed = relax(pairs, lane.view(), lane.control)
        lane.spend(0.002 + 1e-5 * min(len(pairs), 20_000))
        lane.post_plan(relaxed.shares)
        lane.post_bound(rounded_down(relaxed.bound, granularity))
    priced = _price(pricer, lane, granularity)
    curves_due = alone * len(pairs) * PROOFS.curves_wait if worth_curving(pairs) else math.inf

    narrower = Narrower(pairs, Merged.of(pairs.problem))
    by_heads = narrower.teams.is_symmetric and len(narrower.teams) <= PROOFS.provable_pairs
    provable = len(pairs) <= PROOFS.provable_pairs and not by_heads
    while not lane.over:
        if pricer and lane.clock >= curves_due:
            goal, curves_due = next_goal(lane.view().throughput, granularity), math.inf
            _post(lane, curved_bounds(pricer, goal), granularity)
        until = max(lane.clock * (1.3 if provable and not alone else 2), 1.0 if alone else 0.3)
        while lane.clock < until and not lane.over:
            walker.cycle(lane)
            # Prices close the last of a gap only when they aim at the plan itself.
            if pricer and lane.view().throughput > max(priced, lane.bound * (1 - PROOFS.nearly)):
                priced = _price(Pricer(pairs, lane.bound), lane, granularity)
        if by_heads:
            narrower.turn(lane)
        for count in PROOFS.cores:
            if 2 * count <= len(pairs.problem.steps) and not lane.over:
                decide_core(pairs, lane, granularity, walker.strained_steps(count))
        while provable and not lane.over and _worth_branching(lane):
            seconds = lane.clock * (2 if alone else 30)
            if not decide(pairs, lane, granularity, seconds, in_worker=True):
                break


def _worth_branching(lane: Lane) -> bool:
    known = lane.view()
    hopeful = relative_gap(known.throughput, known.bound) <= PROOFS.hopeful_gap
    return hopeful or (not lane.control.frugal and lane.clock >= PROOFS.annealing_first)


def _price(pricer: Pricer | None, lane: Lane, granularity: float) -> float:
    """Post Lagrangian bounds, and return the goal at which they aimed."""
    known = lane.view()
    goal = next_goal(known.throughput, granularity)
    if pricer and not lane.over:
        pricer.lower_to(known.bound)
        _post(lane, pricer.bounds(goal), granularity)
    return goal


def _post(lane: Lane, bounds: Iterable[tuple[float, float]], granularity: float) -> None:
    for bound, seconds in bounds:
        lane.spend(seconds)
        lane.post_bound(rounded_down(bound, granularity))
        if lane.over:
            break
