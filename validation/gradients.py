#!/usr/bin/python3
"""Compares shape gradients with central differences, and their cost with their adjoints'.

Usage: PYTHONPATH=build/python validation/gradients.py [PART OF A CASE'S NAME]
"""

import os
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import inlay
from runs import KEYS, ROOT

DATA = Path(os.environ.get("INLAY_SHARED", ROOT.parent / "shared")) / "data"
M6 = dict(mach=0.8395, alpha=3.06, reference_area=0.7532)
#: The cycles of patches, and the settings.
CASES: dict[str, tuple[int, dict[str, Any]]] = {
    "inviscid 2D": (0, dict(grid="adflow/naca0012_L2.cgns", mach=0.8, alpha=1.25, point_vortex=True)),
    "inviscid 2D, patched": (4, dict(airfoil="naca0012", cells=(56, 24), mach=0.8, alpha=1.25)),
    "inviscid 2D, overlapping walls": (0, dict(grid="adflow/naca0012_L2_overset.cgns", mach=0.8, alpha=1.25)),
    "turbulent 2D": (0, dict(grid="plot3d/rae10.fmt", mach=0.73, alpha=2.79, reynolds=6.5e6)),
    "turbulent 2D, patched": (3, dict(grid="plot3d/n0012_113-33.p2dfmt", mach=0.15, alpha=10, reynolds=6e6)),
    "turbulent 2D, overset and patched": (1, dict(generate="flap", mach=0.2, alpha=2, reynolds=3e6)),
    "inviscid 3D": (0, dict(grid="adflow/m6_euler_small.cgns", **M6)),
    "inviscid 3D, with a zipper": (0, dict(generate="wing_body", cells=(48, 12, 12), mach=0.5, alpha=2)),
    "turbulent 3D": (0, dict(grid="viscous/wing_24k.cgns", mach=0.8, alpha=1.5, reynolds=6.8e6)),
    "turbulent 3D, patched": (1, dict(generate="wing", cells=(40, 24, 8), mach=0.5, alpha=3, reynolds=1e6)),
}


def bump(nodes: NDArray[np.float64], seed: int) -> NDArray[np.float64]:
    """A wave as long as the body, in a seeded direction. In 3D it keeps the coordinate planes."""
    chance = np.random.default_rng(seed)
    size, dim = np.ptp(nodes, axis=0).max(), nodes.shape[1]
    wave = np.sin(nodes @ chance.uniform(-5, 5, dim) / size + chance.uniform(0, 6))
    direction = chance.uniform(-1, 1, dim) * (np.abs(nodes) / size if dim == 3 else 1)
    return np.asarray(size * wave[:, None] * direction)


def check(name: str, cycles: int, settings: dict[str, Any]) -> bool:
    if "grid" in settings:
        settings = settings | {"grid": DATA / settings["grid"]}
    grid = inlay.adapt(**settings, cycles=cycles).last.grid if cycles > 0 else inlay.Problem(**settings).grid
    flow = {key: settings[key] for key in settings.keys() - {"grid", "airfoil", "generate", "cells"}}
    # On a symmetric grid, the least motion would decide ties among donors.
    grid = inlay.warp(grid, lambda wall: wall + 1e-3 * bump(wall, 0))
    problem = inlay.Problem(grid=grid, flow_tolerance=1e-12, **flow)
    cycle = problem.solve(adjoint=["drag", "lift"], check=False)
    start = time.monotonic()
    shape = cycle.shape_gradient()
    cost = (time.monotonic() - start) / cycle.summary["seconds"]["adjoint"]
    # Short enough to change no donor, or else long enough to rise above the solver's noise.
    step, errors = 1e-7 if len(cycle.assembly.receivers) > 0 else 1e-5, []
    for seed in (1, 2):
        ends: list[Any] = [
            problem.solve(inlay.warp(grid, lambda wall: wall + size * bump(wall, seed)), previous=cycle,
                          check=False).summary for size in (step, -step)
        ]
        for objective, gradient in shape.by_objective.items():
            difference = (ends[0][KEYS[objective]] - ends[1][KEYS[objective]]) / (2 * step)
            errors.append(abs((gradient * bump(shape.nodes, seed)).sum() / difference - 1))
    holds = max(errors) <= 1e-4 and cost <= 0.2
    print("ok    " if holds else "FAILED", f"{name}, {cycle.summary['cells']} cells: off by",
          ", ".join(f"{error:.0e}" for error in errors), f"at {cost:.2f} of the adjoints' time", flush=True)
    return holds


def check_rotor() -> bool:
    """Thrust and torque by the twist of a short turbulent blade, in a periodic half of its background."""
    shape = dict(half=1, aspect_ratio=3)
    grid, _ = inlay.generate_grid(generate="rotor", parameter=shape, cells=(32, 20, 8), farfield=30,
                                  first_height=1.4e-5)
    box = inlay.FreeForm.around(grid, (2, 4, 2)).add_twist(limit=10, span=1)
    # The background's lines are straight, so the least motion would decide ties among donors.
    start = np.array([0.3, -0.2, -0.5])
    grid = inlay.warp(grid, box.motion(start))
    problem = inlay.Problem(grid=grid, tip_mach=0.439, rotor_radius=1.143, lift_axis="z", reynolds=5e6,
                            flow_tolerance=1e-12)
    cycle = problem.solve(adjoint=["thrust", "torque"])
    by_nodes = cycle.shape_gradient()
    way, step = np.array([1, -2, 3]), 1e-4
    ends: list[Any] = [problem.solve(inlay.warp(grid, box.motion(start + size * way, start)), adjoint=[],
                                     previous=cycle).summary for size in (step, -step)]
    errors = []
    for objective, gradient in by_nodes.by_objective.items():
        slope = box.embed(by_nodes.nodes, start).pull_back(start, gradient) @ way
        difference = (ends[0][KEYS[objective]] - ends[1][KEYS[objective]]) / (2 * step)
        errors.append(abs(slope / difference - 1))
        print("ok    " if errors[-1] <= 1e-4 else "FAILED", f"rotor, {cycle.summary['cells']} cells:",
              f"{objective} {slope:.7e} against {difference:.7e}", flush=True)
    return bool(max(errors) <= 1e-4)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    chosen = {name: case for name, case in CASES.items() if " ".join(sys.argv[1:]) in name}
    if not DATA.exists():
        print(f"skipped: the cases that read {DATA}, which is absent")
        chosen = {name: case for name, case in chosen.items() if "grid" not in case[1]}
    holds = [check(name, *case) for name, case in chosen.items()]
    if " ".join(sys.argv[1:]) in "rotor":
        holds.append(check_rotor())
    sys.exit(0 if all(holds) else 1)
