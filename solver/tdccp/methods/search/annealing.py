"""Simulated annealing on the teams, while prices on the servers' time steer it to balance.

A sweep rebalances every team, records the plan if it is the best so far, pools its trees, updates
the Lagrange multipliers and the target, and then tries a number of ejection chains. `tables` has
the layout.
"""

from tdccp.methods.search.chains import exponential, pick, try_chain
from tdccp.methods.search.forest import record_if_better, span
from tdccp.methods.search.tables import SHORTLIST, TEAM, Record, Tables
from tdccp.methods.search.teams import begin, energy, enrol, keep, marginal, reteam
from tdccp.methods.search.trees import pool_trees
from tdccp.model.tolerances import EXACT_GAP
from tdccp.runtime.compilation import inner, kernel
from tdccp.tuning.search import SWEEPS


@kernel
def resume(tables: Tables) -> None:
    """Go back to the best plan."""
    for server in tables.servers:
        server.load = 0.0
        server.size = server.count = 0
    for step in tables.steps:
        step.size = 0
    for at in range(len(tables.pairs)):
        pair = tables.pairs[at]
        pair.load = 0.0
        if pair.best > 0:
            enrol(tables, at, pair.best)
            tables.servers[pair.server].load += pair.best
            tables.servers[pair.server].count += 1
            for limit in range(tables.state[0].limits):
                tables.servers[pair.rows[limit]].load += pair.best * pair.uses[limit]


@kernel
def anneal(tables: Tables, until: float) -> None:
    """Sweep until the effort counted reaches `until`, or the best plan its ceiling."""
    state = tables.state[0]
    for server in tables.servers[: state.servers]:
        server.wall = state.wall * server.value
    for at in range(len(tables.servers) - state.thrifty):
        _reshape(state, tables.servers[at])
    while state.effort < until and (state.thrifty or state.best < state.ceiling * (1 - EXACT_GAP)):
        for at in range(len(tables.steps)):
            begin(state)
            reteam(tables, at, -1, -1, False)
            keep(tables)
            _set_fine(tables.steps[at], state.target)
        end = span(tables)
        record_if_better(tables, end)
        pool_trees(tables, end)
        _reprice(state, tables.servers)
        if state.sweeps % SWEEPS.shortlist_sweeps == 0:
            _shortlist(tables)
        state.sweeps += 1
        for _ in range(int(SWEEPS.moves * (state.servers + len(tables.steps) + 1))):
            leaving = pick(tables)
            if leaving >= 0:
                try_chain(tables, leaving, state.temperature * exponential(state))


@inner
def _set_fine(step: Record, target: float) -> None:
    """A lasting shortfall is fined ever more, until it pays to pass it on to another step."""
    fine = step.fine * target * (SWEEPS.fine_rise if step.short > 0 else SWEEPS.fine_fall)
    step.fine = min(max(fine, SWEEPS.least_fine), 1e7) / target


@inner
def _reshape(state: Record, server: Record) -> None:
    """Fit a record's energy to its price and to the present settings."""
    server.stiffness = state.stiffness * server.value
    server.floor = state.floor * server.value
    server.knee = 1 - (server.price - server.floor) / server.stiffness
    server.energy = energy(server, server.load)
    server.margin = marginal(server, server.load)


@inner
def _reprice(state: Record, servers: Record) -> None:
    """Move prices by the overload, and the target towards what the priced servers can bear."""
    priced, used, worth = 1e-12, 1e-12, 0.0
    for at in range(len(servers) - state.thrifty):
        server = servers[at]
        over = server.load - 1
        rise = state.price_step * server.stiffness * over * (1.0 if over > 0 else state.easing)
        rise += state.pull * (server.anchor - server.price)
        server.price = max(server.price + rise, server.floor)
        priced += server.price - server.floor
        used += (server.price - server.floor) * server.load
        worth += server.value - server.floor
    # Only the ratios of prices matter, so their sum is held at that of the values.
    factor = 1.0 if state.thrifty else min(worth / priced, 1.05)
    for at in range(len(servers) - state.thrifty):
        server = servers[at]
        server.price = server.floor + (server.price - server.floor) * factor
        server.pressure += 0.01 * (server.price - server.pressure)
        _reshape(state, server)
    state.effort += 3 * len(servers)
    if state.thrifty:
        return
    bearable = state.target * priced / used if priced > 1e-9 else state.ceiling
    aim = max(state.best * SWEEPS.least_lead, state.best + state.ambition * (bearable - state.best))
    if state.granularity > 0:
        aim = max(aim, 1 / max(1 / state.best - state.granularity, 1e-9))
    state.target = min(state.target + SWEEPS.target_step * (aim - state.target), state.ceiling)


@inner
def _shortlist(tables: Tables) -> None:
    """List the pairs that are fast enough for their step, and not much dearer than its team."""
    state = tables.state[0]
    for step in tables.steps:
        limit = 1e30 if step.short > 0 else 0.0
        for place in range(step.first, step.first + step.size):
            pair = tables.pairs[tables.lists[TEAM, place]]
            limit = max(limit, _work_price(state, tables.servers, pair))
        limit *= 1 + step.reach * exponential(state)
        needed = state.target * step.demand - step.others - step.short - 1e-9
        step.listed = 0
        for at in range(step.first, step.last):
            pair = tables.pairs[at]
            cheap = _work_price(state, tables.servers, pair) <= limit
            tables.lists[SHORTLIST, step.first + step.listed] = at
            step.listed += cheap & (pair.speed * pair.most >= needed)
        few = step.listed < step.size + SWEEPS.shortlist_length
        step.reach = min(step.reach * 1.2, 10.0) if few else max(step.reach / 1.2, 0.08)
    state.effort += len(tables.pairs)


@inner
def _work_price(state: Record, servers: Record, pair: Record) -> float:
    """The price of a unit of the pair's work. The server's anchor steadies its noisy price."""
    price = 0.6 * servers[pair.server].price + 0.4 * servers[pair.server].anchor
    for limit in range(state.limits):
        price += servers[pair.rows[limit]].price * pair.uses[limit]
    return float(price * pair.slowness)
