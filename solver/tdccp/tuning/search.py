"""The search behind `auto`: annealing, and the packing of its trees into plans.

The figures were found by experiment on generated plans. *Effort* counts the kernels' elementary
steps, and stands in for time so that results repeat. Energies and prices are in units of an average
server's time.
"""

from typing import NamedTuple

from tdccp.tuning import checked


class Choice(NamedTuple):
    """Which solver gets a plan of which size."""

    tiny_plan: int = 64
    """Up to this many pairs, branch and bound goes on however long it takes."""
    seconds_per_pair: float = 5e-7
    """Roughly what a step takes that cannot be interrupted, such as building the tables."""
    most_threads: int = 8


class Patience(NamedTuple):
    """When a search that was given no time limit ends."""

    least_seconds: float = 0.9
    factor: float = 1.2
    """It ends at the least seconds plus this multiple of the time of its last move."""
    plan_move: float = 1e-3
    """The gain in throughput that counts as a move."""
    bound_move: float = 5e-3
    """The same for the bound, which is worth less waiting."""


class Cycles(NamedTuple):
    """The lengths of the annealing's cycles of cooling."""

    effort_per_second: float = 1.2e8
    first_effort: float = 2.5e4
    """The effort of the first cycle, for each server and step."""
    growth: float = 1.8
    """Each cycle is this much longer than the last."""
    long: float = 4.0
    late_growth: float = 1.04
    """The growth once a cycle is that many first cycles long. The pool lasts from cycle to cycle,
    so from there on more cycles do as much good as longer ones, and lose less when time is up."""
    longest: float = 300
    """The longest cycle, in first cycles."""
    stages: int = 16
    """The fewest temperatures in a cycle."""
    stage_effort: float = 3e6
    """The most effort between two looks at the clock."""
    refining: float = 0.5
    """How far into the cooling a cycle begins if it is to keep the outline of an earlier plan."""
    jitter: float = 0.3
    """The log-normal spread of each cycle's temperature and price step."""
    gaps: tuple[float, float] = 0.004, 0.02
    """A narrow gap and a wide one, each divided by the steps for each server."""
    depths: tuple[float, float] = 1, 0.55
    """How far a cycle cools in them. In a wide gap, new trees matter more than a fine balance."""
    lively_sizes: tuple[float, float] = 50, 250
    """Servers plus steps, times the steps for each server, of a small plan and a large one."""
    lively_shares: tuple[float, float] = 0.75, 0
    """The share of their cycles that follow `LIVELY_COOLING`."""
    trust: float = 0.9
    """The weight of the Lagrangian prices in the anchors. The rest is the servers' values."""
    tie_effort: float = 3e4
    """The effort of the cycle that breaks ties, for each server and step."""
    most_tie_effort: float = 2e7
    tie_fee: float = 0.1
    """The energy of an assignment in that cycle, if nothing costs money."""
    tie_money: float = 0.5
    """The energy of the plan's whole cost in that cycle, for each server."""


class Schedule(NamedTuple):
    """A setting through a cycle: `first` times `change` ** progress, with progress from 0 to 1.

    Where servers have several steps each, every step is a small piece of a server's work, and a
    move changes less energy. So each setting is also scaled by steps per server ** `crowding`.
    """

    first: float
    change: float
    crowding: float


class Cooling(NamedTuple):
    temperature: Schedule = Schedule(0.085, 0.045, 1.7)
    """The mean rise in energy that a move may bring. It falls with crowding."""
    stiffness: Schedule = Schedule(0.9, 36, 0)
    """The weight of the quadratic penalty on overload."""
    price_step: Schedule = Schedule(0.1, 1.7, 0)
    """The step size of the Lagrange multipliers, as a fraction of the stiffness."""
    most_price_step: float = 0.3
    calm_size: float = 400
    """A plan is recorded only when all servers are near balance at once, which noisy prices make
    rare in a large plan. So the step is scaled by (this / (servers + steps)) ** 0.25."""
    easing: Schedule = Schedule(0.1, 1, 0.3)
    """Prices fall by this fraction of the step at which they rise. It falls with crowding."""
    least_easing: float = 0.06
    floor: Schedule = Schedule(0.04, 1, 0.7)
    """The price of an idle server's time, as a fraction of its value."""
    most_floor: float = 0.15
    ambition: Schedule = Schedule(0.36, 1, 0.2)
    """How far the target lies from the best plan towards what the prices say is bearable."""
    most_ambition: float = 0.5
    wall: Schedule = Schedule(0.03, 1, 1.3)
    """The energy of being overloaded at all, as a fraction of the value. It falls with crowding."""
    pull: float = 0.007
    """The fraction of the way to its anchor that a price drifts in a sweep."""


class Sweeps(NamedTuple):
    """What happens between two updates of the prices."""

    moves: float = 0.65
    """Moves in a sweep, for each server and step."""
    shortlist_sweeps: int = 10
    """The steps' shortlists of promising servers are redrawn this often."""
    shortlist_length: int = 10
    """The servers that a shortlist should hold besides the team."""
    wall_width: float = 0.03
    """The overload at which a server pays its whole wall."""
    least_fine: float = 50
    """The energy of a whole step left undone."""
    fine_rise: float = 1.05
    """A step's fine grows by this factor in each sweep that it falls short."""
    fine_fall: float = 0.97
    """And shrinks by this one in any other."""
    least_lead: float = 1.001
    """The target is at least this multiple of the best throughput."""
    target_step: float = 0.2
    """The fraction of the way to its aim that the target moves in a sweep."""
    shared_value: float = 0.12
    """The most that a row of a shared limit is guessed to be worth, for each server."""


class Chains(NamedTuple):
    """The ejection chain."""

    focus: float = 0.25
    """The share of chains that start from a server under strain, not from a random step."""
    few_servers: int = 90
    """That server is the most strained of four drawn at random, and of one more for every two
    servers past this many. In a large plan, a handful of them hold back all the rest."""
    most_entrants: int = 350
    """The most that are drawn."""
    links: int = 5
    """The most steps that one chain changes."""
    first_tries: int = 2
    """The shortlisted servers that the first step tries."""
    tries: int = 13
    """Those that each later step tries."""
    doubt: float = 0.03
    """A chain is given up once it is expected to miss its allowance by this much energy."""
    regret: tuple[float, float] = 0.8, 0.25
    """An ejected step is expected to pay this much of its price elsewhere: the least, and the
    random extra that varies the chains."""


class Packing(NamedTuple):
    """The search for a plan among the trees that the annealing has met."""

    tree_size: int = 18
    """The most servers and steps in a tree that is kept. Larger ones seldom fit with others."""
    beside_team: int = 6
    """Or this many besides its largest team."""
    most_width: int = 48
    """And in any case this many."""
    trees: int = 400
    """The pool's room, for each step."""
    full: float = 0.9
    """With this fraction of it taken, the older trees are dropped."""
    most_entries: int = 3_000_000
    """The most trees times their width."""
    time: float = 0.7
    """Packing's time in a wide gap, as a fraction of the cooling's before it."""
    wide_gap: float = 0.015
    """In a narrower gap, the time and the push shrink."""
    patience: float = 0.5
    """The fraction of that time after which a goal is given up."""
    first_stride: float = 0.09
    """A goal lies this far from the best plan towards the bound."""
    retreat: float = 0.25
    """The stride shrinks by this factor with each goal given up."""
    first_rounds: int = 15
    """Rounds that only set prices, by which the trees are then ranked."""
    columns: int = 60
    """The trees kept for each step."""
    rounds: int = 5
    """Rounds in one random order of the rows."""
    push: float = 0.0125
    """The bonus of a row's best column. More finds partitions sooner, but dearer ones."""
    push_power: float = 1.5
    """In a narrow gap, the push falls as this power of the gap."""
    crowding: float = 0.7
    """The push and the first stride fall as this power of the steps for each server."""
    noise: float = 0.1
    """The random spread that breaks ties between columns, as a fraction of the push."""
    toll_step: float = 0.1
    """The most that one partition changes a toll, as a fraction of it."""
    entries_per_second: float = 2.7e8
    building_rounds: float = 6
    """Building a matrix takes as long as this many rounds."""


class Wedelin(NamedTuple):
    """The set-partitioning heuristic."""

    memory: float = 0.4
    """The fraction of a bonus that lasts into the next round."""
    lead_bonus: float = 2.5
    """A bonus grows by this fraction for each unit by which the best column leads the next."""
    most_lead: float = 3
    """The lead of a column that has no rival."""


class Plain(NamedTuple):
    """The search in NumPy, for while the compiled one is not at hand."""

    stiffness: float = 0.7
    price_step: float = 0.15
    rounds: int = 60
    """After this many plans, branch and bound takes over."""
    branching_pairs: int = 500
    """But only up to this many pairs."""


CHOICE, CYCLES, COOLING = checked(Choice()), checked(Cycles()), checked(Cooling())
SWEEPS, CHAINS, PACKING = checked(Sweeps()), checked(Chains()), checked(Packing())
WEDELIN, PLAIN, PATIENCE = checked(Wedelin()), checked(Plain()), checked(Patience())
LIVELY_COOLING = checked(
    Cooling(
        temperature=Schedule(0.12, 0.045, 1.3),
        stiffness=Schedule(1.8, 36, 0),
        price_step=Schedule(0.15, 1.7, 0.5),
        most_price_step=0.6,
        easing=Schedule(0.45, 1, 0.3),
    )
)
"""A small plan soon runs out of new trees. Restless prices drive it to unlikely ones."""
TIE_COOLING = checked(
    Cooling(
        temperature=Schedule(0.027, 0.035, 1.3),
        stiffness=Schedule(0.8, 36, 0),
        price_step=Schedule(0.035, 1.7, 0.7),
        floor=Schedule(1e-3, 1, 0),
        wall=Schedule(0, 1, 0),
        pull=0,
    )
)
"""For the cycle that breaks ties, in which idle time should cost next to nothing."""
