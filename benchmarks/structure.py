"""Plans with structure, and ties, each against a peer. `large_plans` runs these too."""

from collections.abc import Callable

import numpy as np

import tdccp
from benchmarks.instances import generate
from benchmarks.measure import Targets, print_table
from benchmarks.peers import least_cost, one_lp, run_peer
from tdccp.analysis.whatif.advice import advise
from tdccp.methods.moves import people_moved
from tdccp.runtime.control import Control

_PEER_SECONDS = 5
_EDITS = 4


def identical_people(targets: Targets, draw: int) -> None:
    """Against HiGHS on a model with a row for each person. Then what-if."""
    problem = generate("roles-200x12", draw)
    plan = tdccp.solve(problem, time_limit=None)
    peer = run_peer("HiGHS", "textbook", problem, _PEER_SECONDS)
    headers = "Plan", "Proven gap", "Seconds", f"HiGHS in {_PEER_SECONDS} s / auto"
    row = "roles-200x12", f"{plan.gap:.2%}", f"{plan.seconds:.2f}", f"{peer / plan.throughput:.4f}"
    print_table(headers, [row])
    targets.add("200 people in 4 roles: seconds to a proof, at most 1", [_proof(plan)], max, high=1)
    advice = advise(problem, Control.of(None))
    unproven = [option.answer.status != "optimal" for option in advice.options]
    print(f"\nWhat-if: {len(unproven)} changes in {advice.plan.seconds:.1f} s.")
    targets.add("200 people in 4 roles: what-if answers not proven, none", unproven, sum, high=0)


def plain_lps(targets: Targets, draw: int) -> None:
    """Against the faster of HiGHS's simplex and interior point methods, without model building."""
    rows, ratios = [], []
    for name in ("open-1000x470", "groups-900x6000"):
        problem = generate(name, draw)
        plan = tdccp.solve(problem, time_limit=None)
        peer, seconds = min((one_lp(problem, s) for s in ("simplex", "ipm")), key=lambda x: x[1])
        ratios.append(_proof(plan) / seconds)
        times = (f"{value:.2f}" for value in (plan.seconds, seconds, ratios[-1]))
        pairs = np.count_nonzero(problem.rates)
        rows.append([name, f"{pairs:,}", f"{plan.throughput / peer:.6f}", *times])
    print_table(("Plan", "Pairs", "Throughput / LP's", "Seconds", "One LP, s", "Time ratio"), rows)
    targets.add("No limits: time to a proof / one LP, worst, at most 1.5", ratios, max, high=1.5)


def costs(targets: Targets, draw: int) -> None:
    """Against HiGHS's lower bound on the cost of the same throughput."""
    rows, ratios = [], []
    for name in ("slack-11x10", "slack-16x12", "slack-20x15", "slack-25x16"):
        plan = tdccp.solve(generate(name, draw), time_limit=None)
        ratios.append(plan.cost / least_cost(plan.problem, plan.throughput, _PEER_SECONDS))
        rows.append([name, f"{plan.gap:.2%}", f"{plan.seconds:.2f}", f"{ratios[-1]:.4f}"])
    print_table(("Plan", "Proven gap", "Seconds", "Cost / least"), rows)
    targets.add("Cost of an optimal plan / least, worst, at most 1.01", ratios, max, high=1.01)


def moves(targets: Targets, draw: int) -> None:
    """One rate in use is lowered by 1%. The peer is a solve without the earlier plan."""
    problems = {"roles-200x12": generate("roles-200x12", draw)}
    problems["the same, no Max steps"] = problems["roles-200x12"].replace(max_steps=None)
    problems |= {name: generate(name, draw) for name in ("open-200x60", "budget-100x40")}
    rows, needless = [], []
    for name, problem in problems.items():
        before = tdccp.solve(problem, time_limit=None).shares
        again = tdccp.solve(problem, time_limit=None, start=before)
        edited = np.random.default_rng(draw).permutation(np.argwhere(before))[:_EDITS]
        warm, cold, ratios = np.array([_edit(problem, before, tuple(at)) for at in edited]).T
        needless.append(max(warm.max(), people_moved(again, before)))
        counts = (f"{people.max():.0f}" for people in (warm, cold))
        rows.append([name, f"{again.seconds:.2f}", *counts, f"{ratios.min():.4f}"])
    headers = "Plan", "Unchanged, s", "Most moved", "Most moved afresh", "Throughput / afresh"
    print_table(headers, rows)
    targets.add("People moved for a gain of up to 0.1%, most, at most 3", needless, max, high=3)


def _edit(problem: tdccp.Problem, before: np.ndarray, at: tuple[int, ...]) -> tuple[float, ...]:
    """People moved for a gain of at most 0.1%, those moved afresh, and the throughputs' ratio."""
    rates = problem.rates.copy()
    rates[at] *= 0.99
    problem = problem.replace(rates=rates)
    warm, cold = (tdccp.solve(problem, time_limit=None, start=start) for start in (before, None))
    staying = tdccp.solve(problem.replace(rates=rates * (before > 0)))
    slight = warm.throughput <= 1.001 * staying.throughput and warm.cost >= 0.999 * staying.cost
    moved = people_moved(warm, before) * slight
    return moved, people_moved(cold, before), warm.throughput / cold.throughput


def _proof(plan: tdccp.Plan) -> float:
    return plan.seconds if plan.status == "optimal" else np.inf


CHECKS: dict[str, Callable[[Targets, int], None]] = {
    "identical": identical_people,
    "lp": plain_lps,
    "cost": costs,
    "moves": moves,
}


def run_checks(names: list[str], draw: int) -> Targets:
    """Print a table for each check. The code is loaded first, as the peers' is."""
    tdccp.solve(generate("skills-30x15"), time_limit=1.5)
    targets = Targets()
    for name in names:
        print()
        CHECKS[name](targets, draw)
    return targets
