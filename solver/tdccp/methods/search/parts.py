"""Parts of a problem that share no server and no limit, which are searched one at a time.

The throughput is that of the slowest part. So a bound on any part is a bound on the whole, and the
others need only keep up.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tdccp.arrays import Indices
from tdccp.lp.bounds import quick_bound, relaxation_bound
from tdccp.lp.formulation import polish
from tdccp.methods.search.portfolio import Standing
from tdccp.model.arguments import NUMBERS
from tdccp.model.constraints import BUDGET
from tdccp.model.pairs import Pairs, settle, usable_pairs
from tdccp.model.problem import Problem
from tdccp.model.tolerances import CLOSED_GAP, EXACT_GAP, exceeds
from tdccp.runtime.control import Control, Progress
from tdccp.tuning.search import CHOICE

Improver = Callable[[Pairs, Standing, Control, int], Standing]
"""Improves a standing. The number counts its earlier turns on the same part."""


def independent_parts(pairs: Pairs) -> list[Indices]:
    """The positions of each part's pairs. Tiny parts are bundled."""
    label = np.arange(len(pairs.problem.steps))
    links = [(rows, (rows.weight > 0) & np.isfinite(rows.cap)[rows.row]) for rows in pairs.sums]
    while True:
        before = label.copy()
        for rows, linked in links:
            lowest, step = np.full(len(rows.cap), len(label)), pairs.step[linked]
            np.minimum.at(lowest, rows.row[linked], label[step])
            np.minimum.at(label, step, lowest[rows.row[linked]])
        label = label[label]
        if np.array_equal(label, before):
            break
    parts: list[Indices] = []
    found = (np.flatnonzero(label[pairs.step] == each) for each in np.unique(label[pairs.step]))
    for part in sorted(found, key=len):
        if parts and len(parts[-1]) + len(part) <= CHOICE.tiny_plan:
            part = np.union1d(parts.pop(), part)
        parts.append(part)
    return parts


def search_parts(
    pairs: Pairs, parts: list[Indices], first: Standing, control: Control, improve: Improver
) -> Standing:
    """Bring each part up to the pace of those before it, and then work on whichever is slowest.

    The `first` plan must have some throughput, as a greedy one does.
    """
    shares, bound = first.shares.copy(), first.bound
    paces, turns = np.full(len(parts), first.throughput), np.zeros(len(parts), dtype=int)

    def turn(at: int, goal: float, control: Control) -> None:
        nonlocal bound
        own, others = _capped(pairs, parts[at], goal), np.delete(paces, at).min()
        start = polish(own, settle(own, np.append(shares[parts[at]], 1)), control)

        def report(state: Progress) -> None:
            control.report(min(max(state.best or 0, paces[at]), others), bound)

        standing = Standing.of(own, start, min(quick_bound(own), goal))
        found = improve(own, standing, replace(control, progress=report), turns.item(at))
        if found.throughput > paces[at]:
            shares[parts[at]], paces[at] = found.shares[:-1], found.throughput
        if found.bound < goal * (1 - EXACT_GAP):
            bound = min(bound, found.bound)
        turns[at] += 1

    def alone(at: int) -> bool:
        """Whether all the other parts have reached the bound."""
        return bool(np.delete(paces, at).min() >= bound * (1 - CLOSED_GAP))

    bounds = [bound] * len(parts)
    for at, part in enumerate(parts):
        if not control.expired():
            own = _capped(pairs, part, bound)
            bounds[at] = relaxation_bound(own, quick_bound(own), control)
    bound = goal = min(bound, *bounds)
    # Whether a part has had a turn in which nothing but the bound held it back.
    aimed_high = np.zeros(len(parts), dtype=bool)
    # Tiny parts take no time, and with them out of the way a large one needs no second start.
    large = np.array([len(part) >= CHOICE.tiny_plan for part in parts])
    order = np.lexsort((np.array(bounds, np.float32), large))
    for place, at in enumerate(order.tolist()):
        if not control.expired():
            own_time, high = control.part(max(1 / (len(parts) - place), 0.4)), goal >= bound
            turn(at, goal, control if alone(at) else replace(own_time, frugal=True))
            aimed_high[at] = high and not own_time.expired()
            goal = min(goal, paces.item(at))

    while paces[at := int(paces.argmin())] < bound * (1 - CLOSED_GAP) and not control.expired():
        if control.frugal and aimed_high[at]:
            break
        own_time = control if alone(at) or control.frugal else control.part(2 / 3)
        before = paces[at]
        turn(at, bound, own_time)
        if aimed_high[at] and not own_time.expired() and not exceeds(paces[at], before):
            break
        aimed_high[at] = True
    return first.joined(Standing.of(pairs, settle(pairs, shares), bound))


def _capped(pairs: Pairs, part: Indices, goal: float) -> Pairs:
    """A part as a problem of its own, with one more server and step that hold it to the goal."""
    problem = pairs.problem
    kept = {"servers": np.unique(pairs.server[part]), "steps": np.unique(pairs.step[part])}
    own = pairs.only(np.isin(np.arange(len(pairs)), part))
    values = problem.arguments(rates=own.grid(own.rate))
    for name, numbers in NUMBERS.items():
        if numbers.axes and numbers.axes[0] in kept:
            cut = values[name][np.ix_(*(kept[axis] for axis in numbers.axes))]
            values[name] = np.pad(cut, (0, 1), constant_values=numbers.blank)
    values["rates"][-1, -1], values["visits"][-1], values["max_servers"][-1] = goal, 1, 1
    budget = problem.budget and BUDGET.caps(problem).item()
    needs = [*(problem.step_equipment[step] for step in kept["steps"]), None]
    values |= {"budget": budget, "step_equipment": needs}
    values |= dict.fromkeys(("servers", "steps", "salaries"))
    return usable_pairs(Problem(**values))
