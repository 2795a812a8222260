"""What the current teams can really do, in time linear in their size.

The search's loads are only roughly balanced. But the pairs in use nearly form a forest, and on a
forest the best loads follow from the leaves inwards: a server gives the step above it all the time
that it has left, and a step asks the server above it for the rest. A pair that closes a cycle keeps
the load that the search gave it. Bisection finds the highest throughput for which all this fits.
"""

from tdccp.methods.search.tables import FOREST, ROSTER, TEAM, Record, Tables
from tdccp.model.tolerances import MILP_ERROR, ROUNDING, SAME
from tdccp.runtime.compilation import inner

_CYCLE, TO_SERVER, TO_STEP = range(3)
_NOISE = ROUNDING / 10
_HALVINGS = 28


@inner
def record_if_better(tables: Tables, end: int) -> None:
    """Make the teams the best plan if they have more throughput, or if thrifty, less outlay.

    `end` is the length of their forest, from `span`.
    """
    state = tables.state[0]
    low, high = state.best * (1 + MILP_ERROR), state.ceiling
    if state.thrifty:
        if not _draft_plan(tables, end, state.best):
            return
        outlay = 1 - tables.servers[-1].spare
        for step in tables.steps:
            outlay += state.fee * step.size
        if outlay > state.outlay * (1 - MILP_ERROR):
            return
        state.outlay = outlay
    else:
        goal = low
        for halving in range(_HALVINGS + 1):
            if _draft_plan(tables, end, goal):
                low = goal
            elif halving == 0:
                return
            else:
                high = goal
            goal = (low + high) / 2 if halving + 1 < _HALVINGS else low
        state.best = low
    for pair in tables.pairs:
        pair.best = pair.draft if pair.load > 0 else 0.0


@inner
def span(tables: Tables) -> int:
    """List a spanning forest, breadth first, and return its length. A root j stands as -1 - j."""
    state, end = tables.state[0], 0
    state.visit += 2
    for at in range(state.servers):
        if tables.servers[at].visit < state.visit - 1:
            root = at
            # Only a root can have idle time. With shared limits it matters who that is.
            if state.limits:
                root = _grow(tables, at, end, state.visit - 1)[1]
            end = _grow(tables, root, end, state.visit)[0]
    state.effort += 4 * end
    return end


@inner
def _grow(tables: Tables, root: int, end: int, visit: int) -> tuple[int, int]:
    """Add one tree. Returns the forest's new length and the tree's least loaded server."""
    lists, servers, idlest, head = tables.lists, tables.servers, root, end
    servers[root].visit = visit
    lists[FOREST, end] = -1 - root
    end += 1
    while head < end:
        edge = lists[FOREST, head]
        head += 1
        if edge < 0 or tables.pairs[edge].branch == TO_SERVER:
            at = root if edge < 0 else tables.pairs[edge].server
            if servers[at].load < servers[idlest].load:
                idlest = at
            for seat in range(servers[at].first, servers[at].first + servers[at].size):
                pair = tables.pairs[lists[ROSTER, seat]]
                if tables.steps[pair.step].visit != visit:
                    tables.steps[pair.step].visit = visit
                    pair.branch = TO_STEP
                    lists[FOREST, end] = lists[ROSTER, seat]
                    end += 1
            continue
        step = tables.steps[tables.pairs[edge].step]
        for place in range(step.first, step.first + step.size):
            pair = tables.pairs[lists[TEAM, place]]
            if servers[pair.server].visit != visit:
                servers[pair.server].visit = visit
                pair.branch = TO_SERVER
                lists[FOREST, end] = lists[TEAM, place]
                end += 1
            elif lists[TEAM, place] != edge:
                pair.branch = _CYCLE
    return end, idlest


@inner
def _draft_plan(tables: Tables, end: int, goal: float) -> bool:
    """Draft loads for a throughput of `goal`, and tell whether they fit."""
    state = tables.state[0]
    for at in range(state.servers, len(tables.servers)):
        tables.servers[at].spare = 1.0
    for step in tables.steps:
        if step.size == 0 and step.demand > 0:
            return False
    if not draft_trees(tables, 0, end, goal):
        return False
    overrun = 0.0
    for at in range(state.servers, len(tables.servers) - state.thrifty):
        overrun = max(overrun, -tables.servers[at].spare)
    return overrun <= _NOISE


@inner
def draft_trees(tables: Tables, first: int, end: int, goal: float) -> bool:
    """The same for the trees in a stretch of the forest, and without the shared limits."""
    state = tables.state[0]
    state.effort += 2 * (end - first)
    for at in range(first, end):
        edge = tables.lists[FOREST, at]
        tables.servers[-1 - edge if edge < 0 else tables.pairs[edge].server].spare = 1.0
    for at in range(first, end):
        edge = tables.lists[FOREST, at]
        if edge < 0 or tables.pairs[edge].branch != TO_STEP:
            continue
        step = tables.steps[tables.pairs[edge].step]
        step.need = goal * step.demand
        for place in range(step.first, step.first + step.size):
            pair = tables.pairs[tables.lists[TEAM, place]]
            if pair.branch == _CYCLE:
                load = min(max(pair.load * goal / state.target, pair.least), pair.most)
                _draft(state, tables.servers, pair, step, load)
    for at in range(end - 1, first - 1, -1):
        edge = tables.lists[FOREST, at]
        if edge < 0:
            if tables.servers[-1 - edge].spare < -_NOISE:
                return False
            continue
        pair = tables.pairs[edge]
        server, step = tables.servers[pair.server], tables.steps[pair.step]
        load = max(step.need * pair.slowness, pair.least)
        if pair.branch == TO_SERVER:
            load = min(load, pair.most, server.spare)
        if load > pair.most + _NOISE or load < pair.least * (1 - SAME) - _NOISE:
            return False
        _draft(state, tables.servers, pair, step, load)
    return True


@inner
def _draft(state: Record, servers: Record, pair: Record, step: Record, load: float) -> None:
    pair.draft = load
    servers[pair.server].spare -= load
    for limit in range(state.limits):
        servers[pair.rows[limit]].spare -= load * pair.uses[limit]
    step.need -= load * pair.speed
