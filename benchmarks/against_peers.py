"""`auto` with one second, against HiGHS, SCIP and CP-SAT with a hundred.

Each peer first gets a short trial on each of its two models, and then its whole time on the better.
HiGHS and SCIP use one core each, side by side. CP-SAT and `auto` each have the machine.
"""

from statistics import geometric_mean

import numpy as np

import tdccp
from benchmarks.instances import REFERENCE, reference_instance
from benchmarks.measure import (
    Targets,
    announce_stand_ins,
    chosen,
    compile_kernels,
    in_new_process,
    in_new_processes,
    parser_with_only,
    print_table,
)
from benchmarks.peers import FORMS, SOLVERS, run_peer

SAMPLE = "skills-30x15", "skills-100x40", "budget-300x120"
"""A plan of each size. On the first and the last, the peers come nearest."""
_TOGETHER = ("HiGHS", "SCIP"), ("CP-SAT",)
_TRIAL = 0.15
"""A trial's share of a peer's time. It comes on top of that time."""
_SECONDS, _SEEDS = 1, 5


def ours(problem: tdccp.Problem) -> list[float]:
    """A throughput for each seed. Loading the code is not timed, nor is a peer's model building."""
    tdccp.solve(problem, time_limit=2)
    return [tdccp.solve(problem, "auto", _SECONDS, seed).throughput for seed in range(_SEEDS)]


def theirs(problem: tdccp.Problem, seconds: float) -> dict[str, tuple[float, str]]:
    """Each peer's best throughput, with the form of its model."""
    best = {}
    for solvers in _TOGETHER:
        trials = np.array(
            [
                in_new_processes(run_peer, *((s, form, problem, _TRIAL * seconds) for s in solvers))
                for form in FORMS
            ]
        )
        forms = [FORMS[at] for at in trials.argmax(axis=0)]
        calls = [(*each, problem, seconds) for each in zip(solvers, forms, strict=True)]
        found = np.maximum(in_new_processes(run_peer, *calls), trials.max(axis=0))
        best |= dict(zip(solvers, zip(found.tolist(), forms, strict=True), strict=True))
    return best


def main() -> None:
    parser = parser_with_only(__doc__, "speeds-100x40")
    parser.set_defaults(only=SAMPLE)
    parser.add_argument("--seconds", type=float, default=100, help="the time limit of each peer")
    options = parser.parse_args()
    names, ratios = chosen(REFERENCE, options.only), []
    announce_stand_ins()
    compile_kernels()

    def row(name: str) -> list[str]:
        problem = reference_instance(name).problem
        found, peers = in_new_process(ours, problem), theirs(problem, options.seconds)
        mean, best = float(np.mean(found)), max(peers.values())[0] or np.nan
        ratios.append(mean / best)
        shares = (f"{peers[solver][0] / mean:.4f} ({peers[solver][1]})" for solver in SOLVERS)
        return [name, *shares, f"{mean / best:.4f}", f"{min(found) / best:.4f}"]

    headers = ["Instance", *(f"{solver} / auto" for solver in SOLVERS)]
    print_table([*headers, "auto / best peer", "Worst seed / best peer"], map(row, names))
    targets = Targets()
    targets.add("1 s / best peer, worst instance, at least 0.999", ratios, min, low=0.999)
    targets.add("1 s / best peer, geometric mean, over 1", ratios, geometric_mean, low=1)
    targets.print()


if __name__ == "__main__":
    main()
