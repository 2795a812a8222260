"""Set up the tables of `decomposition` from plain prices, and seek the lowest bound with them."""

from collections.abc import Iterator

import numpy as np

from tdccp.lp.program import trimmed
from tdccp.methods.search.bids import BID, NODE, OPTION, RANK
from tdccp.methods.search.decomposition import (
    BUYER,
    OFFER,
    ROW,
    SEAT,
    SELLER,
    CurveTables,
    balance,
    bend_curves,
)
from tdccp.methods.search.lagrangian import Pricer, packs_whole_steps
from tdccp.methods.search.units import BITS, TRIMMING
from tdccp.model.pairs import Pairs
from tdccp.model.tolerances import ROUNDING, SAME
from tdccp.tuning.bounds import CURVES


def worth_curving(pairs: Pairs) -> bool:
    """Whether servers have so few steps that it matters how they fit, and knapsacks do not tell."""
    servers, steps = pairs.problem.rates.shape
    offered = np.diff(pairs.step_starts())
    quick = len(pairs) <= CURVES.most_pairs and int(offered @ offered) <= CURVES.most_effort
    return quick and steps <= CURVES.few_steps * servers and not packs_whole_steps(pairs)


def curved_bounds(pricer: Pricer, goal: float) -> Iterator[tuple[float, float]]:
    """Go on from the pricer's prices and bound, with results like those of `Pricer.bounds`."""
    tables = curve_tables(pricer)
    means, trends = tables.curves.copy(), np.zeros(tables.curves.shape)
    averaged = tables._replace(curves=means)
    level, lowest = pricer.level, float(trimmed(goal / pricer.scale, BITS))
    batch = int(np.clip(CURVES.batch_pairs // len(pricer.pairs), 1, CURVES.proof_rounds))
    nodes = max(CURVES.proof_nodes // len(tables.buyers), CURVES.quick_nodes)
    stride, moved = CURVES.aim, 0
    for first in range(0, CURVES.rounds, batch):
        if level <= lowest or first > moved + CURVES.patience:
            return
        aim = max(level * (1 - CURVES.aim), lowest)
        effort = bend_curves(tables, means, trends, aim, first, first + batch)
        if (first + batch) % CURVES.proof_rounds < batch:
            target = max(level * (1 - stride), lowest)
            paid, worth, spent = balance(averaged, target, True, nodes)
            effort += spent
            if paid > worth * (1 + SAME) + ROUNDING:
                level, stride, moved = target, CURVES.boldness * (1 - worth / paid), first
            else:
                stride /= 2
            stride = float(np.clip(stride, *CURVES.strides))
        yield pricer.bound_at(level), effort / CURVES.effort_per_second


def curve_tables(pricer: Pricer) -> CurveTables:
    """With straight curves at the pricer's mean prices."""
    plain, steps, supply, _, limits = pricer.tables
    servers, means, boost = len(pricer.copies), pricer.means, pricer.boost
    # Rounding must not leave a server less time than it has.
    time = (supply[:servers] / np.maximum(pricer.copies, 1) + TRIMMING)[plain["server"]]
    offers = np.zeros(len(plain), OFFER)
    for name in ("server", "copies", "slots"):
        offers[name] = plain[name]
    offers["speed"] = time / plain["slowness"]
    offers["most"] = np.minimum(plain["room"] / offers["speed"], 1)
    offers["least"] = np.minimum(plain["least"] / time, offers["most"])
    offers["rows"], offers["uses"] = plain["rows"] - servers, plain["uses"] * time[:, None]

    buyers = np.zeros(len(steps), BUYER)
    for name in steps.dtype.names:
        buyers[name] = steps[name]
    buyers["seats"] = np.cumsum(steps["places"]) - steps["places"]
    rows = np.zeros(len(means) - servers, ROW)
    rows["price"] = rows["mean"] = means[servers:]
    rows["supply"], rows["boost"] = supply[servers:], boost[servers:]
    sellers = np.zeros(servers, SELLER)
    whole = means[:servers] * supply[:servers] / np.maximum(pricer.copies, 1)
    sellers["worth"] = pricer.worths() + boost[:servers]
    sellers["lines"], sellers["copies"] = 1, pricer.copies

    step = np.repeat(np.arange(len(steps)), steps["last"] - steps["first"])
    wages = np.full(len(steps), 1.0)
    np.minimum.at(wages, step, sellers["worth"][offers["server"]] / offers["speed"])
    buyers["wage"], buyers["stride"] = wages, CURVES.wage_strides[1]

    straight = whole[:, None, None] * np.linspace(0, 1, CURVES.cells + 1)
    curves = np.repeat(straight, CURVES.lines, axis=1)
    return CurveTables(
        *(offers, buyers, sellers, rows, limits, curves, np.zeros(curves.shape)),
        seats=np.zeros(steps["places"].sum(), SEAT),
        bids=np.zeros(servers + 1, BID),
        ranks=np.zeros(2 * servers + 2, RANK),
        options=np.zeros((servers + 1) * (CURVES.cells + 2), OPTION),
        stack=np.zeros(servers + 1, NODE),
        knapsack=np.zeros(curves.shape[1:]),
    )
