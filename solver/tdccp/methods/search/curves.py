"""Price curves: what a pair pays for each load, and the most that a server can earn from them.

A curve is 0 at no load, never falls, and is straight between the points of an even grid. Loads are
fractions of the time that pins leave a server. `curves[server, line]` holds a curve's points. A
pair that has been in a cheapest team gets a line of its own, and all others share line 0.

A server earns most with every load on the grid: with two loads off it, one could grow as the other
shrinks at no loss. So its earnings are a knapsack problem, solved by dynamic programming.
"""

from typing import Any

from tdccp.runtime.compilation import inner
from tdccp.tuning.bounds import CURVES


@inner
def price_at(curve: Any, load: float) -> float:
    cell, part = _cell_of(curve, load)
    return float(curve[cell] + part * (curve[cell + 1] - curve[cell]))


@inner
def count_at(counts: Any, load: float) -> None:
    """Count one pair at a load, split between the points on either side as its price is."""
    cell, part = _cell_of(counts, load)
    counts[cell] += 1 - part
    counts[cell + 1] += part


@inner
def _cell_of(curve: Any, load: float) -> tuple[int, float]:
    cells = len(curve) - 1
    cell = min(int(load * cells), cells - 1)
    return cell, load * cells - cell


@inner
def most_earned(curves: Any, lines: int, best: Any, excess: Any, copies: int) -> float:
    """The most that one server can earn. The loads that earn it are taken off `excess`, once for
    each of its `copies`.

    `best[line, room]` becomes the most that the lines up to that one pay for `room` cells of time.
    Line 0 can be used any number of times, and each other line once.
    """
    cells = curves.shape[1] - 1
    for line in range(lines):
        before = max(line - 1, 0)
        for room in range(cells + 1):
            most = best[before, room] if line else 0.0
            for taken in range(1, room + 1):
                most = max(most, best[before, room - taken] + curves[line, taken])
            best[line, room] = most
    line, room = lines - 1, cells
    while room > 0:
        before, taken = max(line - 1, 0), 0 if line else 1
        while best[before, room - taken] + curves[line, taken] < best[line, room]:
            taken += 1
        excess[line, taken] -= copies
        line, room = before, room - taken
    return float(best[lines - 1, cells])


@inner
def bend(curve: Any, trend: Any, pace: float, tilt: float, factor: float) -> None:
    """Raise a curve where steps want more than the server offers, and lower it elsewhere.

    `trend` is that excess at each point. It moves the point itself and, more smoothly, the slope
    of every cell up to it. `tilt` is added to all slopes, and `factor` then scales the whole.
    """
    cells, beyond, rise = len(curve) - 1, 0.0, 0.0
    for point in range(1, cells + 1):
        beyond += trend[point]
    for point in range(1, cells + 1):
        rise += (CURVES.slope_step * beyond + CURVES.tilt_step * tilt) / cells
        beyond -= trend[point]
        moved = curve[point] + pace * (rise + CURVES.point_step * trend[point])
        curve[point] = max(moved * factor, curve[point - 1])
