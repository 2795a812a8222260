"""The searches for goals and for what-if advice."""

from typing import NamedTuple

from tdccp.tuning import checked


class Goals(NamedTuple):
    first_look: float = 0.15
    """The share of the time for the highest throughput, which gives a start and its bound."""
    first_turn: float = 1.0
    """Seconds for the proof in the first round of a search. Each round doubles them."""
    servers_per_team: float = 2
    """Identical servers are planned by headcounts if there are this many to a team on average."""


class Lean(NamedTuple):
    """The lowest cost, and the fewest assignments."""

    whole_pairs: int = 5_000
    """With more pairs than this for each second of a turn, branch and bound would not get going."""
    part_seconds: float = 0.3
    """The time to plan a few steps afresh."""
    part_size: tuple[float, float, float] = 6, 1.15, 0.7
    """How many steps that is at first, and the factors after finishing in time, and not."""
    offered: int = 4
    """New servers offered to each step that is planned afresh."""
    noise: float = 0.25
    """The log-normal spread that varies which servers those are."""
    least_weight: float = 0.1
    """A step with nothing to gain is chosen this often, beside one with the average gain."""
    unrelated: float = 0.01
    """The weight of a step that shares no server with those chosen, beside one that shares one."""
    dive_rounds: int = 30


class Crews(NamedTuple):
    """Column generation for the fewest assignments."""

    least_pairs: int = 120
    most_pairs: int = 30_000
    """It serves plans between these sizes. Branch and bound settles smaller ones at once."""
    coarse_grid: int = 256
    """The parts in which a step's work is counted in seeking crews."""
    fine_grid: int = 1024
    """The same for the bound."""
    smoothing: float = 0.7
    """The weight of the best prices so far, against the master's own."""
    per_round: int = 2
    """The crews that each step adds in a round."""
    near: float = 0.5
    """It ends when the master is within so many assignments of the bound."""
    nodes: int = 200
    """The most that branch and bound may take to choose among the crews."""


class Training(NamedTuple):
    master_pairs: int = 10_000
    """The most pairs, over all its absences, that the master gets for each second of a turn."""
    small_pairs: int = 150
    """Up to this many pairs, an absence enters the master with its exact limits at once."""
    branched_pairs: int = 1_000
    """Up to this many, an absence that the quick search fails is tried by branch and bound."""
    patience: int = 10
    """Changes of one assignment in a row that may fail to help."""
    hard_time: tuple[float, ...] = 0.5, 0.7
    """The share of the time left for each round of full searches on absences that fall short."""
    step_weights: tuple[float, float] = 0.05, 20
    """The range of the weight of a step's undone work, where the average step has 1."""
    noise: float = 0.15
    """The log-normal spread that varies which pair is tried first."""
    displacing: float = 0.1
    """A pair that must displace another is expected to gain this much of what the prices say."""
    single_moves: int = 3
    """After these, many pairs are opened at once: quicker, but more people have to move."""
    copied_members: int = 16
    """Teams with up to this many members in all are planned as copied rows."""
    copied_factor: float = 1.5
    """So are those with up to this many members to a team."""
    first_offers: int = 2
    """On a large plan, each step is at first offered to this many teams."""
    least_slot: float = 0.1
    """The least share of the remaining time that one absence from a team may take."""


class Replanning(NamedTuple):
    solves: int = 20
    """The LPs that one improvement may take, once every step has somebody."""
    failed_swaps: int = 3


class Lifting(NamedTuple):
    """The re-solves that tell what a plan's limits cost."""

    turn: float = 0.4
    """The share of the remaining time that one of them may take."""
    search_seconds: float = 0.5
    """The most for one search among teams, or for profit."""
    profit_pairs: int = 2_000
    """With more pairs, none is made for profit, whose first LP cannot be cut short."""
    most_rows: int = 6
    """If a gain breaks more rows than this, the limit is named as a whole."""


class Advice(NamedTuple):
    base_time: float = 0.35
    """The plan's own share of the time: its gap hides every gain that is smaller."""
    held_seconds: float = 0.003
    """Kept back for each server, for its absence without re-planning."""
    most_held_seconds: float = 0.5
    """The most for one such absence."""
    first_seconds: float = 0.04
    """On a large plan, pivots alone do not suit a lost server or another budget."""
    apportioned_seconds: float = 1e-4
    """The first search with fewer assignments takes this for each pair, up to `least_seconds`."""
    most_slowdown: float = 5
    """On a busy computer that time is stretched, by at most this factor."""
    least_seconds: float = 0.3
    """A shorter search seldom proves anything."""
    headcount_seconds: float = 1.2
    """The same where headcounts prove most changes: a proof that is cut short is all lost."""
    rounds: int = 4
    """Each round gives the changes that are still open twice as long."""
    visible_move: float = 0.005
    """With no time limit, a certain change that grows by this much of the plan counts as a move."""
    first_plan_seconds: float = 0.05
    """For a change to which pivots cannot adapt the plan."""
    headcount_pairs: int = 150
    members_per_team: float = 2
    """With more pairs and no more members to a team than these, each member is planned singly."""
    lp_seconds: float = 0.2
    least_trainings: int = 250
    trainings_per_second: float = 25
    """Only as many of the most promising trainings are listed as the time may reach."""
    budget_shares: tuple[float, ...] = 1.1, 0.9, 1.05, 0.75, 1.2, 0.5, 1.5, 0.25
    """The budgets to try, as shares of what the plan spends, the most telling first."""
    counts: int = 7
    """How many totals of assignments to try."""


GOALS, LEAN, TRAINING = checked(Goals()), checked(Lean()), checked(Training())
CREWS = checked(Crews())
REPLANNING, LIFTING, ADVICE = checked(Replanning()), checked(Lifting()), checked(Advice())
