#!/usr/bin/python3
"""Adapts many flows and real files with default settings, and compares with ADflow's recorded answers."""

import random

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
    runner.check(result["status"] == "done", f"{words}: Newton steps {steps}. {result['message']}")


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
        if runner.reads(path):
            adapts(
                runner,
                f"--airfoil {{data}}/airfoil/{path.name} --mach 0.5 --alpha 2 --cells 112x48 --cycles 3",
            )


def grid_files(runner: Runner) -> None:
    for grid in GRIDS if runner.has_data() else []:
        adapts(runner, f"--grid {{data}}/{grid} --mach 0.3 --alpha 2 --cycles 3")


if __name__ == "__main__":
    main(__doc__, [sweep, adflow, airfoil_files, grid_files])
