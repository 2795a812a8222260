"""Drive the compiled annealing in short slices, so that it can report and stop."""

from dataclasses import replace

import numpy as np

from tdccp.arrays import Floats, Mask
from tdccp.lp.formulation import polish
from tdccp.lp.program import trimmed
from tdccp.methods.search.annealing import anneal, resume
from tdccp.methods.search.packing import Packer, empty_pool
from tdccp.methods.search.portfolio import Lane, Standing
from tdccp.methods.search.tables import Tables, build_tables, crowding
from tdccp.methods.search.units import BITS, TRIMMING, loads
from tdccp.model.constraints import BUDGET
from tdccp.model.pairs import Pairs, settle, spread
from tdccp.model.tolerances import ROUNDING
from tdccp.runtime.control import Control
from tdccp.tuning.search import COOLING, CYCLES, LIVELY_COOLING, TIE_COOLING, Cooling, Schedule


class Walker:
    """One line of search: cycles of cooling, each longer than the last."""

    def __init__(
        self,
        pairs: Pairs,
        first: Standing,
        granularity: float,
        seed: tuple[int, int],
        warm: bool = False,
    ) -> None:
        """A `warm` walker takes the first plan to be a good one."""
        self.pairs, self.scale, self.refining = pairs, first.bound, warm
        self.random = np.random.default_rng(seed)
        tables = build_tables(pairs, self.scale, pairs.shared)
        _cap_teams(pairs, tables, first.shares)
        self.tables = tables._replace(pool=empty_pool(tables))
        self.state = state = self.tables.state[0]
        state["random"] = self.random.integers(2**62)
        state["granularity"] = trimmed(granularity * self.scale, BITS)
        state["best"] = trimmed(first.throughput / self.scale, BITS)
        state["target"] = state["best"] if warm else (1 + state["best"]) / 2
        self.tables.pairs["best"] = loads(pairs, first.shares)
        self.unit = CYCLES.first_effort * sum(pairs.problem.rates.shape)
        self.length = CYCLES.growth ** (seed[1] % 2 / 2)
        self.packer = Packer(pairs, self.tables, self.random)
        resume(self.tables)

    def anchor(self, worths: Floats, tolls: Floats) -> None:
        """Have the prices start from, and keep drifting back to, these of `lagrangian.Pricer`."""
        servers, prices = self.tables.servers, np.append(worths, tolls)
        prices *= servers["value"].sum() / prices.sum()
        mixed = CYCLES.trust * prices + (1 - CYCLES.trust) * servers["value"]
        servers["price"] = servers["anchor"] = mixed

    def cycle(self, lane: Lane) -> None:
        """Cool once, pack the trees met so far, and end with an LP on the best plan's pairs.

        Each better plan is posted.
        """
        state, before = self.state, self.state["best"]
        state["ceiling"] = trimmed(lane.bound / self.scale, BITS)
        effort = self.unit * self.length / (2 if self.refining else 1)
        self._anneal(lane, effort)
        self._pack(lane, effort / CYCLES.effort_per_second)
        if state["best"] > before and not lane.over:
            shares = polish(self.pairs, best_shares(self.pairs, self.tables), lane.control)
            lane.spend(1e-3 + 1e-5 * np.count_nonzero(shares))
            lane.post_plan(shares)
        if not self.refining:
            growth = CYCLES.growth if self.length < CYCLES.long else CYCLES.late_growth
            self.length = min(self.length * growth, CYCLES.longest)
        self.refining = False

    def _anneal(self, lane: Lane, effort: float) -> None:
        state, stages = self.state, max(CYCLES.stages, int(effort / CYCLES.stage_effort))
        heat, haste = self.random.lognormal(0, CYCLES.jitter, 2)
        gap = max(1 - state["best"] / state["ceiling"], ROUNDING) / crowding(self.tables)
        depth = np.interp(np.log(gap), np.log(CYCLES.gaps), CYCLES.depths)
        size = sum(self.pairs.problem.rates.shape) * crowding(self.tables)
        lively = self.random.random() < np.interp(size, CYCLES.lively_sizes, CYCLES.lively_shares)
        cooling = LIVELY_COOLING if lively else COOLING
        for progress in np.linspace(CYCLES.refining * self.refining, depth, stages):
            if lane.over:
                return
            best, spent = state["best"], state["effort"]
            _cool(self.tables, cooling, progress, heat, haste)
            anneal(self.tables, spent + effort / stages)
            lane.spend((state["effort"] - spent) / CYCLES.effort_per_second + 1e-4)
            if state["best"] > best:
                lane.post_plan(best_shares(self.pairs, self.tables))
            self.packer.make_room()

    def _pack(self, lane: Lane, cooling_seconds: float) -> None:
        pairs, state = self.pairs, self.state
        for found in self.packer.plans(lane, cooling_seconds):
            if not pairs.fit_at_least(found > 0):
                continue
            shares = _shares_of(pairs, found)
            lane.post_plan(shares)
            if (reach := trimmed(pairs.throughput(shares) / self.scale, BITS)) > state["best"]:
                state["best"], self.tables.pairs["best"] = reach, loads(pairs, shares)

    def strained_steps(self, count: int) -> Mask:
        """The steps whose servers have lately been dearest for their worth."""
        pairs, servers, load = self.pairs, self.tables.servers, self.tables.pairs["best"]
        paid = pairs.by_step(load * servers["pressure"][pairs.server])
        worth = pairs.by_step(load * servers["value"][pairs.server])
        strain = paid / np.maximum(worth, 1e-300) * (pairs.problem.visits > 0)
        return np.argsort(np.argsort(-strain, kind="stable")) < count


def _cap_teams(pairs: Pairs, tables: Tables, shares: Floats) -> None:
    """With no limit, balancing would spread each step thinly over hundreds of servers."""
    rows, steps = tables.pairs, tables.steps
    capacity = np.maximum(pairs.by_step(rows["speed"] * rows["most"]), 1e-300)
    needed = np.ceil(trimmed((steps["last"] - steps["first"]) / capacity, 16))
    enough = np.maximum(2 * needed + 3, pairs.by_step(shares > 0))
    steps["places"] = np.minimum(steps["places"], enough)


def _cool(
    tables: Tables, cooling: Cooling, progress: float, heat: float = 1, haste: float = 1
) -> None:
    """Set the search for a point from 0 to 1 in a cycle.

    `heat` and `haste` scale the temperature and the price step.
    """
    state = tables.state[0]
    servers, steps = int(state["servers"]), len(tables.steps)

    def now(schedule: Schedule, direction: int = 1) -> float:
        by_crowding = crowding(tables) ** (direction * schedule.crowding)
        return float(schedule.first * schedule.change**progress * by_crowding)

    haste *= (cooling.calm_size / (servers + steps + 1)) ** 0.25
    state["temperature"] = heat * now(cooling.temperature, -1)
    state["stiffness"] = now(cooling.stiffness)
    state["price_step"] = min(haste * now(cooling.price_step), cooling.most_price_step)
    state["easing"] = max(now(cooling.easing, -1), cooling.least_easing)
    state["floor"] = min(now(cooling.floor), cooling.most_floor)
    state["wall"], state["pull"] = now(cooling.wall, -1), cooling.pull
    state["ambition"] = min(now(cooling.ambition), cooling.most_ambition)


def best_shares(pairs: Pairs, tables: Tables) -> Floats:
    """The best plan in the tables, as exactly feasible shares."""
    return _shares_of(pairs, tables.pairs["best"])


def _shares_of(pairs: Pairs, load: Floats) -> Floats:
    chosen = pairs.only(used := load > 0)
    return spread(settle(chosen, load[used] * pairs.problem.availability[chosen.server]), used)


def economise(pairs: Pairs, shares: Floats, held: Mask, control: Control) -> Floats:
    """Anneal at the plan's throughput for lower cost or, if nothing costs, fewer assignments.

    The teams that work on the `held` servers stay as they are. The result needs polishing.
    """
    cost = float(pairs.cost @ shares)
    # The present cost takes the budget's place as the last row, whose load is then lowered.
    limits = [rows for rows in pairs.shared if rows.limit != BUDGET]
    limits.append(replace(pairs.rows(BUDGET), cap=np.array([cost])))
    tables = build_tables(pairs, pairs.throughput(shares), limits)
    state, servers, steps, used = tables.state[0], tables.servers, tables.steps, shares > 0
    state["thrifty"] = 1
    state["best"] = state["target"] = state["ceiling"] = 1 - TRIMMING
    state["fee"] = 1e-7 if cost else CYCLES.tie_fee
    state["outlay"] = (cost > 0) + state["fee"] * used.sum()
    tables.pairs["best"] = loads(pairs, shares)
    tables.pairs["pinned"] |= used & held[pairs.server]
    frozen = pairs.by_step(used & held[pairs.server]) > 0
    steps["places"][frozen] = pairs.by_step(used)[frozen]
    servers["slots"][: len(held)][held] = pairs.by_server(used)[held]
    servers["price"] = 0.1 * servers["value"]
    resume(tables)
    # Money has one price throughout, whatever is spent.
    money = servers[-1]
    for name in ("price", "value", "floor", "stiffness", "margin"):
        money[name] = CYCLES.tie_money * (len(held) + 1)
    money["knee"], money["energy"] = 1e9, money["floor"] * money["load"]

    effort = min(CYCLES.tie_effort * (len(servers) + len(steps)), CYCLES.most_tie_effort)
    for progress in np.linspace(0, 1, CYCLES.stages):
        if not control.expired():
            _cool(tables, TIE_COOLING, progress)
            anneal(tables, state["effort"] + effort / CYCLES.stages)
    return best_shares(pairs, tables)
