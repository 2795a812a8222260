"""The bounds behind `auto`, and when each is tried. Effort and units are as in `search`."""

from typing import NamedTuple

from tdccp.tuning import checked


class Pricing(NamedTuple):
    """The subgradient method of the Lagrangian bounds."""

    rounds: int = 1_000
    rough_rounds: int = 150
    rough_seconds: float = 0.3
    """After these rounds, or else these nominal seconds, the prices can guide the annealing."""
    rough_pairs: int = 500_000
    """With more pairs, the tables take too much memory for every core to find those prices."""
    half_life: float = 150
    """The rounds in which the step size halves."""
    price_step: tuple[float, float] = 0.25, 0.002
    """For the prices of time: the step size that decays, and the one that stays."""
    reward_step: tuple[float, float] = 0.03, 3e-4
    """The same for the rewards of the knapsack bound."""
    smoothing: float = 0.3
    """The weight of the newest subgradient in the direction taken."""
    most_shortage: float = 3
    """A shortage counts as at most this many times the supply."""
    longest_stride: float = 0.05
    """The most by which one round tries to lower the bound."""
    team_nodes: int = 600
    """Nodes in the search for a step's cheapest team, after which a bound on it must do."""
    knapsack_nodes: int = 2_000
    """The same for a server's knapsack."""
    few_steps: int = 25
    """With more steps for each server than this, whole steps pack as well as fractions do."""
    shared_value: float = 0.3
    """The most that a row of a shared limit is first priced at, for each server."""
    effort_per_second: float = 1.5e8
    most_effort: float = 3e7
    """Pricing is left out where a round would take more."""


class Curves(NamedTuple):
    """The bound from price curves."""

    few_steps: float = 3
    """With more steps for each server than this, plain prices prove about as much."""
    most_pairs: int = 100_000
    most_effort: float = 3e7
    """With more pairs, or a greater sum of the squares of each step's, a round takes too long."""
    cells: int = 12
    """The straight pieces in a curve. More prove a little more, and take longer."""
    lines: int = 8
    """The most curves for one server."""
    rounds: int = 800
    patience: int = 200
    """It ends early after this many rounds without a lower bound."""
    half_life: float = 200
    """The rounds in which the pace halves, from 1."""
    least_pace: float = 0.02
    point_step: float = 0.01
    """At a pace of 1, the step of one point on a curve, as a fraction of the server's worth."""
    slope_step: float = 0.02
    """The same for the slopes up to that point."""
    tilt_step: float = 0.01
    """And for all of a server's slopes, by its whole overload."""
    row_step: float = 0.01
    """The step of a slot's or a shared row's price, as a fraction of it."""
    rescaling: float = 0.3
    """The power of the supply's worth by which a round divides all prices."""
    averaging: float = 0.03
    """The weight of the newest round in the mean prices, with which bounds are proven."""
    aim: float = 0.002
    """The rounds aim this fraction below the bound."""
    proof_rounds: int = 20
    """Rounds between two attempts at a proof."""
    strides: tuple[float, float] = 1e-4, 0.01
    """The least and the most by which an attempt tries to lower the bound."""
    boldness: float = 0.8
    """After a proof, the next stride is this fraction of the margin by which it held."""
    tolerance: float = 1e-4
    """The fraction of its cost by which the search for a team may at first miss the cheapest."""
    quick_nodes: int = 100
    """The nodes after which that has doubled, in a round."""
    proof_nodes: int = 1_200_000
    """The same in a proof, shared out among the steps."""
    overrun: int = 30
    """After this many times those nodes, the bound at the root must do."""
    wage_strides: tuple[float, float] = 0.002, 0.3
    """The least and the most by which one search changes a step's price of work."""
    wage_factors: tuple[float, float] = 1.5, 0.4
    """That stride's factor while its direction holds, and when it turns."""
    wages: tuple[float, float] = 1e-9, 1e3
    """The range of that price. A higher one would drown the costs in rounding."""
    batch_pairs: int = 50_000
    """Pairs times rounds between two looks at the clock."""
    effort_per_second: float = 1.8e8


class Proofs(NamedTuple):
    """Branch and bound beside the annealing."""

    provable_pairs: int = 700
    """Up to this many pairs, branch and bound on the whole problem is the best use of a core."""
    hopeful_gap: float = 0.005
    """With a wider gap it takes seconds, so it is not begun if there is no time limit."""
    annealing_first: float = 1.0
    """Nor before this many nominal seconds, in which that core's own annealing does more good."""
    curves_wait: float = 5e-4
    """A lone core first anneals for about as long as price curves take: this much for each pair."""
    wide_gap: float = 0.012
    high_goal: float = 0.6
    """In a gap wider than that, its goal lies this far from the plan towards the bound."""
    lp_pairs: int = 50_000
    """Past this many pairs, prices take the place of the LP."""
    lp_rows: int = 1_200
    """Or past this many servers and steps."""
    cores: tuple[int, ...] = 4, 10
    """The numbers of strained steps that are solved on their own."""
    core_nodes: int = 30
    core_pairs: int = 1_500
    """A core with more pairs is not tried."""
    probes: tuple[float, ...] = 0.5, 0.8, 0.2, 0
    """Where in the gap, from the plan to the bound, goals are set for identical servers."""
    first_probe_seconds: float = 0.25
    """The nominal time for each in the first turn."""
    nearly: float = 7e-4
    """A gap that may close once the bounds aim at the best plan itself."""
    restart_gain: float = 1.003
    """Branch and bound starts again when the annealing has gained this factor."""


PRICING, CURVES, PROOFS = checked(Pricing()), checked(Curves()), checked(Proofs())
