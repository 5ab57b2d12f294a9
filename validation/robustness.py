#!/usr/bin/python3
"""Adapts many flows and real files with default settings, and compares with ADflow's recorded answers."""

import math
import random
from pathlib import Path

from runs import FLOWS, Runner, main

ADFLOW = [
    ("naca0012_L2", "subsonic", 0.267943, 0.0000831),
    ("naca0012_L2", "transonic", 0.376133, 0.0239990),
    ("naca0012_L2", "fishtail", 0, 0.1101426),
    ("naca0012_L2_overset", "subsonic", 0.267498, 0.0000262),
    ("naca0012_L2_overset", "transonic", 0.368808, 0.0236476),
]
GRIDS = [
    "plot3d/n0012_113-33.p2dfmt",
    "plot3d/rae10.fmt",
    "cgns/N4412_pc.cgns",
    "cgns/multi_hdf5.cgns",
    "plot3d/4412_xmera.fmt",
    "adflow/naca0012_L2.cgns",
    "adflow/naca0012_L2_overset.cgns",
]


def adapts(runner: Runner, words: str) -> None:
    result = runner.result("adapt " + words)
    steps = [cycle["newton_steps"] for cycle in result["cycles"]]
    damping = max((cycle["damping"] for cycle in result["cycles"]), default=0)
    runner.check(
        result["status"] == "done", f"{words}: Newton steps {steps}, damping {damping}. {result['message']}"
    )


def sweep(runner: Runner) -> None:
    chance = random.Random(1)
    for _ in range(30):
        mach, alpha = chance.uniform(0.2, 1.5), chance.uniform(-4, 4)
        section = chance.choice(["naca0012", "naca2412", "naca4415", "naca0006", "karman-trefftz"])
        adapts(runner, f"--airfoil {section} --cells 56x24 --mach {mach:.3f} --alpha {alpha:.2f} --cycles 4")


def adflow(runner: Runner) -> None:
    for grid, flow, cl, cd in ADFLOW if runner.has_data() else []:
        ours = runner.cycles(f"solve --grid {{data}}/adflow/{grid}.cgns {FLOWS[flow]} --k2 0.25 --k4 0.0156")[
            0
        ]
        runner.check(
            abs(ours["cl"] - cl) <= max(0.01 * cl, 1e-6) and abs(ours["cd"] - cd) < 3e-4,
            f"{grid}, {flow}: CL {ours['cl']:.6f} against {cl}, CD {ours['cd']:.7f} against {cd:.7f}",
        )


def airfoil_files(runner: Runner) -> None:
    for path in sorted((runner.data / "airfoil").glob("*.dat")) if runner.has_data() else []:
        if runner.meshes(path):
            adapts(
                runner,
                f"--airfoil {{data}}/airfoil/{path.name} --mach 0.5 --alpha 2 --cells 112x48 --cycles 3",
            )


def grid_files(runner: Runner) -> None:
    for grid in GRIDS if runner.has_data() else []:
        adapts(runner, f"--grid {{data}}/{grid} --mach 0.3 --alpha 2 --cycles 3")


def blunt_section(path: Path, base: float) -> None:
    """A NACA 0012, thickened in proportion to x until its base has that height."""
    xs = [(1 - math.cos(math.pi * n / 60)) / 2 for n in range(61)]
    terms = [(0.2969, 0.5), (-0.126, 1), (-0.3516, 2), (0.2843, 3), (-0.1036, 4)]
    upper = [(x, 0.6 * sum(factor * x**power for factor, power in terms) + base * x / 2) for x in xs]
    points = upper[::-1] + [(x, -y) for x, y in upper[1:]]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("blunt\n" + "".join(f"{x:.7f} {y:.7f}\n" for x, y in points))


def separated(runner: Runner) -> None:
    for base in (0.03, 0.05, 0.1):
        path = runner.store / f"base_{base}.dat"
        blunt_section(path, base)
        for mach, alpha in ((0.3, 5), (0.5, 2), (0.8, 1), (1.3, 3)):
            adapts(runner, f"--airfoil {path} --cells 56x24 --mach {mach} --alpha {alpha}")
    if runner.has_data():
        adapts(runner, "--grid {data}/cgns/multi_hdf5.cgns --mach 0.5")


if __name__ == "__main__":
    main(__doc__, [sweep, adflow, airfoil_files, grid_files, separated])
