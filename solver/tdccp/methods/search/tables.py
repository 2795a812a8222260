"""The problem and the state of the annealing as arrays of records, for compiled code.

All figures are in the terms of `units`. The method is an augmented Lagrangian: limits on counts and
on single shares always hold, while limits on sums may be passed at a price. The `servers` table has
a record for each priced row: first the real servers, then the rows of the shared limits, whose
load is the fraction of the cap in use.

A pair is in use if its `load` is above 0. It is then listed once in its step's TEAM and once in its
server's ROSTER, and its load is included in that of its server and of its shared rows. A move under
trial changes only those rows' records and `members`; `teams.keep` or `teams.undo` ends it.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tdccp.methods.search.units import SharedRows, all_but_one, loads, server_values, speeds
from tdccp.model.constraints import SHARED_LIMITS, Rows
from tdccp.model.pairs import Pairs
from tdccp.tuning.search import SWEEPS

Record = Any
"""One row of a table. Writing to it writes to the table."""


def record(floats: str, integers: str = "", shared: bool = False) -> np.dtype[np.void]:
    """With `shared`, the record also has `rows` and `uses`, as in `SharedRows`."""
    fields: list[Any] = [(name, "f8") for name in floats.split()]
    fields += [(name, "i8") for name in integers.split()]
    if shared:
        fields += [("rows", "i8", len(SHARED_LIMITS)), ("uses", "f8", len(SHARED_LIMITS))]
    return np.dtype(fields, align=True)


def fill_shared(records: Any, shared: SharedRows, first_row: int) -> None:
    """Enter each pair's shared rows, which are numbered from `first_row`."""
    records["rows"][:, : len(shared.rows)] = first_row + shared.rows.T
    records["uses"][:, : len(shared.rows)] = shared.uses.T


PAIR = record("speed slowness least most load best draft", "server step pinned branch", shared=True)
"""`slowness` is 1 / `speed`. `least` and `most` bound the `load` of a pair in use. `best` is the
load in the best plan, `draft` the load in a plan under test, and `branch` the pair's place in the
spanning forest."""

SERVER = record(
    "load energy floor knee stiffness wall price value anchor pressure margin "
    "old_load old_energy spare",
    "count slots first size stamp old_count visit",
)
"""`energy`, `floor`, `knee`, `stiffness`, `wall` and `price` are explained in `teams`. `value` is a
fixed guess at the price, `anchor` a better one to which it drifts, and `pressure` its running mean.
`margin` is the slope of the energy before the move under trial. `size` counts the server's steps
before that move and `count` in it; `slots` is the most allowed. `stamp` is that of the last move to
touch it, which saved the `old_` fields."""

STEP = record(
    "demand level short fine new_level new_short others reach need",
    "first last size places listed stamp new_first new_last visit",
)
"""`demand` is 1 if the step is visited. Its pairs run from `first` to `last`, and its team has
`size` of at most `places`. `level` is the price of more work, `short` the work beyond its team, and
`fine` the energy for each unit of that. `others` is the most work that a team one short of full can
do. Its shortlist has `listed` pairs, at most `reach` dearer than the team. The `new_` fields belong
to the move under trial."""

SEGMENT = record("start slope room work", "member free")
"""A stretch of a member's work over which its marginal energy is linear, for water-filling."""
MEMBER = record("load", "pair")
STATE = record(
    "target best ceiling granularity fee outlay change effort "
    "temperature stiffness floor price_step easing ambition wall pull",
    "servers limits random stamp touched members chained sweeps visit thrifty pooled",
)
"""The search aims at the throughput `target`, between the `best` so far and the bound `ceiling`. A
`thrifty` search instead holds the throughput and lowers the `outlay`: the load of the last shared
row, and a `fee` for each assignment. `change` is the energy of the move under trial. `servers` and
`limits` count the real servers and the shared limits. `tuning.search.Cooling` explains the rest."""

TEAM, ROSTER, SHORTLIST, TOUCHED, CHAIN, FOREST = range(6)


TREE = record("low high", "key size links")
"""A tree in the pool has `size` servers and steps, which its `key` identifies, and `links` pairs.
Its throughput is `high`, and `low` was that of the best plan when it was found."""


class Pool(NamedTuple):
    """Each table but the last has a line for each tree. `state.pooled` of them are filled."""

    trees: Any
    rows: Any
    """The tree's servers and steps. Steps are numbered on from the servers."""
    pairs: Any
    loads: Any
    """Trees x 2 x pairs: for the low and the high throughput."""
    seen: Any
    """A hash table of the sets of pairs met lately, which need no second look."""


class Tables(NamedTuple):
    state: Any
    pairs: Any
    servers: Any
    steps: Any
    lists: Any
    """Rows of positions: each step's TEAM and SHORTLIST, and each server's ROSTER, begin at its
    `first`. TOUCHED and CHAIN hold the servers and steps of the move under trial."""
    pair_at: Any
    """Servers x steps: the position of the pair, or -1."""
    segments: Any
    members: Any
    """The new teams of the move under trial."""
    pool: Pool


def build_pool(trees: int, width: int) -> Pool:
    """Room for this many trees, each of at most `width` servers and steps."""
    rows, pairs = np.zeros((2, trees, width), dtype=np.int32)
    seen = np.zeros(2 * trees + 1, dtype=np.int64)
    return Pool(np.zeros(trees, TREE), rows, pairs, np.zeros((trees, 2, width), np.float32), seen)


def build_tables(pairs: Pairs, scale: float, limits: Sequence[Rows]) -> Tables:
    """Tables under these shared limits, with no plan in them yet and no room for trees."""
    problem, count, shared = pairs.problem, len(pairs), SharedRows(pairs, limits)
    server_count, step_count = problem.rates.shape
    rows = np.zeros(count, PAIR)
    rows["server"], rows["step"], rows["pinned"] = pairs.server, pairs.step, pairs.pinned > 0
    rows["speed"] = speeds(pairs, scale)
    rows["slowness"] = 1 / rows["speed"]
    rows["least"], rows["most"] = loads(pairs, pairs.least), loads(pairs, pairs.most)
    fill_shared(rows, shared, server_count)

    servers = np.zeros(server_count + shared.count, SERVER)
    real, offered = servers[:server_count], pairs.by_server(np.ones(count))
    real["first"] = np.cumsum(offered) - offered
    real["slots"] = np.minimum(pairs.open_slots + pairs.by_server(pairs.pinned > 0), step_count)
    servers["value"] = np.append(server_values(pairs), shared.values(SWEEPS.shared_value))
    servers["price"] = servers["anchor"] = servers["value"]

    steps, starts = np.zeros(step_count, STEP), pairs.step_starts()
    steps["first"], steps["last"], steps["places"] = starts[:-1], starts[1:], pairs.team_sizes
    steps["demand"], steps["reach"] = problem.visits > 0, 0.2
    steps["others"] = all_but_one(pairs, rows["speed"] * rows["most"])

    state = np.zeros(1, STATE)
    state["servers"], state["limits"] = server_count, len(limits)
    pair_at = np.full(problem.rates.shape, -1, dtype=np.int64)
    pair_at[pairs.server, pairs.step] = np.arange(count)
    lists = np.zeros((6, count + len(servers) + step_count), dtype=np.int64)
    scratch = np.zeros(2 * server_count + 2, SEGMENT), np.zeros(count, MEMBER)
    return Tables(state, rows, servers, steps, lists, pair_at, *scratch, build_pool(0, 0))


def crowding(tables: Tables) -> float:
    """Steps for each server, or 1 if there are fewer."""
    return max(1, len(tables.steps) / int(tables.state[0]["servers"]))
