#!/usr/bin/python3
"""Checks that 2, 3, 8 and 16 ranks give the results of one, also with more ranks than blocks or tiles."""

import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import h5py
from runs import ROOT, Runner, main

COUNTS = (2, 3, 8, 16)
MPI = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
       "OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_mpi_yield_when_idle": "1"}


def arrays(path: Path) -> dict[str, bytes]:
    """Every zone's coordinates and iblank."""
    found = {}

    def collect(key: str, node: Any) -> None:
        if key.endswith(" data") and ("/Coordinate" in key or "/Iblank" in key):
            found[key] = node[()].tobytes()
    with h5py.File(path) as file:
        file.visititems(collect)
    return found


def outcome(runner: Runner, words: str, ranks: int) -> tuple[Any, dict[str, bytes]]:
    with tempfile.TemporaryDirectory() as folder:
        command = ["mpirun", "-np", str(ranks), str(runner.program), *map(runner.expanded, words.split())]
        done = subprocess.run(
            [*command, "--json", "-o", folder], capture_output=True, check=True, env=os.environ | MPI
        )
        return json.loads(done.stdout), arrays(Path(folder, "solution.cgns"))


def compare(runner: Runner, name: str, words: str) -> None:
    alone, grid = outcome(runner, words, 1)
    for ranks in COUNTS:
        result, other = outcome(runner, words, ranks)
        pairs = zip(alone.get("cycles", []), result.get("cycles", []), strict=True)
        difference = max((abs(a[key] - b[key]) for a, b in pairs for key in ("cl", "cd", "cm")), default=0)
        runner.check(
            other == grid and difference <= 1e-8,
            f"{name} on {ranks} ranks: nodes and iblank {'are the same' if other == grid else 'differ'}; "
            f"forces differ by {difference:.1e}",
        )


def assemblies(runner: Runner) -> None:
    for case in ("cylinders", "flap", "patched_sphere", "spheres", "wing_body"):
        compare(runner, case, f"assemble {ROOT}/cases/overset/{case}.toml")
    for grid in ("naca0012_L2_overset", "m6_overset") if runner.has_data() else ():
        compare(runner, grid, f"assemble --grid {{data}}/adflow/{grid}.cgns")


def adaptations(runner: Runner) -> None:
    airfoil = "adapt --airfoil naca0012 --mach 0.8 --alpha 1.25"
    compare(runner, "a small airfoil", f"{airfoil} --cells 32x12 --cycles 3")
    compare(runner, "an airfoil in districts", f"{airfoil} --cells 400x180 --cycles 1")
    compare(runner, "a flap", "adapt --generate flap --mach 0.2 --alpha 2 --cycles 2")
    if runner.has_data():
        compare(
            runner,
            "the turbulent bump",
            "adapt --grid {data}/viscous/bump3d_5x45x21.p3dfmt --mach 0.2 --reynolds 3e6 "
            "--reference-area 1.5 --lift-axis z --tolerance 5e-4",
        )


if __name__ == "__main__":
    main(__doc__, [assemblies, adaptations])
