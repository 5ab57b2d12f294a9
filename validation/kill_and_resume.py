#!/usr/bin/python3
"""Kills an adaptive run at random moments, and checks that --resume reaches the same forces and patches.

Usage: validation/kill_and_resume.py [--program build/inlay] [--kills 20] [--seed 1]
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import h5py

RUN = "adapt --airfoil naca0012 --cells 56x24 --mach 0.8 --alpha 1.25 --cycles 4 --json".split()


def finish(command: list[str]) -> Any:
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def nodes(folder: Path) -> dict[str, bytes]:
    """Every block's coordinates."""
    found = {}

    def collect(key: str, node: Any) -> None:
        if "/Coordinate" in key and key.endswith(" data"):
            found[key] = node[()].tobytes()
    with h5py.File(folder / "solution.cgns") as file:
        file.visititems(collect)
    return found


def force_difference(one: Any, other: Any) -> float:
    pairs = zip(one["cycles"], other["cycles"], strict=True)
    return max(abs(a[key] - b[key]) for a, b in pairs for key in ("cl", "cd", "cm"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default=str(Path(__file__).resolve().parents[1] / "build/inlay"))
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    moments = random.Random(options.seed)
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        start = time.monotonic()
        whole = finish([options.program, *RUN, "-o", f"{scratch}/whole"])
        duration = time.monotonic() - start
        kills = attempts = 0
        while kills < options.kills:
            attempts += 1
            folder = Path(scratch, str(attempts))
            command = [options.program, *RUN, "-o", str(folder)]
            moment = moments.uniform(0, duration)
            try:
                subprocess.run(command, capture_output=True, timeout=moment)
                continue  # It ended before the moment came.
            except subprocess.TimeoutExpired:
                kills += 1
            saved = len(list(folder.glob("saved/view_*.json")))
            ranks = 2 if kills % 4 == 0 else 1
            resumed = finish([*(["mpirun", "-np", "2"] if ranks == 2 else []), *command, "--resume"])
            difference = force_difference(resumed, whole)
            same = nodes(folder) == nodes(Path(scratch, "whole"))
            failures += difference > 1e-8 or not same
            print(f"killed at {moment:5.2f} s, after {saved} cycles; resumed on {ranks}: "
                  f"forces differ by {difference:.1e}, patches {'same' if same else 'DIFFER'}", flush=True)
    print(f"{options.kills - failures} of {options.kills} resumed to the same result.")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
