"""The bound from price curves: Lagrangian decomposition (Guignard and Kim, 1987) of the loads.

With one price for a server's time, two steps may each count on two thirds of it, so long as each
does so only part of the time. Here every pair pays for its load by a curve of its own. In any plan
the steps pay exactly what the servers earn. So if the cheapest teams that reach a target cost more
than the servers can earn at best, no plan reaches it. Slots and shared limits keep the plain prices
of `pricing`. The subgradient method bends the curves, which start as straight lines.
"""

from typing import Any, NamedTuple

from tdccp.methods.search.bids import cheapest_team
from tdccp.methods.search.curves import bend, count_at, most_earned
from tdccp.methods.search.tables import record
from tdccp.runtime.compilation import inner, kernel
from tdccp.tuning.bounds import CURVES, PRICING

OFFER = record("speed least most fee toll slots", "server copies line", shared=True)
"""A pair, whose load in a team is from `least` to `most`. It pays the `fee` for its slot, and for
each unit of load the `toll` of its shared rows. `line` is its curve. See also `lagrangian`."""
BUYER = record("demand pinned_work others wage stride", "first last places seats size")
"""A step. Its last team has `size` members, listed in the table of seats from `seats` on."""
SELLER = record("worth load trend", "lines copies")
"""A server with `lines` curves in use. The teams put a `load` on it. `worth` scales its changes."""
SEAT = record("load", "offer")
ROW = record("price mean use supply trend boost")
"""A limit with a plain price: first each server's slots, then the shared rows."""


class CurveTables(NamedTuple):
    offers: Any
    buyers: Any
    sellers: Any
    rows: Any
    limits: int
    """The number of shared limits."""
    curves: Any
    excess: Any
    """Shaped like the curves: the pairs that the teams have at a point, less the servers' own."""
    seats: Any
    bids: Any
    ranks: Any
    options: Any
    stack: Any
    knapsack: Any


@kernel
def balance(
    tables: CurveTables, target: float, averaged: bool, nodes: int
) -> tuple[float, float, int]:
    """The least that the steps pay at the target, the most that all is worth, and the effort."""
    paid, worth, effort = 0.0, 0.0, 0
    for row in tables.rows:
        row.use = 0.0
        worth += (row.mean if averaged else row.price) * row.supply
    for at in range(len(tables.sellers)):
        seller = tables.sellers[at]
        seller.load = 0.0
        for line in range(seller.lines):
            for point in range(tables.excess.shape[2]):
                tables.excess[at, line, point] = 0.0
        if seller.copies:
            curves, excess = tables.curves[at], tables.excess[at]
            earned = most_earned(curves, seller.lines, tables.knapsack, excess, seller.copies)
            worth += seller.copies * earned
            effort += seller.lines * curves.shape[1] ** 2 // 3
    for offer in tables.offers:
        offer.fee = _price(tables, offer.server, averaged) * offer.slots
        offer.toll = 0.0
        for limit in range(tables.limits):
            offer.toll += _price(tables, offer.rows[limit], averaged) * offer.uses[limit]
    for buyer in tables.buyers:
        need = target * buyer.demand - buyer.pinned_work
        if need > 0:
            cost, spent = cheapest_team(tables, buyer, need, nodes)
            paid, effort = paid + cost, effort + spent
            for seat in tables.seats[buyer.seats : buyer.seats + buyer.size]:
                _book(tables, tables.offers[seat.offer], seat.load)
    return paid, worth, effort


@inner
def _price(tables: CurveTables, row: int, averaged: bool) -> float:
    return float(tables.rows[row].mean if averaged else tables.rows[row].price)


@inner
def _book(tables: CurveTables, offer: Any, load: float) -> None:
    load = max(load, offer.least)
    count_at(tables.excess[offer.server, offer.line], load)
    tables.sellers[offer.server].load += load
    tables.rows[offer.server].use += offer.slots
    for limit in range(tables.limits):
        tables.rows[offer.rows[limit]].use += load * offer.uses[limit]


@kernel
def bend_curves(
    tables: CurveTables, means: Any, trends: Any, target: float, first: int, last: int
) -> int:
    """Rounds of the subgradient method. `means` follows the curves. Returns the effort."""
    total = 0
    for round_ in range(first, last):
        _, worth, effort = balance(tables, target, False, CURVES.quick_nodes)
        total += effort
        pace = 0.5 ** (round_ / CURVES.half_life) + CURVES.least_pace
        # Only the ratios of prices matter, so the whole supply is kept at a worth of about 1.
        factor = max(worth, 1e-9) ** -CURVES.rescaling
        for at in range(len(tables.sellers)):
            seller = tables.sellers[at]
            copies = max(seller.copies, 1)
            seller.trend += PRICING.smoothing * (
                min(seller.load / copies - 1, PRICING.most_shortage) - seller.trend
            )
            for line in range(seller.lines):
                curve, mean, trend = tables.curves[at, line], means[at, line], trends[at, line]
                for point in range(len(curve)):
                    excess = tables.excess[at, line, point] / copies
                    trend[point] += PRICING.smoothing * (excess - trend[point])
                    mean[point] += CURVES.averaging * (curve[point] - mean[point])
                bend(curve, trend, pace * seller.worth, seller.trend, factor)
        for row in tables.rows:
            shortage = min((row.use - row.supply) / max(row.supply, 0.1), PRICING.most_shortage)
            row.trend += PRICING.smoothing * (shortage - row.trend)
            rise = pace * CURVES.row_step * row.trend * (row.price + row.boost)
            row.price = max(row.price + rise, 0.0) * factor
            row.mean += CURVES.averaging * (row.price - row.mean)
        _give_lines(tables, means)
    return total


@inner
def _give_lines(tables: CurveTables, means: Any) -> None:
    """Give each member of a team a copy of the shared curve, while its server has lines left."""
    for buyer in tables.buyers:
        for seat in tables.seats[buyer.seats : buyer.seats + buyer.size]:
            offer = tables.offers[seat.offer]
            at, seller = offer.server, tables.sellers[offer.server]
            if offer.line == 0 and seller.lines < means.shape[1]:
                offer.line = seller.lines
                seller.lines += 1
                for point in range(means.shape[2]):
                    tables.curves[at, offer.line, point] = tables.curves[at, 0, point]
                    means[at, offer.line, point] = means[at, 0, point]
