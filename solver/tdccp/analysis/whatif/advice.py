"""What to change next: share one time limit among the plan and every change to it."""

import itertools
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tdccp.analysis.changes import TRAINEE_SPEED, Change, Kind
from tdccp.analysis.teams import worth_merging
from tdccp.analysis.whatif.absences import without_replanning
from tdccp.analysis.whatif.answers import Answer
from tdccp.analysis.whatif.attempts import Attempt, attempt
from tdccp.analysis.whatif.candidates import Candidates, candidates, learnable
from tdccp.analysis.whatif.effects import Effect, effect_of
from tdccp.analysis.whatif.incumbents import CURVES, Incumbents
from tdccp.analysis.whatif.screening import Screen
from tdccp.analysis.whatif.sets import ChangeSet, clear_set, smallest_set
from tdccp.analysis.whatif.symmetry import mirrored, stand_ins
from tdccp.methods.search.method import prepare
from tdccp.methods.structure import best_plan
from tdccp.model.plan import Plan
from tdccp.model.problem import Problem
from tdccp.runtime.batch import run_batch
from tdccp.runtime.control import Control
from tdccp.runtime.pools import Threads, cores
from tdccp.tuning.analysis import ADVICE
from tdccp.tuning.exact import BRANCHING


@dataclass(frozen=True)
class Option:
    """A change and what it leads to."""

    change: Change
    answer: Answer
    effect: Effect
    examined: bool
    """False if time ran out first. The answer then holds, but may be far from the best."""
    held: Answer | None = None
    """For an absence: the answer if the others keep to the steps that they hold."""
    stand_in: int | None = None
    """The identical server whose answer this one shares, if it was not solved for itself."""


@dataclass(frozen=True)
class Advice:
    plan: Plan
    options: tuple[Option, ...]
    """Gains from the largest, absences from the worst, and curves from left to right."""
    together: ChangeSet | None
    """Sought only where no single change clearly helps."""
    hopeless_trainings: int
    skipped_trainings: int
    unaffordable: tuple[Change, ...] = ()
    """The hires for whose salary the budget has no room at all."""

    def of_kind(self, *kinds: Kind) -> list[Option]:
        return [option for option in self.options if option.change.kind in kinds]


def advise(
    problem: Problem,
    control: Control,
    seed: int = 0,
    training_rate: float = TRAINEE_SPEED,
    workers: int | None = None,
) -> Advice:
    """Solve the problem and its changes, until all are proven, `control` expires or they stall."""
    base = best_plan(problem, "auto", control.part(ADVICE.base_time), seed, workers=workers)
    reserve = ADVICE.held_seconds * len(problem.servers)
    searching = control.within(max(control.remaining() - reserve, control.remaining() / 2))
    if not (by_headcounts := _suits_headcounts(base)):
        prepare(problem, searching)
    screen = Screen(base, searching.part(0.25))
    found = candidates(base, screen, training_rate, control.time_limit)
    solved_as = stand_ins(base, found.bounds)
    known = Incumbents(base, {change: found.bounds[change] for change in solved_as.values()})

    together, slots = None, workers or cores()
    _examine(slots, known, known.changes, 0, searching.part(0.6), seed)
    if _nothing_helps(known) and known.base.status != "optimal":
        raises = [change for change in known.changes if change.kind == "raise_limit"]
        together = clear_set(known.base, raises, searching.part(0.4).silent(), seed)
    missed = [change for change in known.changes if change not in known.examined]
    _examine(slots, known, missed, 0, searching.part(0.6), seed)
    proving = _while_moving(known, searching)
    least = ADVICE.headcount_seconds if by_headcounts else ADVICE.least_seconds
    for round_ in range(ADVICE.rounds):
        if searching.expired():
            break
        waiting = _most_promising(known)
        part = proving.part(0.7 if _needs_set(known, together) else 1)
        # Time that the user gave is shared out at once. Otherwise short searches come first.
        even = 0 if control.frugal else part.remaining() * slots / max(len(waiting), 1)
        _examine(
            slots,
            known,
            waiting,
            max(even, least * 2**round_),
            part,
            seed + round_,
        )
        if _needs_set(known, together):
            together = _seek_set(known, found, screen, searching, seed)
            # No single change could move in that time, so it does not count as a stall.
            proving = _while_moving(known, searching)
    # A clock of its own, so that a run that was stopped has these figures too.
    seconds = max(control.remaining(), min(10 * reserve, 2), 0.5)
    held = without_replanning(known.base, Control(seconds), seed)
    options = tuple(_options(known, solved_as, held))
    plan = replace(known.base, seconds=control.elapsed()).warned(*control.failures)
    together = together if _nothing_helps(known) else None
    left_out = found.hopeless_trainings, found.skipped_trainings, found.unaffordable
    return Advice(plan, options, together, *left_out)


def _while_moving(known: Incumbents, control: Control) -> Control:
    return control.until_stalled(lambda: (known.moves, 0))


def _suits_headcounts(base: Plan) -> bool:
    """Whether the changes are likely to be proven without the compiled search."""
    merged = worth_merging(base.problem)
    few = merged is not None and np.count_nonzero(merged.problem.rates) <= ADVICE.headcount_pairs
    return bool(few and base.status == "optimal")


def _examine(
    slots: int,
    known: Incumbents,
    changes: list[Change],
    seconds: float,
    control: Control,
    seed: int,
) -> None:
    """Give each change that is still open `seconds` of search, or with 0 a first look."""
    problem = known.problem
    large = np.count_nonzero(problem.rates) > BRANCHING.small_plan
    done, verb = 0, "proving" if seconds else "trying"

    began, worked = time.monotonic(), time.process_time()

    def slowdown() -> float:
        """On a busy computer, a first look takes longer to do the same work."""
        offered, got = (time.monotonic() - began) * slots, time.process_time() - worked
        return min(max((offered + 0.05) / (got + 0.05), 1), ADVICE.most_slowdown)

    def jobs() -> Iterator[Attempt]:
        nonlocal done
        for change in _in_turn(changes):
            done += 1
            if _is_open(known, change):
                bound = known.answer(change).bound
                hard = large and _beyond_pivots(change, problem)
                allowed = seconds or hard * ADVICE.first_seconds * slowdown()
                yield Attempt(problem, change, known.start(change), bound, allowed, seed)

    def note() -> str:
        return f"{verb} change {done:,} of {len(changes):,}"

    # A pool of its own, since one that a stall has stopped stays stopped.
    with Threads(slots) as pool:
        for job, answer in run_batch(pool, attempt, jobs(), control, note):
            if isinstance(answer, Exception):
                raise answer
            known.record(job.change, answer)


def _beyond_pivots(change: Change, problem: Problem) -> bool:
    """Whether even a first look needs a search. Fewer assignments get one of their own."""
    return change.kind == "budget" or not (change.kind == "assignments" or change.relaxes(problem))


def _in_turn(changes: Iterable[Change]) -> Iterator[Change]:
    kinds: dict[Kind, list[Change]] = {}
    for change in changes:
        kinds.setdefault(change.kind, []).append(change)
    return (change for turn in itertools.zip_longest(*kinds.values()) for change in turn if change)


def _is_open(known: Incumbents, change: Change) -> bool:
    """Whether a search could tell more. A gain that the plan's gap hides cannot be shown."""
    answer, base = known.answer(change), known.base
    hidden = change.relaxes(known.problem) and base.status != "optimal"
    return answer.status != "optimal" and not (hidden and answer.bound <= base.bound)


def _most_promising(known: Incumbents) -> list[Change]:
    """The open changes: the largest gains and losses first, but curves in their own order."""

    def size(change: Change) -> tuple[float, float]:
        answer = known.answer(change)
        sign = 0 if change.kind in CURVES else 1 if change.kind == "absence" else -1
        return sign * answer.throughput, sign * answer.bound

    return sorted((change for change in known.changes if _is_open(known, change)), key=size)


def _nothing_helps(known: Incumbents) -> bool:
    return all(effect_of(known.answer(each), known.base) != "gain" for each in _additions(known))


def _additions(known: Incumbents) -> list[Change]:
    return [each for each in known.changes if each.kind == "hire" or each.relaxes(known.problem)]


def _needs_set(known: Incumbents, together: ChangeSet | None) -> bool:
    return together is None and known.base.status == "optimal" and _nothing_helps(known)


def _seek_set(
    known: Incumbents, found: Candidates, screen: Screen, control: Control, seed: int
) -> ChangeSet:
    problem = known.problem
    relaxing = [
        change for change in found.bounds if change.relaxes(problem) or change.kind == "hire"
    ]
    relaxing += found.unaffordable
    budgets = [each for each in relaxing if each.kind == "budget" and each.value < np.inf]
    changes = [each for each in relaxing if each.kind not in ("budget", "train")] + found.trainings
    changes += sorted(budgets, key=lambda change: change.value)[-1:]
    control.report(note="seeking changes that help together")
    part = control.part(0.7).silent()
    complete = len(found.trainings) == int(learnable(problem).sum())
    return smallest_set(known.base, changes, complete, screen.step_bounds(), part, seed)


def _options(
    known: Incumbents, solved_as: dict[Change, Change], held: Sequence[Answer]
) -> list[Option]:
    options = []
    for change, solved in solved_as.items():
        answer = mirrored(known.answer(solved), solved, change)
        kept = None
        if change.kind == "absence" and change.server is not None:
            kept = held[change.server]
            if change.restricts(known.problem):
                kept = replace(kept, throughput=min(kept.throughput, known.base.throughput))
            if kept.throughput > answer.throughput:
                answer = replace(kept, bound=max(answer.bound, kept.throughput))
            kept = replace(kept, bound=min(kept.bound, answer.bound))
        settled = answer.status == "optimal" or not _is_open(known, solved)
        examined = settled or solved in known.examined
        effect, stand_in = (
            effect_of(answer, known.base),
            None if solved == change else solved.server,
        )
        options.append(Option(change, answer, effect, examined, kept, stand_in))
    return sorted(options, key=_rank)


def _rank(option: Option) -> tuple[int, bool, float, float]:
    """By what is certain. Figures that differ only in the solver's last digits count as equal."""
    change, answer = option.change, option.answer
    if change.kind in CURVES:
        return 2 + CURVES.index(change.kind), False, change.value, 0
    if option.held is not None:
        loss = option.effect == "loss"
        return 1, not loss, float(f"{answer.bound:.5g}") * loss, option.held.throughput
    return 0, not option.examined, -float(f"{answer.throughput:.6g}"), change.kind == "train"
