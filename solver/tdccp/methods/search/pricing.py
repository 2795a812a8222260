"""The Lagrangian bound: at any prices, the cheapest teams must not cost more than all there is.

Servers' time, their slots for steps and the shared limits have prices. Each step buys its work at a
target throughput from the cheapest team within its limit on servers. If the steps together pay more
than the whole supply is worth, then no plan reaches the target. `lagrangian` has the data layout.
"""

import math
from typing import Any

from tdccp.methods.search.tables import Record
from tdccp.model.tolerances import ROUNDING
from tdccp.runtime.compilation import inner, kernel
from tdccp.tuning.bounds import PRICING

NEVER = 1e30


@kernel
def excess_cost(tables: Any, prices: Any, use: Any, target: float) -> tuple[float, int]:
    """What the steps must pay at least, less the worth of the supply, and the effort spent.

    Prices are for each server's time, then each server's slots, then the shared rows. `use` is set
    to what the teams take of each.
    """
    offers, buyers, supply, items, limits = tables
    servers, excess, effort = len(items) - 1, 0.0, 0
    for at in range(len(prices)):
        use[at] = 0.0
        excess -= prices[at] * supply[at]
    for buyer in buyers:
        need, count = target * buyer.demand - buyer.pinned_work, 0
        if need <= 0:
            continue
        for at in range(buyer.first, buyer.last):
            offer = offers[at]
            room = min(offer.room, need)
            if room + buyer.others >= need * (1 - 1e-12):
                price = prices[offer.server]
                for limit in range(limits):
                    price += prices[offer.rows[limit]] * offer.uses[limit]
                price *= offer.slowness
                fee = prices[servers + offer.server] * offer.slots
                for copy in range(min(offer.copies, buyer.places)):
                    count = _admit(items, count, buyer.places, price, room, fee, at)
                    if (copy + 1) * room >= need:
                        break
        cost, size, nodes = _cheapest_team(items, count, buyer.places, need)
        excess += cost
        effort += (buyer.last - buyer.first) * (1 + count // 16) + nodes
        for member in range(size):
            item = items[items[member].best]
            offer, work = offers[item.offer], min(item.room, need)
            need -= work
            use[offer.server] += work * offer.slowness
            use[servers + offer.server] += offer.slots
            for limit in range(limits):
                use[offer.rows[limit]] += work * offer.slowness * offer.uses[limit]
    return excess, effort


@inner
def _admit(
    items: Any, count: int, places: int, price: float, room: float, fee: float, offer: int
) -> int:
    """Insert an offer in order of price, unless a whole team of others is no worse in any way."""
    at = better = 0
    while at < count and items[at].price <= price:
        better += items[at].room >= room and items[at].fee <= fee
        if better >= places:
            return count
        at += 1
    for later in range(count, at, -1):
        moved = items[later - 1]
        _write(items[later], moved.price, moved.room, moved.fee, moved.offer)
    _write(items[at], price, room, fee, offer)
    return count + 1


@inner
def _write(item: Record, price: float, room: float, fee: float, offer: int) -> None:
    item.price = price
    item.room = room
    item.fee = fee
    item.offer = offer


@inner
def _cheapest_team(items: Any, count: int, places: int, need: float) -> tuple[float, int, int]:
    """A lower bound on the cost of `need`, exact unless the nodes run out; team size; effort.

    A team fills its cheaper members first, so only its dearest is partly used. Row d of `items`
    also holds the state of the depth-first search at depth d, and the d-th member of the best team.
    """
    level, seat, best, size, nodes = 0.0, 0.0, NEVER, 0, 0
    if places > 3 and count > 0:
        level, seat, best, size = _relax(items, count, places, need)
        nodes += 20 * count
    gains = widest = 0.0
    for at in range(count - 1, -1, -1):
        item = items[at]
        gains += max(_gain(item, level) - seat, 0.0)
        widest = max(widest, item.room)
        item.gains = gains
        item.widest = widest

    depth = at = 0
    items[0].need = need
    items[0].paid = 0.0
    for node in range(PRICING.team_nodes):
        state, item, left = items[depth], items[at], places - depth
        least = max(state.need * item.price, level * state.need - seat * left - item.gains)
        hopeless = state.need > left * item.widest + 1e-12 * need or state.paid + least >= best
        if at >= count or hopeless:
            depth -= 1
            if depth < 0:
                return best, size, nodes + 2 * node
            at = next_kind(items, count, items[depth].chosen)
            continue
        state.chosen = at
        at += 1
        cost = state.paid + item.fee + min(item.room, state.need) * item.price
        if item.room < state.need - 1e-12 * need:
            if left > 1:
                depth += 1
                items[depth].need = state.need - item.room
                items[depth].paid = cost
                continue
        elif cost < best:
            best, size = cost, depth + 1
            for member in range(size):
                items[member].best = items[member].chosen
        at = next_kind(items, count, state.chosen)
    least = max(need * items[0].price, level * need - seat * places - gains)
    return least, size, nodes + 2 * PRICING.team_nodes


@inner
def next_kind(items: Any, count: int, at: int) -> int:
    """The next item that is no copy of this one. A team that passes over one copy passes all."""
    offer = items[at].offer
    while at < count and items[at].offer == offer:
        at += 1
    return at


@inner
def _gain(item: Record, level: float) -> float:
    """What an offer earns if work pays `level`."""
    return float(max(level - item.price, 0.0) * item.room - item.fee)


@inner
def _relax(items: Any, count: int, places: int, need: float) -> tuple[float, float, float, int]:
    """Prices of work and of a place that bound the team's cost well, and a team's cost and size."""
    last = items[count - 1]
    low, high = items[0].price, 3 * last.price + last.fee * max(10 / need, 3 / (last.room + 1e-9))
    seat = 0.0
    for halving in range(15):
        level = math.sqrt(low * high) if halving < 14 else high
        room, seat = _keenest(items, count, places, level)
        low, high = (level, high) if room < need else (low, level)
    cost, size = 0.0, 0
    for at in range(count):
        item = items[at]
        if need > 0 and size < places and _gain(item, high) >= max(seat, 1e-300):
            cost += item.fee + min(need, item.room) * item.price
            need -= item.room
            items[size].best = at
            size += 1
    return high, seat, cost if need <= 0 else NEVER, size


@inner
def _keenest(items: Any, count: int, places: int, level: float) -> tuple[float, float]:
    """The room of the team that gains most when work pays `level`, and its last place's gain."""
    held = 0
    for at in range(count):
        gain = _gain(items[at], level)
        if gain > 0 and (held < places or gain > items[held - 1].paid):
            held = min(held + 1, places)
            rank = held - 1
            while rank > 0 and items[rank - 1].paid < gain:
                items[rank].paid = items[rank - 1].paid
                items[rank].need = items[rank - 1].need
                rank -= 1
            items[rank].paid = gain
            items[rank].need = items[at].room
    room = 0.0
    for rank in range(held):
        room += items[rank].need
    return room, items[held - 1].paid if held == places else 0.0


@inner
def step_size(sizes: tuple[float, float], round_: int) -> float:
    """The subgradient method's step: one part that decays with the rounds, and one that stays."""
    return float(sizes[0] * 0.5 ** (round_ / PRICING.half_life) + sizes[1])


@kernel
def descend(
    tables: Any, rows: Any, bound: float, goal: float, stride: float, first: int, last: int
) -> tuple[float, float, int]:
    """Rounds of the subgradient method, lowering `bound` towards `goal` by each target refuted.

    The rows hold the prices, their running mean, the use, its trend, and what is added to a price
    to size its step. Returns the bound, the stride by which to try lowering it, and the effort.
    """
    prices, means, use, trend, boost = rows[0], rows[1], rows[2], rows[3], rows[4]
    supply, total = tables[2], 0
    for round_ in range(first, last):
        target = max(bound * (1 - stride), goal)
        averaged = round_ % 4 == 0
        excess, effort = excess_cost(tables, means if averaged else prices, use, target)
        total += effort + len(prices)
        # The supply is worth about 1, so this margin is far beyond the rounding of the sums.
        if excess > ROUNDING:
            bound, stride = target, min(2 * stride, PRICING.longest_stride)
            if bound <= goal:
                break
        elif averaged and round_ % 8 == 0:
            stride = max(stride / 2, 1e-4)
        if averaged:
            continue
        pace, worth = step_size(PRICING.price_step, round_), 1e-300
        for at in range(len(prices)):
            shortage = min((use[at] - supply[at]) / max(supply[at], 0.1), PRICING.most_shortage)
            trend[at] += PRICING.smoothing * (shortage - trend[at])
            prices[at] = max(
                prices[at] + pace * trend[at] * (prices[at] + boost[at]), boost[at] / 1e6
            )
            worth += prices[at] * max(supply[at], 0.1)
        for at in range(len(prices)):
            prices[at] /= worth
            means[at] += max(0.03, 3 / (round_ + 3)) * (prices[at] - means[at])
    return bound, stride, total
