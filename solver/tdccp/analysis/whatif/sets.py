"""The smallest set of changes that raises the throughput, where no single one does."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tdccp.analysis.changes import Change, changed
from tdccp.analysis.teams import head_terms, worth_merging
from tdccp.analysis.whatif.answers import Answer
from tdccp.analysis.whatif.effects import effect_of
from tdccp.analysis.whatif.resolving import resolve_changed
from tdccp.arrays import Floats, Indices, Mask
from tdccp.lp.bounds import quick_bound
from tdccp.lp.formulation import Formulation, branching_options
from tdccp.lp.headcounts import Headcounts
from tdccp.model.constraints import BUDGET, Limit
from tdccp.model.merging import Merged
from tdccp.model.pairs import Pairs, settle, usable_pairs
from tdccp.model.plan import Plan
from tdccp.model.problem import Problem
from tdccp.model.tolerances import OPTIMAL_GAP
from tdccp.runtime.control import Control


@dataclass(frozen=True)
class ChangeSet:
    """Changes that help together. There are none if no set was found."""

    changes: tuple[Change, ...]
    answer: Answer | None
    smallest: bool
    """Proven: no smaller set helps or, if there are no changes, no set at all."""


def smallest_set(
    base: Plan,
    changes: Sequence[Change],
    complete: bool,
    step_bounds: Floats,
    control: Control,
    seed: int,
) -> ChangeSet:
    """Choose among raised limits, more equipment, trainings, hires and at most one higher budget.

    Unless `changes` is `complete`, the search among them proves nothing.
    `step_bounds` gives each step's throughput with its best servers. A step that is at this bound
    needs a change of its own, so if raising just those limits helps, no smaller set can.
    """
    # One more member of a team could serve several such steps.
    tied = (step_bounds <= base.bound * (1 + OPTIMAL_GAP)) & (not base.problem.has_teams)

    def if_helpful(
        chosen: list[Change], start: Answer, control: Control, smallest: bool = False
    ) -> ChangeSet | None:
        answer = _solved(base, chosen, start, control, seed)
        smallest = smallest or len(chosen) <= int(tied.sum())
        helps = effect_of(answer, base) == "gain"
        return ChangeSet(tuple(chosen), answer, smallest) if helps else None

    found, present = None, Answer.of(base)
    raised = [each for each in changes if each.kind == "raise_limit" and tied[each.step]]
    if len(raised) == tied.sum() > 1:
        found = if_helpful(raised, present, control.part(1 / 3))
    # Without a proof to lose, identical servers may as well be searched as teams.
    merged = None if found or complete or base.problem.has_teams else worth_merging(base.problem)
    if merged and (chosen := _search_merged(base, merged, changes, control.part(1 / 2))):
        found = if_helpful(chosen, present, control.part(1 / 2))
    if found:
        return found
    search = _search_teams if base.problem.has_teams else _search
    chosen, start, smallest = search(base, changes, control.part(0.7))
    if not chosen:
        return ChangeSet((), None, smallest and complete)
    return if_helpful(chosen, start, control, smallest and complete) or ChangeSet((), None, False)


def clear_set(base: Plan, raises: Sequence[Change], control: Control, seed: int) -> ChangeSet:
    """Few raised limits whose gain is larger than the gap of a base that is not proven best.

    Raise all, then keep the half whose extra server does most, for as long as the gain is clear.
    """
    problem, best, answer = base.problem, ChangeSet((), None, False), Answer.of(base)
    while len(raises) > 1 and not control.expired():
        answer = _solved(base, raises, answer, control.part(1 / 3), seed)
        if effect_of(answer, base) != "gain":
            break
        start = answer.grid(problem)
        heads = np.bincount(answer.allocation.steps, answer.allocation.members, len(problem.steps))
        extra = heads > problem.max_servers
        least = np.where(start > 0, start, np.inf).min(axis=0)
        used = sorted((each for each in raises if extra[each.step]), key=lambda c: -least[c.step])
        best = ChangeSet(tuple(sorted(used, key=lambda each: each.step or 0)), answer, False)
        raises = used[: len(used) // 2]
    return best


def _solved(
    base: Plan, changes: Sequence[Change], start: Answer, control: Control, seed: int
) -> Answer:
    seconds = control.remaining()
    return Answer.of(resolve_changed(base.problem, changes, start, np.inf, seconds, control, seed))


def _search(
    base: Plan, changes: Sequence[Change], control: Control
) -> tuple[list[Change], Answer, bool]:
    """The fewest changes, a start for their plan, and whether no fewer can help."""
    pairs, start = usable_pairs(changed(base.problem, *changes)), Answer.of(base)
    if (scale := _scale(base, pairs)) is None:
        return [], start, True
    model = Formulation(pairs, scale, "exact", counted=True)
    made = _priced(model, base, len(changes))
    for change, column in zip(changes, made[:, None], strict=True):
        if change.shared_row is not None:
            _hold_cap(model, base.problem, change.shared_row, column)
        else:
            own, most = _limited(pairs, change)
            model.add_rows(1, (0, model.switches[own], 1), (0, column, -1), upper=most)
    chosen, values, smallest = _fewest(model, changes, made, control)
    if values is not None:
        start = replace(start, allocation=pairs.allocation(settle(pairs, model.read(values))))
    return chosen, start, smallest


def _search_teams(
    base: Plan, changes: Sequence[Change], control: Control
) -> tuple[list[Change], Answer, bool]:
    """The same on the relaxation of the headcounts, so that the set may turn out not to help."""
    problem = base.problem
    # The budget gets a row of its own, in which the new salaries count.
    unlimited = problem.replace(budget=None)
    pairs = usable_pairs(changed(unlimited, *(each for each in changes if each.kind != "budget")))
    if (scale := _scale(base, pairs)) is None:
        return [], Answer.of(base), True
    counted = not pairs.is_linear or any(each.kind == "raise_limit" for each in changes)
    model = Headcounts(pairs, scale, relaxed=True, counted=counted)
    model.lower[model.sizes] = 0
    made = _priced(model, base, len(changes))
    spent = np.array([each.salary(problem) for each in changes])
    for at, (change, column) in enumerate(zip(changes, made[:, None], strict=True)):
        if change.kind == "budget":
            spent[at] = (problem.budget or 0) - change.value
        elif change.shared_row is not None:
            _hold_cap(model, problem, change.shared_row, column)
        elif change.kind == "hire":
            row = model.cohort_rows[[each.team for each in model.cohorts].index(change.server or 0)]
            model.row_upper[row] -= 1
            model.add_terms((row, column, -1))
        else:
            own, most = _limited(pairs, change)
            shares = model.shares[own[model.pair]]
            use = head_terms(model, own - 1) if counted else (0, shares, 1 / max(len(shares), 1))
            model.add_rows(1, use, (0, column, -1), upper=most)
    if problem.budget is not None:
        unit, costs = problem.budget or 1, pairs.cost[model.pair] * model.unit
        terms = (0, model.shares, costs / unit), (0, made, spent / unit)
        model.add_rows(1, *terms, upper=BUDGET.caps(problem) / unit)
    chosen, _, smallest = _fewest(model, changes, made, control)
    return chosen, Answer.of(base), smallest


def _search_merged(
    base: Plan, merged: Merged, changes: Sequence[Change], control: Control
) -> list[Change]:
    """Few changes for rows of identical servers, of which at most one learns each step."""
    alike: dict[Change, list[Change]] = {}
    for change in changes:
        team = None if change.server is None else merged.team.item(change.server)
        alike.setdefault(replace(change, server=team), []).append(change)
    teams = Plan.of_roles(merged.problem, merged.team_roles(base), base.bound, base.method)
    chosen: list[Change] = []
    for change in _search_teams(teams, list(alike), control)[0]:
        taken = {each.server for each in chosen}
        chosen.append(min(alike[change], key=lambda each: each.server in taken))
    return chosen


def _scale(base: Plan, pairs: Pairs) -> float | None:
    """A throughput to scale by, or None if not even all the changes together can help."""
    reach, target = quick_bound(pairs), base.bound * (1 + 2 * OPTIMAL_GAP)
    return None if reach <= target else min(reach, 2 * target or reach)


def _priced(model: Formulation | Headcounts, base: Plan, count: int) -> Indices:
    """Ask for more than the base's bound, and add a column for each change at a price of 1."""
    target = base.bound * (1 + 2 * OPTIMAL_GAP)
    model.lower[model.throughput] = target / model.scale or 10 * OPTIMAL_GAP
    # Among sets of one size the highest throughput wins, and it never outweighs a change.
    model.objective[model.throughput] = 0.5
    made = model.add_columns(count, integer=True)
    model.objective[made] = -1
    return made


def _fewest(
    model: Formulation | Headcounts, changes: Sequence[Change], made: Indices, control: Control
) -> tuple[list[Change], Floats | None, bool]:
    options = branching_options(model.pairs)
    solution = model.solve(control, mip_rel_gap=0.0, mip_abs_gap=1e-3, **options)
    if solution.values is None:
        return [], None, solution.finished
    chosen = [changes[at] for at in np.flatnonzero(solution.values[made] > 0.5).tolist()]
    return chosen, solution.values, bool(chosen and solution.bound < 1 - len(chosen))


def _hold_cap(
    model: Formulation | Headcounts, problem: Problem, shared: tuple[Limit, int], made: Indices
) -> None:
    """Hold the old cap of a shared limit unless the change is made."""
    limit, row = shared
    if limit in model.limit_rows:
        at = model.limit_rows[limit][row]
        old = model.row_upper[at] = limit.caps(problem)[row] / limit.caps(model.pairs.problem)[row]
        model.add_terms((at, made, old - 1))


def _limited(pairs: Pairs, change: Change) -> tuple[Mask, float]:
    """The pairs on which a raised limit or a training lets one more work, and how many may now."""
    on_step = pairs.step == change.step
    if change.kind == "raise_limit":
        return on_step, change.value - 1
    return on_step & (pairs.server == change.server), 0
