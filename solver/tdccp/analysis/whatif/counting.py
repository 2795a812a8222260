"""The best plan with a limit on the total number of assignments."""

import numpy as np

from tdccp.arrays import Floats
from tdccp.lp.formulation import Formulation, branching_options, polish
from tdccp.lp.replanning import Replanner
from tdccp.model.pairs import Pairs, settle
from tdccp.model.problem import Problem
from tdccp.model.tolerances import BOUND_MARGIN, OPTIMAL_GAP, SAME, relative_gap
from tdccp.runtime.control import Control
from tdccp.tuning.exact import BRANCHING


def fewest_assignments(pairs: Pairs) -> int:
    """Any plan with throughput has the pinned pairs, and a pair on each other visited step."""
    return int(_least_sizes(pairs).sum())


def _least_sizes(pairs: Pairs) -> Floats:
    return np.maximum(pairs.by_step(pairs.pinned > 0), pairs.problem.visits > 0)


def _levels(pairs: Pairs) -> dict[int, Floats]:
    """Each visited step's throughput with its best server, its best two, and so on."""
    visits, capacity = pairs.problem.visits, pairs.rate * pairs.most
    order = np.lexsort((-capacity, pairs.step))
    teams = np.split(capacity[order], pairs.step_starts()[1:-1])
    return {step: np.cumsum(teams[step]) / visits[step] for step in np.flatnonzero(visits).tolist()}


def counted_bound(pairs: Pairs, most: int) -> float:
    """Deal the assignments out to the slowest step, as if each step had its best servers."""
    levels = list(_levels(pairs).values())
    if not all(map(len, levels)) or most < len(levels):
        return 0.0
    ranked = np.sort(np.concatenate(levels))
    return float(ranked[min(most - len(levels), len(ranked) - 1)]) * BOUND_MARGIN


def apportioned(pairs: Pairs, most: int) -> Problem:
    """The problem with the assignments dealt out as in `counted_bound`, as each step's Max servers.

    So its plans have at most `most` assignments, which must be at least `fewest_assignments`.
    """
    sizes, largest = _least_sizes(pairs).astype(int), pairs.team_sizes.astype(int)
    places = sorted(
        (level, step)
        for step, levels in _levels(pairs).items()
        for level in levels[sizes[step] - 1 : largest[step] - 1]
    )
    for _, step in places[: most - sizes.sum()]:
        sizes[step] += 1
    return pairs.problem.replace(max_servers=np.maximum(sizes, 1))


def thin_out(pairs: Pairs, shares: Floats, most: int, control: Control) -> Floats:
    """Drop the pairs that do least of their step's work until `most` are left, and swap others."""
    scale = pairs.throughput(shares)
    if scale == 0:
        return pairs.pinned
    replanner = Replanner(pairs, scale, shares > 0, most)
    while (excess := int(replanner.chosen.sum()) - most) > 0:
        chosen = replanner.chosen.copy()
        work = pairs.rate * replanner.shares
        keys = np.where(chosen, -work, np.inf), -np.sign(pairs.pinned)
        spare = np.flatnonzero(chosen & (pairs.rank(*keys) > 0) & (pairs.pinned == 0))
        if not len(spare):
            return pairs.pinned
        part = work[spare] / np.maximum(pairs.by_step(work)[pairs.step[spare]], 1e-300)
        count = excess if control.expired() else -(-excess // 6)
        chosen[spare[np.argsort(part, kind="stable")[:count]]] = False
        replanner.choose(chosen)
    replanner.improve(control)
    settled = replanner.settled()
    return pairs.pinned if settled is None else settled


def search_counted(
    pairs: Pairs, shares: Floats, bound: float, most: int, control: Control, seed: int
) -> tuple[Floats, float]:
    """Improve shares with at most `most` pairs, and their bound, by branch and bound."""
    while relative_gap(pairs.throughput(shares), bound) > OPTIMAL_GAP and not control.expired():
        model = Formulation(pairs, bound, "exact", counted=True)
        model.add_rows(1, (0, model.switches, 1), upper=most)
        # Every step needs somebody, which the relaxation does not see by itself.
        model.add_rows(
            len(pairs.problem.steps),
            (pairs.step, model.switches, 1),
            lower=pairs.problem.visits > 0,
        )
        solution = model.solve(
            control,
            start=model.write(shares) if pairs.throughput(shares) > 0 else None,
            mip_rel_gap=0.5 * OPTIMAL_GAP,
            mip_abs_gap=SAME,
            random_seed=seed % 2**31,
            **branching_options(pairs),
        )
        if solution.values is not None:
            found = polish(pairs, settle(pairs, model.read(solution.values)), Control())
            shares = max(shares, found, key=pairs.throughput)
        proven = model.scale * max(solution.bound, 0)
        bound = min(bound, proven) if proven >= pairs.throughput(shares) else bound
        # Tolerances are relative to the scale, so an optimum far below it needs another look.
        if bound > BRANCHING.well_scaled * model.scale:
            break
    return shares, bound
