"""A step's cheapest team when time is priced by `curves`, by branch and bound.

In some cheapest team every member but one has its greatest load, its smallest share, or a load at
which its curve bends upwards: otherwise two members could trade work at no loss. These loads are a
pair's *options*. The one other member, the *finisher*, does whatever work is left.

For bounds, work is paid at the step's `wage`. A pair's *gain* is the most that it can then earn
beyond its price, so no team costs less than the pay for all the work less its members' gains. This
holds at any wage, and each search moves the wage towards the one at which it is tightest.
"""

import math
from typing import Any

from tdccp.methods.search.curves import price_at
from tdccp.methods.search.pricing import NEVER, next_kind
from tdccp.methods.search.tables import Record, record
from tdccp.model.tolerances import PRECISION
from tdccp.runtime.compilation import inner
from tdccp.tuning.bounds import CURVES

BID = record("gain room wish", "offer")
"""A candidate for the team. It can do the work `room`, and has its `gain` at the work `wish`."""
RANK = record("gains widest", "options")
"""For the bids from this place on: their gains above 0, their greatest room, their first option."""
OPTION = record("load work cost")
"""A bid's first option stands for its being the finisher. The others follow, greatest first."""
NODE = record("need paid", "bid option finisher")
"""A depth of the search: the work left and the cost so far, the bid and the option under trial,
and the depth of the finisher, or -1."""

_STRAIGHT = 1e-14
"""A curve that bends by no more than this is straight but for rounding."""


@inner
def cheapest_team(tables: Any, buyer: Record, need: float, nodes: int) -> tuple[float, int]:
    """A lower bound on the cost of `need`, and the effort. The best team found is left in `seats`.

    The bound is all but exact if the search ends within about this many nodes.
    """
    count, wage = _collect_bids(tables, buyer, need), buyer.wage
    effort = (buyer.last - buyer.first) * tables.curves.shape[2]
    if count == 0:
        return NEVER, effort
    root, wished, last_gain = wage * need, 0.0, 0.0
    for place in range(min(buyer.places, count)):
        bid = _promote(tables.bids, place, count)
        root -= max(bid.gain, 0.0)
        wished += bid.wish * (bid.gain > 0)
        last_gain = max(bid.gain, 0.0) * (place + 1 == buyer.places)
    _move_wage(buyer, wished < need * (1 - PRECISION))

    best = _last_team(tables, buyer, need)
    if best <= root * (1 + CURVES.tolerance):
        return root, effort
    count = _shortlist(tables.bids, min(buyer.places, count), count, last_gain - (best - root))
    _list_options(tables, buyer, need, wage, count, best - root, last_gain)
    bound, visited = _search(tables, buyer, need, wage, count, root, best, nodes)
    return bound, effort + count * tables.curves.shape[2] + 3 * visited


@inner
def _cost(tables: Any, offer: Record, load: float) -> float:
    """A pair that does less than its smallest share pays for that share all the same."""
    curve, paid = tables.curves[offer.server, offer.line], max(load, offer.least)
    return float(offer.fee + offer.toll * paid + price_at(curve, paid))


@inner
def _least_load(buyer: Record, offer: Record, need: float) -> float:
    """What the pair must do in any team that it joins."""
    return float(max(need * (1 - PRECISION) - buyer.others, 0.0) / offer.speed)


@inner
def _collect_bids(tables: Any, buyer: Record, need: float) -> int:
    count, cells = 0, tables.curves.shape[2] - 1
    for at in range(buyer.first, buyer.last):
        offer = tables.offers[at]
        low, high = _least_load(buyer, offer, need), min(offer.most, need / offer.speed)
        if low > high:
            continue
        low = max(low, min(offer.least, high))
        pay, curve = buyer.wage * offer.speed, tables.curves[offer.server, offer.line]
        at_low = pay * low - _cost(tables, offer, low)
        at_high = pay * high - _cost(tables, offer, high)
        gain, load = max(at_low, at_high), low if at_low > at_high else high
        for point in range(int(low * cells) + 1, int(high * cells) + 1):
            other = (pay - offer.toll) * point / cells - offer.fee - curve[point]
            load = point / cells if other > gain else load
            gain = max(gain, other)
        for _ in range(min(offer.copies, buyer.places)):
            _write(tables.bids[count], gain, high * offer.speed, load * offer.speed, at)
            count += 1
    return count


@inner
def _write(bid: Record, gain: float, room: float, wish: float, offer: int) -> None:
    bid.gain = gain
    bid.room = room
    bid.wish = wish
    bid.offer = offer


@inner
def _swap(one: Record, other: Record) -> None:
    gain, room, wish, offer = one.gain, one.room, one.wish, one.offer
    _write(one, other.gain, other.room, other.wish, other.offer)
    _write(other, gain, room, wish, offer)


@inner
def _promote(bids: Any, place: int, count: int) -> Record:
    """Bring the greatest gain from this place on to it."""
    keenest = place
    for at in range(place + 1, count):
        if bids[at].gain > bids[keenest].gain:
            keenest = at
    _swap(bids[place], bids[keenest])
    return bids[place]


@inner
def _shortlist(bids: Any, ranked: int, count: int, least_gain: float) -> int:
    """Rank the other bids too, but drop those whose gain is too low for a better team."""
    kept = ranked
    for at in range(ranked, count):
        if bids[at].gain > least_gain:
            _swap(bids[kept], bids[at])
            place, kept = kept, kept + 1
            while place > ranked and bids[place - 1].gain < bids[place].gain:
                _swap(bids[place - 1], bids[place])
                place -= 1
    return kept


@inner
def _move_wage(buyer: Record, up: bool) -> None:
    """The stride grows while the direction holds, and shrinks when it turns."""
    size = abs(buyer.stride) * CURVES.wage_factors[0 if up == (buyer.stride > 0) else 1]
    size = min(max(size, CURVES.wage_strides[0]), CURVES.wage_strides[1])
    buyer.stride = size if up else -size
    if buyer.places > 1:
        moved = buyer.wage * math.exp(buyer.stride)
        buyer.wage = min(max(moved, CURVES.wages[0]), CURVES.wages[1])


@inner
def _last_team(tables: Any, buyer: Record, need: float) -> float:
    """The present cost of the last search's team, once one member has made up the difference."""
    seats, cost = tables.seats[buyer.seats : buyer.seats + buyer.size], 0.0
    for seat in seats:
        need -= seat.load * tables.offers[seat.offer].speed
        cost += _cost(tables, tables.offers[seat.offer], seat.load)
    best, chosen = NEVER, -1
    for at in range(len(seats)):
        offer = tables.offers[seats[at].offer]
        load = seats[at].load + need / offer.speed
        if 0 <= load <= offer.most:
            changed = cost + _cost(tables, offer, load) - _cost(tables, offer, seats[at].load)
            if changed < best:
                best, chosen = changed, at
    if chosen >= 0:
        seats[chosen].load += need / tables.offers[seats[chosen].offer].speed
    return best


@inner
def _list_options(
    tables: Any, buyer: Record, need: float, wage: float, count: int, gap: float, last_gain: float
) -> None:
    """List the options that forgo less gain than the `gap` between the bound and the best team.

    `last_gain` is that of the last member whom the `root` bound counts, and whom a bid from
    further down would replace. The grid point `top` stands for the greatest load, and `bottom` for
    the smallest share.
    """
    bids, ranks, cells, end = tables.bids, tables.ranks, tables.curves.shape[2] - 1, 0
    for at in range(count):
        bid, offer = bids[at], tables.offers[bids[at].offer]
        curve, high = tables.curves[offer.server, offer.line], bid.room / offer.speed
        ranks[at].options = end
        end += 1
        top, bottom = math.ceil(high * cells - PRECISION), int(offer.least * cells)
        for point in range(top, int(_least_load(buyer, offer, need) * cells) - 1, -1):
            load = high if point == top else max(point / cells, offer.least)
            if load == 0 or load > high or point < min(bottom, top):
                continue
            if (
                bottom < point < top
                and curve[point - 1] + curve[point + 1] <= 2 * curve[point] + _STRAIGHT
            ):
                continue
            option = tables.options[end]
            option.load = load
            option.work = load * offer.speed
            option.cost = _cost(tables, offer, load)
            end += max(bid.gain, last_gain) - (wage * option.work - option.cost) < gap
    for at in range(count, count + buyer.places + 1):
        ranks[at].options = end
        ranks[at].gains = ranks[at].widest = 0.0
    for at in range(count - 1, -1, -1):
        ranks[at].gains = ranks[at + 1].gains + max(bids[at].gain, 0.0)
        ranks[at].widest = max(ranks[at + 1].widest, bids[at].room)


@inner
def _search(
    tables: Any,
    buyer: Record,
    need: float,
    wage: float,
    count: int,
    root: float,
    best: float,
    nodes: int,
) -> tuple[float, int]:
    """Depth first through the bids in order of gain. Returns a bound and the nodes visited.

    A branch is cut unless it may beat the best team by a tolerance. That grows with the nodes
    visited, so that a hard search ends early, and it is taken off the result. `root` is the
    bound before any branching.
    """
    bids, ranks, stack = tables.bids, tables.ranks, tables.stack
    slack, depth, tolerance = need * PRECISION, 0, 0.0
    _enter(stack[0], need, 0.0, 0, -1, -1)
    for visited in range(CURVES.overrun * nodes):
        node, left = stack[depth], buyer.places - depth
        tolerance = max(root, 0.0) * CURVES.tolerance * (1 + (visited / nodes) ** 2)
        node.option += 1
        if node.bid < count and node.option >= ranks[node.bid + 1].options:
            node.bid = next_kind(bids, count, node.bid)
            node.option = ranks[node.bid].options
        at, finisher = node.bid, node.finisher
        gain, room = 0.0, 0.0
        if finisher >= 0:
            gain, room = bids[stack[finisher].bid].gain, bids[stack[finisher].bid].room
        # The most that the places after this one can gain.
        later = ranks[at + 1].gains - ranks[at + left].gains if at < count else 0.0
        if (
            at == count
            or node.paid + wage * node.need - gain - bids[at].gain - later >= best - tolerance
            or node.need > room + left * ranks[at].widest + slack
        ):
            depth -= 1
            if depth < 0:
                return max(best - tolerance, root), visited
            continue

        rest, paid, finishes = node.need, node.paid, node.option == ranks[at].options
        if not finishes:
            rest -= tables.options[node.option].work
            paid += tables.options[node.option].cost
        elif finisher < 0:
            finisher, gain, room = depth, bids[at].gain, bids[at].room
        else:
            continue
        hopeful = rest >= 0 and paid + wage * rest - gain - later < best - tolerance
        reaches = rest <= room + (left - 1) * ranks[at + 1].widest + slack
        if hopeful and finisher >= 0 and rest <= room + slack:
            offer = tables.offers[bids[stack[finisher].bid].offer]
            cost = paid + _cost(tables, offer, rest / offer.speed)
            if cost < best:
                best = cost
                _seat(tables, buyer, depth + 1, finisher, rest / offer.speed)
        if hopeful and reaches and left > 1:
            depth += 1
            _enter(stack[depth], rest, paid, at + 1, ranks[at + 1].options - 1, finisher)
        elif not reaches or (finishes and left == 1):
            # The bid's other options do less work, or would leave no place for a finisher.
            node.option = ranks[at + 1].options
    return root, CURVES.overrun * nodes


@inner
def _enter(node: Record, need: float, paid: float, bid: int, option: int, finisher: int) -> None:
    node.need = need
    node.paid = paid
    node.bid = bid
    node.option = option
    node.finisher = finisher


@inner
def _seat(tables: Any, buyer: Record, size: int, finisher: int, load: float) -> None:
    """Record the team on the stack, whose finisher has this load."""
    buyer.size = size
    for depth in range(size):
        seat, node = tables.seats[buyer.seats + depth], tables.stack[depth]
        seat.offer = tables.bids[node.bid].offer
        seat.load = load if depth == finisher else tables.options[node.option].load
