#!/usr/bin/python3
"""Prints how memory and time are shared among ranks. Run it on an idle machine, after scripts/test.

Usage: bench/ranks.py [spheres] [large_spheres] [two_ranks] [wing]

The wing takes about half an hour on two cores, and 14 GB.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from speed import BUILD, DATA, MPI, ROOT, launcher

SPHERES = f"assemble {ROOT}/cases/overset/spheres.toml"
M6 = ("adapt --generate wing --airfoil onera-m6 --farfield 100 --parameter semi_span=1.476018 "
      "--parameter taper=0.562516 --parameter sweep=29.999 --mach 0.5 --alpha 3.06 --reynolds 14.6e6 "
      "--reference-area 1.15315084 --cells 72x32x14 --fraction 0.57 --max-cells 1150000")


@dataclass
class Run:
    result: Any
    megabytes: float  # Of the largest rank.
    seconds: float


def run(words: str, ranks: int) -> Run:
    sharing = {"OMPI_MCA_mpi_yield_when_idle": "1"} if ranks > (os.cpu_count() or 1) else {}
    with tempfile.TemporaryDirectory() as folder:
        command = [*launcher(ranks), str(BUILD / "inlay"), *words.split(), "-o", folder]
        start = time.monotonic()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | MPI | sharing)
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit(f"{' '.join(command)} failed")
        result = json.loads(Path(folder, "result.json").read_text())
        return Run(result, usage.ru_maxrss / 1024, time.monotonic() - start)


def memory(name: str, words: str, tiny: str, ranks: int) -> None:
    """A rank is idle on the `tiny` form of the case."""
    share = (run(words, 1).megabytes - run(tiny, 1).megabytes) / ranks
    most = run(words, ranks).megabytes - run(tiny, ranks).megabytes
    print(f"{name} on {ranks} ranks: {most:.0f} MB above idle, {most / share:.2f} times an even share",
          flush=True)


def spheres() -> None:
    memory("Assembling the spheres", SPHERES, f"{SPHERES} --parameter count=1 --parameter around=12", 8)


def large_spheres() -> None:
    done = run(f"{SPHERES} --parameter around=182", 2)
    print(
        f"{sum(done.result['cells'].values()):,} cells on two ranks: assembled in "
        f"{done.result['seconds']['assembly']:.1f} s of {done.seconds:.0f}; {done.megabytes:.0f} MB a rank"
    )


def gain(name: str, words: str) -> None:
    one, two = (run(words, n).seconds for n in (1, 2))
    print(f"{name}: {one:.1f} s, and {one / two:.2f} times faster on two ranks", flush=True)


def two_ranks() -> None:
    one, two = (min(run(SPHERES, n).result["seconds"]["assembly"] for _ in range(5)) for n in (1, 2))
    print(f"The spheres' assembly: {one:.3f} s, and {one / two:.2f} times faster on two ranks", flush=True)
    gain("Adapting the wing once", f"{M6} --cycles 1")
    if not DATA.exists():
        print(f"skipped: {DATA} is absent")
        return
    gain(
        "Adapting the turbulent bump once",
        f"adapt --grid {DATA}/viscous/bump3d_9x89x41.p3dfmt --mach 0.2 --reynolds 3e6 "
        "--reference-area 1.5 --lift-axis z --cycles 1")


def wing() -> None:
    memory("Adapting the wing", f"{M6} --cycles 2", "solve --airfoil naca0012 --cells 32x16 --mach 0.5", 16)


if __name__ == "__main__":
    for part in (spheres, large_spheres, two_ranks, wing):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            part()
