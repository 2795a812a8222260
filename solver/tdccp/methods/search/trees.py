"""The trees of a plan, and a pool of those that the annealing has passed through.

The pairs in use link servers and steps into small groups, which nearly always are trees. A tree
needs nothing from the others, so it has a throughput of its own. The annealing seldom has all its
trees in good order at once, but `packing` can put a plan together from trees of different moments.
"""

from tdccp.methods.search.forest import TO_SERVER, TO_STEP, draft_trees
from tdccp.methods.search.tables import FOREST, TEAM, Tables
from tdccp.model.tolerances import MILP_ERROR
from tdccp.runtime.compilation import inner
from tdccp.tuning.search import PACKING

_HALVINGS = 12


@inner
def pool_trees(tables: Tables, end: int) -> None:
    """Add the forest's new trees to the pool, if they beat the best plan and there is room."""
    state, first = tables.state[0], 0
    for last in range(1, end + 1):
        if last < end and tables.lists[FOREST, last] >= 0:
            continue
        if state.pooled < len(tables.pool.trees) and 1 < last - first <= tables.pool.rows.shape[1]:
            _pool_tree(tables, first, last)
        first = last


@inner
def _pool_tree(tables: Tables, first: int, last: int) -> None:
    state, pool = tables.state[0], tables.pool
    tree, rows, members = (
        pool.trees[state.pooled],
        pool.rows[state.pooled],
        pool.pairs[state.pooled],
    )
    rows[0] = -1 - tables.lists[FOREST, first]
    tree.size, tree.links, tree.key, mark = last - first, 0, _scrambled(rows[0]), 0
    largest = 0
    state.effort += 2 * tree.size
    for place in range(1, tree.size):
        pair = tables.pairs[tables.lists[FOREST, first + place]]
        rows[place] = pair.server if pair.branch == TO_SERVER else state.servers + pair.step
        tree.key += _scrambled(rows[place])
        if pair.branch == TO_STEP:
            step = tables.steps[pair.step]
            largest = max(largest, step.size)
            if tree.links + step.size > len(members):
                return
            for seat in range(step.first, step.first + step.size):
                members[tree.links] = tables.lists[TEAM, seat]
                mark += _scrambled(members[tree.links])
                tree.links += 1
    too_large = tree.size > max(PACKING.tree_size, largest + PACKING.beside_team)
    if too_large or pool.seen[mark % len(pool.seen)] == mark:
        return
    pool.seen[mark % len(pool.seen)] = mark
    tree.low = state.best * (1 + MILP_ERROR)
    if _store_loads(tables, first, last, tree.low, 0):
        tree.high = _throughput(tables, first, last)
        state.pooled += _store_loads(tables, first, last, tree.high, 1)


@inner
def _store_loads(tables: Tables, first: int, last: int, goal: float, line: int) -> bool:
    """Give the pool's next tree its loads for this throughput. False if they do not fit."""
    pool, at = tables.pool, tables.state[0].pooled
    if not draft_trees(tables, first, last, goal):
        return False
    for link in range(pool.trees[at].links):
        pool.loads[at, line, link] = tables.pairs[pool.pairs[at, link]].draft
    return True


@inner
def _throughput(tables: Tables, first: int, last: int) -> float:
    """That of a tree which beats the best plan, by bisection, up to the ceiling."""
    low, high = tables.state[0].best * (1 + MILP_ERROR), tables.state[0].ceiling
    if draft_trees(tables, first, last, high):
        return float(high)
    for _ in range(_HALVINGS):
        goal = (low + high) / 2
        low, high = (goal, high) if draft_trees(tables, first, last, goal) else (low, goal)
    return float(low)


@inner
def _scrambled(number: int) -> int:
    """A hash, whose sum over a set of numbers all but identifies the set."""
    number = (number + 1) * 6364136223846793005
    number = (number ^ (number >> 31)) * 1442695040888963407
    return number ^ (number >> 29)
