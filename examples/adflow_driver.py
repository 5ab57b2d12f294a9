#!/usr/bin/env python3
"""Solves one of Inlay's grids with ADflow: the command that `inlay adapt` runs each cycle.

Usage: [mpirun -np N] python3 adflow_driver.py CASE

CASE is the case.toml that Inlay writes beside the grid. The flow goes to solution.cgns in that folder,
and each adjoint to adjoint_<objective>.cgns. A solution that does not converge ends with exit status 1.
"""

import math
import sys
import tomllib
from pathlib import Path
from typing import Any

from adflow import ADFLOW
from baseclasses import AeroProblem

EQUATIONS = {"euler": "Euler", "laminar": "laminar NS", "spalart_allmaras": "RANS"}


def solver_options(case: dict[str, Any], folder: Path) -> dict[str, Any]:
    return {
        "gridFile": str(folder / case["grid"]),
        "outputDirectory": str(folder),
        "equationType": EQUATIONS[case["model"]],
        "liftIndex": 2 if case["lift_axis"] == "y" else 3,
        "vis2": float(case["k2"]),
        "vis4": float(case["k4"]),
        # Inlay's form of the Spalart-Allmaras model, and the scale that its preset takes out of the adjoint.
        "turbulenceProduction": "vorticity",
        "eddyVisInfRatio": 0.210438,
        "turbResScale": 1e4,
        "MGCycle": "sg",  # Patches cannot be coarsened.
        "useANKSolver": True,
        "ANKSecondOrdSwitchTol": 1e-2,  # With first-order Jacobians alone, it stalls on patched grids.
        "useNKSolver": True,
        "NKSwitchTol": 1e-4,
        "L2Convergence": 1e-10,
        "nCycles": 50000,
        "adjointL2Convergence": 1e-8,
        "solutionPrecision": "double",
        "gridPrecision": "double",
        "volumeVariables": ["rhoe", "blank"],
        "writeSurfaceSolution": False,
        "writeVolumeSolution": False,
    }


def aero_problem(case: dict[str, Any]) -> Any:
    if case["model"] == "euler":
        air = {"P": float(case.get("pressure", 101325.0))}
    else:
        air = {"reynolds": float(case["reynolds"]), "reynoldsLength": 1.0}
    x, y, z = case["moment_center"]
    return AeroProblem(
        name="inlay", mach=float(case["mach"]), alpha=float(case["alpha"]), T=float(case["temperature"]),
        areaRef=float(case["reference_area"]), chordRef=float(case["reference_length"]),
        beta=float(case.get("sideslip", 0.0)), xRef=x, yRef=y, zRef=z, **air)


def main(case_path: Path) -> None:
    case = tomllib.loads(case_path.read_text())
    folder = case_path.parent
    if "force_walls" in case:
        sys.exit("This driver's adjoints are those of all walls, so it cannot serve force_walls.")
    solver = ADFLOW(options=solver_options(case, folder))
    problem = aero_problem(case)
    solver(problem)
    if problem.solveFailed or not math.isfinite(solver.getResNorms()[2]):
        sys.exit("ADflow's flow did not converge.")
    solver.writeVolumeSolutionFile(str(folder / "solution.cgns"))

    # The function behind each objective, and the sign that makes the moment nose-up.
    functions = {"drag": ("cd", 1), "lift": ("cl", 1),
                 "moment": ("cmz", -1) if case["lift_axis"] == "y" else ("cmy", 1)}
    adjoints = {}
    for objective in case.get("adjoint", []):
        function, sign = functions[objective]
        solver.solveAdjoint(problem, function)
        if problem.adjointFailed:
            sys.exit(f"ADflow's {objective} adjoint did not converge.")
        adjoints[objective] = sign * solver.getAdjoint(function)

    # ADflow has no writer for adjoints, so each is written as if it were the state.
    for objective, psi in adjoints.items():
        solver.setStates(psi)
        solver.writeVolumeSolutionFile(str(folder / f"adjoint_{objective}.cgns"))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
