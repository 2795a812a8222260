"""The whole `tdccp whatif` command on 30 x 15 plans, against cold solves of the same changes.

A cold solve is `auto` on one core, with no start. It is stopped as soon as it matches what-if's
throughput and bound, both to within 0.01%. An evenly spread sample of the changes is solved
and scaled up. Three things favour the cold solves: each is cut off after `CUT_OFF` seconds, their
total is divided by the number of cores, and they skip the assignments curve and sets of changes.
They also skip the start-up and the present plan, so a second ratio adds one `tdccp solve` to them.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import tdccp
from benchmarks.instances import FAMILIES, reference_instance
from benchmarks.measure import (
    announce_stand_ins,
    chosen,
    compile_kernels,
    parser_with_only,
    print_table,
)
from tdccp.analysis.changes import Change, changed
from tdccp.methods.structure import best_plan
from tdccp.model.tolerances import OPTIMAL_GAP
from tdccp.runtime.control import Control, Progress
from tdccp.runtime.pools import cores
from tests.books import save_xlsx
from tests.plans import sheets_of

CUT_OFF = 5.0


def run_command(name: str, problem: tdccp.Problem, time_limit: float | None) -> tuple[dict, float]:
    """The command's JSON, and the seconds from starting Python to the saved workbook."""
    with tempfile.TemporaryDirectory() as folder:
        path = save_xlsx(
            sheets_of(problem, **{"Time limit": time_limit}), Path(folder, "plan.xlsx")
        )
        command = [sys.executable, "-m", "tdccp_xl", name, path, "--json"]
        started = time.perf_counter()
        output = subprocess.run(command, capture_output=True, check=True).stdout
        return json.loads(output), time.perf_counter() - started


def cold_seconds(problem: tdccp.Problem, option: dict) -> float:
    """How long a cold solve takes to match one of what-if's options."""
    server, step = option["server"], option["step"]
    change = Change(
        option["kind"],
        server and problem.servers.index(server),
        step and problem.steps.index(step),
        option["max_servers"] or option["rate"] or option["budget"] or np.inf,
    )
    matched: list[float] = []

    def watch(progress: Progress) -> None:
        good = (progress.best or 0) >= option["throughput"] * (1 - OPTIMAL_GAP)
        if good and (progress.bound or np.inf) <= option["bound"] * (1 + OPTIMAL_GAP):
            matched.append(progress.seconds)

    control = Control(CUT_OFF, lambda: bool(matched), watch)
    best_plan(changed(problem, change), "auto", control, 0, workers=1, tidy=False)
    return min([*matched, control.elapsed(), CUT_OFF])


def measure(family: str, time_limit: float | None, sample_size: int) -> list[object]:
    problem = reference_instance(f"{family}-30x15").problem
    # The cold solves should not pay for loading the search a first time.
    tdccp.solve(problem, time_limit=2)
    result, seconds = run_command("whatif", problem, time_limit)
    _, solving = run_command("solve", problem, None)
    options = result["options"]
    solvable = [each for each in options if each["kind"] != "assignments" and each["examined"]]
    sample = np.unique(np.linspace(0, len(solvable) - 1, sample_size).round().astype(int))
    times = np.array([cold_seconds(problem, solvable[at]) for at in sample])
    cold = times.mean() * len(solvable) / cores()
    return [
        family,
        f"{len(options) - result['not_examined']} of {len(options)}",
        sum(each["status"] == "optimal" for each in options),
        f"{seconds:.1f}",
        f"{cold:.1f}",
        f"{(times >= CUT_OFF).sum()} of {len(times)}",
        f"{cold / seconds:.1f}",
        f"{(solving + cold) / seconds:.1f}",
    ]


def main() -> None:
    parser = parser_with_only(__doc__, "budget")
    parser.add_argument("--seconds", type=float, help="what-if's time limit; blank by default")
    parser.add_argument("--sample", type=int, default=16, help="how many changes to solve cold")
    options = parser.parse_args()
    families = chosen(FAMILIES, options.only)
    announce_stand_ins()
    compile_kernels()
    headers = ["Plan", "Changes examined", "Proven", "What-if, s", "Cold solves, s", "Cut off"]
    rows = (measure(family, options.seconds, options.sample) for family in families)
    print_table([*headers, "Times faster", "With one Solve"], rows)


if __name__ == "__main__":
    main()
