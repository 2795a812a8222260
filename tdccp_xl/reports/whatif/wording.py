"""What-if results as sentences that a manager can act on."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from tdccp import Problem
from tdccp.analysis.changes import Change, Kind
from tdccp.analysis.whatif import Advice, Option
from tdccp.model.tolerances import OPTIMAL_GAP, meets
from tdccp.phrases import counted, listed
from tdccp_xl.figures import DOWN, UP, amount, jobs_per, percent
from tdccp_xl.reports.effects import outcome_phrase, rank_of
from tdccp_xl.reports.members import members_of
from tdccp_xl.reports.rates import RateTerms
from tdccp_xl.schema.settings import Settings

ALMOST_ALL = 0.99
"""Of the throughput. A plan that keeps this much loses nothing worth a sentence."""


ADDITIONS: dict[Kind, tuple[str, str]] = {
    "raise_limit": ("One more server on a step", "wherever it is"),
    "train": ("Training one server", "wherever it is"),
    "hire": ("One more in a team", "whichever team it is"),
    "equipment": ("One more unit of equipment", "whichever kind it is"),
}
"""The kinds of change that add one thing: the words for any such change, and for all of them."""


def action(change: Change, terms: RateTerms, ing: bool = False) -> str:
    """A helpful change as an order, "Train Ana on Weld", or with `ing` as "Training Ana..."."""
    problem, unit = terms.inputs.problem, terms.inputs.settings.time_unit
    if change.kind == "budget":
        return (
            f"{'Raising' if ing else 'Raise'} the budget to {amount(change.value, UP)} per {unit}"
        )
    counts = f"{change.value:,.8g} instead of {change.value - 1:,.8g}"
    if change.equipment is not None:
        return (
            f"{'One' if ing else 'Add one'} more {problem.equipment[change.equipment]} ({counts})"
        )
    step, server = change.step or 0, change.server or 0
    if change.kind == "hire":
        salary = change.salary(problem)
        paid = f", at a salary of {amount(salary)} per {unit}" if salary else ""
        return f"{'One' if ing else 'Add one'} more in {problem.servers[server]} ({counts}{paid})"
    if change.kind == "raise_limit":
        verb = "Allowing" if ing else "Allow"
        return f"{verb} one more server on {problem.steps[step]} ({counts})"
    who, rate = members_of(problem, server), terms.phrase(change.value, step)
    return f"{'Training' if ing else 'Train'} {who} on {problem.steps[step]} (at {rate})"


def label(change: Change, problem: Problem) -> str:
    """A helpful change in a few words, for a chart."""
    if change.kind == "budget":
        return f"Budget {amount(change.value, UP)}"
    if change.equipment is not None:
        return f"One more {problem.equipment[change.equipment]}"
    if change.kind == "hire":
        return f"One more in {problem.servers[change.server or 0]}"
    step = problem.steps[change.step or 0]
    if change.server is None:
        return f"One more on {step}"
    return f"Train {members_of(problem, change.server)} on {step}"


def additions(advice: Advice, effect: str) -> list[Option]:
    """The options that add one thing, with this effect. Of identical servers, only one is named."""
    options = advice.of_kind(*ADDITIONS)
    return [each for each in options if each.effect == effect and each.stand_in is None]


def gains(advice: Advice) -> list[Option]:
    """The proven gains, largest first. Of budgets, only the one from which more buys nothing."""
    found = additions(advice, "gain")
    found += [
        replace(top, change=Change("budget", value=top.answer.cost))
        for top in advice.of_kind("budget")[-1:]
        if top.effect == "gain"
    ]
    return sorted(found, key=lambda option: -rank_of(option.answer))


def headline(advice: Advice, terms: RateTerms) -> str:
    unit = terms.inputs.settings.time_unit
    if best := gains(advice):
        return _gain_sentence(best[0], advice, terms)
    relaxing = [each for each in advice.options if each.change.relaxes(advice.plan.problem)]
    proven = _add_nothing([*relaxing, *advice.of_kind("hire")]) and not advice.skipped_trainings
    together = advice.together
    if together and together.answer:
        outcome = outcome_phrase(together.answer, advice.plan, unit)
        helps = "helps" if proven else "clearly helps"
        return f"No single change {helps}, but a set of {len(together.changes)} {outcome}."
    count = ", a count" if advice.of_kind("hire") else ""
    equipment = ", equipment" if advice.of_kind("equipment") else ""
    adds = "adds" if proven else "clearly adds"
    return (
        f"No single change of a limit, a skill{count}{equipment} or the budget {adds} throughput."
    )


def present_sentence(advice: Advice, settings: Settings) -> str:
    plan, unit = advice.plan, settings.time_unit
    gap = percent(plan.gap, UP)
    proof = "proven best" if plan.status == "optimal" else f"within {gap} of the best"
    demand = f" Demand is {amount(settings.demand)}." if settings.demand else ""
    return f"The present plan handles {jobs_per(plan.throughput, unit)}, which is {proof}.{demand}"


def raising_sentences(advice: Advice, terms: RateTerms) -> Iterator[str]:
    """The best change of each kind, but for the one in the headline."""
    settings, problem, best = terms.inputs.settings, advice.plan.problem, gains(advice)
    if advice.together is not None:
        yield _set_sentence(advice, terms)
    for kind in ADDITIONS:
        own = [option for option in best if option.change.kind == kind and option is not best[0]]
        if own:
            yield _gain_sentence(own[0], advice, terms)
        elif (options := advice.of_kind(kind)) and not (best and best[0].change.kind == kind):
            yield _no_gain_sentence(kind, options, advice)
    if useless := _useless(advice, "raise_limit"):
        steps = listed(problem.steps[change.step or 0] for change in useless)
        yield f"One more server adds nothing on {steps}."
    if useless := _useless(advice, "equipment"):
        kinds = listed(problem.equipment[change.equipment or 0] for change in useless)
        yield f"One more unit adds nothing for {kinds}."
    yield from _salary_sentences(advice, settings.time_unit)
    if settings.demand and not meets(advice.plan.throughput, settings.demand):
        enough = [option for option in best if meets(option.answer.throughput, settings.demand)]
        yield (
            f"To meet Demand, any one of the first {len(enough)} changes below is enough."
            if len(enough) > 1
            else f"{'Only the first' if enough else 'No single'} change found meets Demand."
        )


def _salary_sentences(advice: Advice, unit: str) -> Iterator[str]:
    """Where one more in a team is no use, and what the salary does to the budget."""
    problem, hires = advice.plan.problem, advice.of_kind("hire")

    def teams(changes: Iterable[Change]) -> str:
        return listed(problem.servers[change.server or 0] for change in changes)

    if useless := _useless(advice, "hire"):
        yield f"One more adds nothing in {teams(useless)}."
    if problem.budget is None:
        return
    if any(option.change.salary(problem) for option in hires):
        yield (
            f"A new salary comes out of the budget of {amount(problem.budget)} per {unit}, of "
            f"which the plan spends {amount(advice.plan.cost)}. The gains allow for that."
        )
    if losses := [option.change for option in hires if option.effect == "loss"]:
        yield f"One more in {teams(losses)} loses work, since less is left to pay for time worked."
    if advice.unaffordable:
        yield f"The budget has no room for one more salary in {teams(advice.unaffordable)}."


def budget_sentences(advice: Advice, unit: str) -> Iterator[str]:
    plan, options = advice.plan, advice.of_kind("budget")
    if not options:
        return
    top = options[-1]
    if top.change.value < np.inf:
        yield f"There is no budget. The plan costs {amount(plan.cost)} per {unit}."
    elif top.effect == "gain":
        outcome = outcome_phrase(top.answer, plan, unit)
        beyond = "More money buys nothing" if top.answer.status == "optimal" else "More may not pay"
        yield f"A budget of {amount(top.answer.cost, UP)} per {unit} {outcome}. {beyond}."
    else:
        yield f"A higher budget {outcome_phrase(top.answer, plan, unit)}."
    cuts = [each for each in options if each.change.value < plan.cost and each.examined]
    if cuts:
        outcome = outcome_phrase(cuts[-1].answer, plan, unit)
        yield f"Spending only {amount(cuts[-1].change.value)} per {unit} {outcome}."


def assignment_sentences(advice: Advice) -> Iterator[str]:
    plan, options = advice.plan, advice.of_kind("assignments")
    used = int(plan.members.sum())
    if len(options) < 2:
        return
    near = (each for each in options if each.answer.throughput >= ALMOST_ALL * plan.throughput)
    knee = next(near, None)
    who = "a team's member" if plan.problem.has_teams else "a server"
    lead = f"The plan has {counted(used, 'assignment')} of {who} to a step."
    if knee is not None and knee.answer.assignments < used:
        kept = min(knee.answer.throughput / plan.throughput, 1)
        share = "all" if kept > 1 - OPTIMAL_GAP else percent(kept, DOWN)
        yield f"{lead} One with {knee.answer.assignments} keeps {share} of its throughput."
    elif (fewer := options[-2]).examined and fewer.answer.throughput:
        kept = fewer.answer.throughput / plan.throughput
        hedge = "" if fewer.answer.status == "optimal" else "at least "
        share = f"{hedge}{percent(kept, DOWN)} of its throughput"
        yield f"{lead} One with {fewer.change.value:.0f} keeps {share}."


def omissions(advice: Advice) -> Iterator[str]:
    """What the time limit left out."""
    nouns: dict[Kind, str] = {
        "raise_limit": "limits",
        "train": "trainings",
        "hire": "larger teams",
        "equipment": "kinds of equipment",
        "absence": "absences",
        "budget": "budgets",
        "assignments": "totals of assignments",
    }
    parts = []
    for kind, noun in nouns.items():
        options = advice.of_kind(kind)
        missed, total = sum(not option.examined for option in options), len(options)
        if kind == "train":
            missed += advice.skipped_trainings
            total += advice.skipped_trainings + advice.hopeless_trainings
        if missed:
            parts.append(f"{missed:,} of {total:,} {noun}")
    if parts:
        yield (
            f"Not examined: {listed(parts)}. The most promising came first; "
            "a longer Time limit reaches more."
        )


def _useless(advice: Advice, kind: Kind) -> list[Change]:
    """The changes of a kind that are proven to add nothing, unless that goes for all of them."""
    options = advice.of_kind(kind)
    useless = [option.change for option in options if option.effect == "none"]
    return useless if len(useless) < len(options) else []


def _add_nothing(options: Iterable[Option]) -> bool:
    return all(option.effect in ("none", "loss") for option in options)


def _gain_sentence(option: Option, advice: Advice, terms: RateTerms) -> str:
    subject, unit = action(option.change, terms, ing=True), terms.inputs.settings.time_unit
    return f"{subject} {outcome_phrase(option.answer, advice.plan, unit)}."


def _no_gain_sentence(kind: Kind, options: list[Option], advice: Advice) -> str:
    subject, anywhere = ADDITIONS[kind]
    plan, complete = advice.plan, kind != "train" or not advice.skipped_trainings
    if complete and _add_nothing(options):
        return f"{subject} adds nothing, {anywhere}."
    if not complete or plan.throughput == 0:
        return f"{subject} showed no clear gain."
    most = max(option.answer.bound for option in options) / plan.throughput - 1
    return f"{subject} showed no clear gain, and can add at most {percent(most, UP)}."


def _set_sentence(advice: Advice, terms: RateTerms) -> str:
    together, unit = advice.together, terms.inputs.settings.time_unit
    if together is None or together.answer is None:
        if together is not None and together.smallest:
            return "No set of these changes helps either. You need more servers, or faster ones."
        return "No set of changes that helps was found in the time allowed."
    problem = advice.plan.problem
    if len(together.changes) > 3 and {each.kind for each in together.changes} == {"raise_limit"}:
        steps = listed((problem.steps[each.step or 0] for each in together.changes), most=150)
        todo = f"Allow one more server on each of {steps}"
    else:
        orders = (action(change, terms) for change in together.changes)
        todo = "Do all of these: " + listed((each[0].lower() + each[1:] for each in orders), 150)
    proof = "No smaller set helps" if together.smallest else "A smaller set may help too"
    reach = f"You can then handle {jobs_per(together.answer.throughput, unit, DOWN)}"
    return f"Several limits hold the plan back at once. {todo}. {reach}. {proof}."
