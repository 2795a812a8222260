"""Give a step a new team on trial, split its work over them, and then keep or undo the change.

The energy of a server, or of a shared row, is its term of the augmented Lagrangian. Each unit of
load costs `floor`, and past the load `knee` a quadratic penalty of weight `stiffness` is added. The
knee lies where the slope reaches the Lagrange multiplier, `price`, at a load of 1. A server that is
overloaded at all soon pays a fixed `wall` as well. That favours exact fits even while the penalty
is soft enough for large moves. A trial sums the change in energy in `state.change`.
"""

from tdccp.methods.search.tables import CHAIN, ROSTER, TEAM, TOUCHED, Record, Tables
from tdccp.runtime.compilation import inner
from tdccp.tuning.search import SWEEPS

_FLAT = 1e3
"""How much flatter than the rest the energy is taken to be below the knee, to split ties."""


@inner
def energy(server: Record, load: float) -> float:
    over = max(load - server.knee, 0.0)
    wall = server.wall * min(max((load - 1) / SWEEPS.wall_width, 0.0), 1.0)
    return float(server.floor * load + 0.5 * server.stiffness * over * over + wall)


@inner
def marginal(server: Record, load: float) -> float:
    return float(server.floor + server.stiffness * max(load - server.knee, 0.0))


@inner
def surcharge(state: Record, servers: Record, pair: Record) -> float:
    """The energy that a unit of the pair's load adds in its shared rows, at the margin."""
    total = 0.0
    for limit in range(state.limits):
        total += servers[pair.rows[limit]].margin * pair.uses[limit]
    return total


@inner
def begin(state: Record) -> None:
    """Start a trial."""
    state.stamp += 1
    state.touched = state.members = state.chained = 0
    state.change = 0.0


@inner
def _shift(tables: Tables, at: int, load: float, count: int) -> None:
    """Add to a record's load and count, saving its old values on the trial's first touch."""
    state, server = tables.state[0], tables.servers[at]
    if server.stamp != state.stamp:
        server.stamp = state.stamp
        server.old_load = server.load
        server.old_energy = server.energy
        server.old_count = server.count
        tables.lists[TOUCHED, state.touched] = at
        state.touched += 1
    server.load += load
    server.count += count
    after = energy(server, server.load)
    state.change += after - server.energy + state.fee * count
    server.energy = after


@inner
def book(tables: Tables, pair: Record, load: float, sign: int) -> None:
    """Put a pair's load on its server and shared rows, or with a sign of -1 take it off."""
    _shift(tables, pair.server, sign * load, sign)
    for limit in range(tables.state[0].limits):
        if pair.uses[limit] > 0:
            _shift(tables, pair.rows[limit], sign * load * pair.uses[limit], 0)


@inner
def reteam(tables: Tables, at: int, leaving: int, entering: int, stays: bool) -> None:
    """Split the work of step `at` anew, with the pair `entering` added to its team.

    The caller has already removed the load of pair `leaving`, which remains in the team only if
    `stays`. Either pair may be -1 for none.
    """
    state, step, members = tables.state[0], tables.steps[at], tables.members
    tables.lists[CHAIN, state.chained] = at
    state.chained += 1
    end = step.new_first = state.members
    for place in range(step.first, step.first + step.size):
        member = tables.lists[TEAM, place]
        if member != leaving:
            book(tables, tables.pairs[member], tables.pairs[member].load, -1)
        if member != leaving or stays:
            members[end].pair = member
            end += 1
    if entering >= 0:
        members[end].pair = entering
        end += 1
    state.members = step.new_last = end
    _fill(tables, step)
    for place in range(step.new_first, end):
        if members[place].load > 0:
            book(tables, tables.pairs[members[place].pair], members[place].load, 1)
    state.change += step.fine * (step.new_short - step.short)
    state.effort += 10 + 6 * step.size


@inner
def _fill(tables: Tables, step: Record) -> None:
    """Water-filling: every member works up to the same marginal energy per unit of work."""
    state, segments = tables.state[0], tables.segments
    need, room, top, count = state.target * step.demand, 0.0, 0.0, 0
    for place in range(step.new_first, step.new_last):
        pair = tables.pairs[tables.members[place].pair]
        server, cost = tables.servers[pair.server], surcharge(state, tables.servers, pair)
        tables.members[place].load = pair.least
        need -= pair.least * pair.speed
        room += (pair.most - pair.least) * pair.speed
        top = max(top, (marginal(server, server.load + pair.most) + cost) * pair.slowness)

        bend = min(max(server.knee - server.load, pair.least), pair.most)
        slope = pair.speed * pair.speed / server.stiffness
        if bend > pair.least:
            start = (server.floor + cost) * pair.slowness
            _cut(segments[count], place, start, slope * _FLAT, (bend - pair.least) * pair.speed)
            count += 1
        if bend < pair.most:
            start = (marginal(server, server.load + bend) + cost) * pair.slowness
            _cut(segments[count], place, start, slope, (pair.most - bend) * pair.speed)
            count += 1

    step.new_short = max(need - room, 0.0)
    step.new_level = _pour(segments, count, need) if 0 < need < room else top
    state.effort += 2 * count
    for at in range(count if need > 0 else 0):
        member = tables.members[segments[at].member]
        member.load += segments[at].work * tables.pairs[member.pair].slowness


@inner
def _cut(segment: Record, member: int, start: float, slope: float, room: float) -> None:
    segment.member = member
    segment.start = start
    segment.slope = slope
    segment.work = segment.room = room
    segment.free = 1


@inner
def _pour(segments: Record, count: int, need: float) -> float:
    """The level at which the segments hold `need`, by Bitran and Hax's fixing of variables."""
    level = 0.0
    for _ in range(count):
        slope, offset, excess = 0.0, 0.0, 0.0
        for at in range(count):
            segment = segments[at]
            slope += segment.free * segment.slope
            offset += segment.free * segment.slope * segment.start
        if slope == 0:
            break
        level = (need + offset) / slope
        for at in range(count):
            segment = segments[at]
            if segment.free:
                work = segment.slope * (level - segment.start)
                segment.work = min(max(work, 0.0), segment.room)
                excess += work - segment.work
        if abs(excess) < 1e-12:
            break
        for at in range(count):
            segment = segments[at]
            if segment.free and segment.work == (segment.room if excess > 0 else 0.0):
                segment.free = 0
                need -= segment.work
    return level


@inner
def undo(tables: Tables) -> None:
    """End a trial by restoring the records that it touched."""
    for at in range(tables.state[0].touched):
        server = tables.servers[tables.lists[TOUCHED, at]]
        server.load = server.old_load
        server.energy = server.old_energy
        server.count = server.old_count


@inner
def keep(tables: Tables) -> None:
    """End a trial by making its teams the current ones."""
    state, lists = tables.state[0], tables.lists
    for at in range(state.touched if state.limits else 0):
        server = tables.servers[lists[TOUCHED, at]]
        server.margin = marginal(server, server.load)
    for link in range(state.chained):
        step = tables.steps[lists[CHAIN, link]]
        for place in range(step.first, step.first + step.size):
            pair = tables.pairs[lists[TEAM, place]]
            server = tables.servers[pair.server]
            pair.load = 0.0
            at = server.first
            while lists[ROSTER, at] != lists[TEAM, place]:
                at += 1
            server.size -= 1
            lists[ROSTER, at] = lists[ROSTER, server.first + server.size]
        step.size = 0
        step.short = step.new_short
        step.level = step.new_level
        for place in range(step.new_first, step.new_last):
            if tables.members[place].load > 0:
                enrol(tables, tables.members[place].pair, tables.members[place].load)


@inner
def enrol(tables: Tables, at: int, load: float) -> None:
    """List a pair in its step's team and its server's roster."""
    pair = tables.pairs[at]
    step, server = tables.steps[pair.step], tables.servers[pair.server]
    pair.load = load
    tables.lists[TEAM, step.first + step.size] = at
    tables.lists[ROSTER, server.first + server.size] = at
    step.size += 1
    server.size += 1
