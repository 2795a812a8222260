"""A bound for unsplit steps, which knows that a server can only take whole steps.

Each step offers a reward, and each server fills its time with the most rewarding steps. A plan
collects every reward, so if the servers together cannot, then no plan reaches the target. This is
the Lagrangian relaxation of the generalised assignment problem; `lagrangian` has the data layout.
"""

from typing import Any

from tdccp.methods.search.pricing import step_size
from tdccp.model.tolerances import ROUNDING
from tdccp.runtime.compilation import inner, kernel
from tdccp.tuning.bounds import PRICING


@kernel
def reward_steps(
    tables: Any, rows: Any, bound: float, goal: float, stride: float, first: int, last: int
) -> tuple[float, float, int]:
    """Rounds of the subgradient method on the rewards, in the manner of `pricing.descend`."""
    parcels, order, starts, stack = tables
    rewards, takers, trend, effort = rows[0], rows[1], rows[2], 0
    for round_ in range(first, last):
        target, missed = max(bound * (1 - stride), goal), 0.0
        for step in range(len(rewards)):
            takers[step] = 0.0
            missed += rewards[step]
        for server in range(len(starts) - 1):
            count = _line_up(parcels, order, starts[server], starts[server + 1], rewards, stack)
            most, size, nodes = _pack(stack, count, (1 + 1e-12) / target)
            missed -= most
            effort += 5 * count + 4 * nodes
            for place in range(size):
                takers[stack[stack[place].best].step] += 1
        if missed > ROUNDING:
            bound, stride = target, min(2 * stride, PRICING.longest_stride)
            if bound <= goal:
                break
        elif round_ % 16 == 0:
            stride = max(stride / 2, 5e-4)
        pace, total = step_size(PRICING.reward_step, round_), 0.0
        for step in range(len(rewards)):
            trend[step] += PRICING.smoothing * (max(1 - takers[step], -3.0) - trend[step])
            rewards[step] *= 1 + pace * trend[step]
            total += rewards[step]
        for step in range(len(rewards)):
            rewards[step] /= total
    return bound, stride, effort


@inner
def _line_up(parcels: Any, order: Any, first: int, last: int, rewards: Any, stack: Any) -> int:
    """Copy a server's steps to the stack, best reward per time first. The order changes little."""
    for place in range(first, last):
        moved, at = order[place], place
        parcels[moved].worth = rewards[parcels[moved].step] / parcels[moved].time
        while at > first and parcels[order[at - 1]].worth < parcels[moved].worth:
            order[at] = order[at - 1]
            at -= 1
        order[at] = moved
    for place in range(first, last):
        item, parcel = stack[place - first], parcels[order[place]]
        item.time = parcel.time
        item.worth = parcel.worth
        item.step = parcel.step
    return last - first


@inner
def _pack(stack: Any, count: int, room: float) -> tuple[float, int, int]:
    """The most reward that fits, or a bound on it if the nodes run out; the steps taken; nodes."""
    best, size, depth, at = 0.0, 0, 0, 0
    stack[0].room = room
    stack[0].reward = 0.0
    for node in range(PRICING.knapsack_nodes):
        state = stack[depth]
        while at < count and stack[at].time > state.room:
            at += 1
        if at == count or state.reward + _fractional(stack, at, count, state.room) <= best:
            depth -= 1
            if depth < 0:
                return best, size, node
            at = stack[depth].chosen + 1
            continue
        state.chosen = at
        depth += 1
        stack[depth].room = state.room - stack[at].time
        stack[depth].reward = state.reward + stack[at].time * stack[at].worth
        at += 1
        if stack[depth].reward > best:
            best, size = stack[depth].reward, depth
            for place in range(depth):
                stack[place].best = stack[place].chosen
    return _fractional(stack, 0, count, room), size, PRICING.knapsack_nodes


@inner
def _fractional(stack: Any, first: int, count: int, room: float) -> float:
    """Dantzig's bound, over the steps that fit."""
    reward, left = 0.0, room
    for at in range(first, count):
        item = stack[at]
        if item.time <= room:
            reward += min(item.time, left) * item.worth
            left -= item.time
            if left <= 0:
                break
    return reward
