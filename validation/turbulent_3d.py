#!/usr/bin/python3
"""Solves and adapts turbulent 3D flow with default settings, on published grids and on generated ones."""

import random
from typing import Any

from runs import ROOT, Runner, main

GRID = "--grid {data}/viscous/"
M6 = "--mach 0.8395 --alpha 3.06 --reynolds 18.14045e6 --reference-area 0.7532"
WING = "--mach 0.8 --alpha 1.5 --reynolds 6.798395e6 --temperature 223.25 --reference-area 45.5"
HEMISPHERE = "--mach 0.6 --reynolds 3.5e5 --reference-area 5"
BUMP = "--mach 0.2 --reynolds 3e6 --reference-area 1.5 --lift-axis z"
GENERATED_M6 = (
    "--generate wing --airfoil {data}/airfoil/onera_m6.dat --farfield 100 --parameter semi_span=1.476018 "
    "--parameter taper=0.562516 --parameter sweep=29.999 --mach 0.84 --alpha 3.06 --reynolds 14.6e6 "
    "--reference-area 1.15315084"
)


def solved(runner: Runner, case: str) -> tuple[bool, Any]:
    """Whether the flow and its drag adjoint converge without damping, and their cycle."""
    result = runner.result(f"solve {case} --adjoint drag")
    cycle = result["cycles"][0] if result["cycles"] else None
    return result["status"] == "done" and cycle is not None and cycle["damping"] == 0, cycle


def converges(runner: Runner, name: str, case: str) -> Any:
    done, cycle = solved(runner, case)
    runner.check(
        done,
        f"{name}: {cycle['cells']} cells, CL {cycle['cl']:.4f}, CD {1e4 * cycle['cd']:.1f} counts, "
        f"{cycle['newton_steps']} steps, flow {cycle['seconds']['flow']:.1f} s, "
        f"adjoint {cycle['seconds']['adjoint']:.1f} s",
    )
    return cycle


def nasa_grids(runner: Runner) -> None:
    if runner.has_data():
        for name in ("bump3d_5x45x21.p3dfmt", "bump3d_9x89x41.p3dfmt"):
            converges(runner, name, f"{GRID}{name} {BUMP}")
        for name in ("hemisphere_21x37x17.p3d", "hemisphere_41x73x33.p3d"):
            converges(runner, name, f"{GRID}{name} {HEMISPHERE}")


def wing_grids(runner: Runner) -> None:
    pairs = [("wing_24k", "wing_194k", WING, 196.6e-4), ("m6_61k", "m6_487k", M6, 178.7e-4)]
    for coarse_name, fine_name, flow, adflow in pairs if runner.has_data() else []:
        coarse, fine = (converges(runner, n, f"{GRID}{n}.cgns {flow}") for n in (coarse_name, fine_name))
        ours, theirs = abs(coarse["cd"] - fine["cd"]), abs(adflow - fine["cd"])
        runner.check(
            ours <= theirs,
            f"{coarse_name}: {1e4 * ours:.1f} counts from the finer grid, and ADflow {1e4 * theirs:.1f}",
        )
        cost = fine["seconds"]["total"] / fine["cells"] / (coarse["seconds"]["total"] / coarse["cells"])
        runner.check(cost <= 2.5, f"{fine_name}: {cost:.2f} times the time a cell")


def generated(runner: Runner) -> None:
    for cells in ("64x32x12", "128x64x24") if runner.has_data() else []:
        converges(runner, f"M6 {cells}", f"{GENERATED_M6} --cells {cells}")
    converges(runner, "wing and body", f"{ROOT}/cases/overset/wing_body.toml --reynolds 1e6")


def seeded_wings(runner: Runner) -> None:
    chance, count = random.Random(2), 0
    for _ in range(30):
        section = chance.choice(["naca0008", "naca0012", "naca2412", "naca4412", "naca0015"])
        cells = "x".join(str(chance.choice(sizes)) for sizes in ([48, 56, 64], [24, 28, 32], [8, 10, 12]))
        case = (
            f"--generate wing --airfoil {section} --cells {cells} "
            f"--parameter semi_span={chance.uniform(1, 4):.2f} --parameter taper={chance.uniform(0.3, 1):.2f}"
            f" --parameter sweep={chance.uniform(0, 40):.1f} --mach {chance.uniform(0.2, 0.88):.3f} "
            f"--alpha {chance.uniform(0, 4):.2f} --reynolds {10 ** chance.uniform(6, 7.3):.3g}"
        )
        done, _cycle = solved(runner, case)
        count += done
        if not done:
            print("       not without damping:", case, flush=True)
    runner.check(count >= 29, f"{count} of 30 seeded wings converge")


def adapts(runner: Runner, name: str, case: str) -> Any:
    cycles = runner.cycles("adapt " + case)
    bars = [cycle["error_bar"] for cycle in cycles]
    runner.check(
        bars == sorted(bars, reverse=True) and cycles[-1]["damping"] == 0,
        f"{name}: "
        + ", ".join(f"{1e4 * c['cd']:.2f} +- {1e4 * c['error_bar']:.2f} on {c['cells']}" for c in cycles)
        + f"; {sum(c['seconds']['total'] for c in cycles):.0f} s",
    )
    return cycles[-1]


def adapted_wing(runner: Runner) -> None:
    if runner.has_data():
        adapts(runner, "m6_61k", f"{GRID}m6_61k.cgns {M6} --cycles 3")


if __name__ == "__main__":
    main(__doc__, [nasa_grids, wing_grids, generated, seeded_wings, adapted_wing])
