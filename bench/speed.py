#!/usr/bin/python3
"""Prints the speed and memory figures. Run it on an idle machine, after scripts/test."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("INLAY_BUILD", ROOT / "build"))
DATA = Path(os.environ.get("INLAY_SHARED", ROOT.parent / "shared")) / "data"
MPI = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
       "OMPI_MCA_rmaps_base_oversubscribe": "1"}
TRANSONIC = "--airfoil naca0012 --mach 0.8 --alpha 1.25"
TRANSONIC_DRAG = 0.02259  # From validation/accuracy.py.


@dataclass
class Run:
    cycles: Any
    megabytes: float  # Of the largest process.

    def seconds(self, *stages: str) -> float:
        return float(sum(cycle["seconds"][stage] for cycle in self.cycles for stage in stages))


def launcher(ranks: int) -> list[str]:
    return ["mpirun", "-np", str(ranks)] if ranks > 1 else []


def run(words: str, ranks: int = 1) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        command = [*launcher(ranks), str(BUILD / "inlay"), *words.split(), "-o", folder]
        child = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=os.environ | MPI
        )
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"{' '.join(command)} failed")
        return Run(json.loads(Path(folder, "result.json").read_text())["cycles"], usage.ru_maxrss / 1024)


def kernels() -> None:
    for program, ranks in (("flow_residual", 1), ("flow_residual", 8), ("adapt_grouping", 1)):
        subprocess.run(
            [*launcher(ranks), BUILD / "bench" / f"bench_{program}"], check=True, env=os.environ | MPI
        )


def real_grids() -> None:
    if not DATA.exists():
        print(f"skipped: {DATA} is absent")
        return
    for grid in ("naca0012_L2", "naca0012_L1"):
        for mach, alpha in ((0.4, 2), (0.8, 1.25), (0.95, 0)):
            done = run(
                f"solve --grid {DATA}/adflow/{grid}.cgns --mach {mach} --alpha {alpha} --k2 0.25 --k4 0.0156 "
                "--adjoint drag"
            )
            print(
                (
                    f"{grid}, Mach {mach}: flow {done.seconds('flow'):.2f} s, adjoint"
                    f" {done.seconds('adjoint'):.2f} s, {done.megabytes:.0f} MB"
                ),
                flush=True,
            )


def growth() -> None:
    small, large = (run(f"solve {TRANSONIC} --cells {cells}") for cells in ("219x96", "876x384"))
    print(
        f"16 times the cells: {large.seconds('flow') / small.seconds('flow') / 16:.2f} times the time a cell,"
        f" {large.megabytes / small.megabytes / 16:.2f} times the memory a cell; 876x384 takes"
        f" {large.seconds('flow'):.1f} s and {large.megabytes:.0f} MB"
    )

    adapted = run(f"adapt {TRANSONIC} --cells 56x24 --cycles 8")
    worse = [
        abs(cycle["cd"] - TRANSONIC_DRAG) > abs(large.cycles[0]["cd"] - TRANSONIC_DRAG)
        for cycle in adapted.cycles
    ]
    needed = Run(adapted.cycles[: len(worse) - worse[::-1].index(True) + 1], 0)
    print(
        f"Adaptation matches its drag after {needed.seconds('total'):.2f} s, "
        f"{large.seconds('total') / needed.seconds('total'):.0f} times sooner; refinement and assembly take "
        f"{adapted.seconds('refinement', 'assembly') / adapted.seconds('total'):.1%} of the cycles"
    )

    idle = run(f"solve {TRANSONIC} --cells 32x16", 8).megabytes
    share = (large.megabytes - run(f"solve {TRANSONIC} --cells 32x16").megabytes) / 8
    spread = run(f"solve {TRANSONIC} --cells 876x384", 8).megabytes
    print(
        f"On 8 ranks, the largest needs {(spread - idle) / share:.2f} times its share of the memory",
        flush=True,
    )


def deep_levels() -> None:
    uniform = run(f"solve {TRANSONIC} --cells 876x384")
    adapted = run(f"adapt {TRANSONIC} --cells 56x24 --cycles 30 --max-cells 103000")
    print(
        f"Adapting to {adapted.cycles[-1]['cells']} cells takes at most "
        f"{max(cycle['newton_steps'] for cycle in adapted.cycles)} Newton steps a cycle, and "
        f"{adapted.seconds('total') / uniform.seconds('total'):.1f} times one solution on 876x384",
        flush=True,
    )


def two_ranks() -> None:
    one, two = (
        run(f"solve {TRANSONIC} --cells 438x192 --adjoint drag", ranks).seconds("total") for ranks in (1, 2)
    )
    print(f"438x192, flow and adjoint: two ranks are {one / two:.2f} times faster than one")


if __name__ == "__main__":
    for part in (kernels, real_grids, growth, deep_levels, two_ranks):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
