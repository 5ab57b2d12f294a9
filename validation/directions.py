#!/usr/bin/python3
"""Measures refinement by direction against published values, uniform grids, and halving every axis."""

import math
from typing import Any

from bar_cases import (
    BUMP,
    BUMP_3D,
    COUNT,
    HEMISPHERE,
    JOUKOWSKI,
    JOUKOWSKI_49,
    JOUKOWSKI_SURFACE,
    M6,
    NASA_0012,
    OWN,
    write_sections,
)
from runs import FLOWS, ROOT, Runner, main

BUMP_COARSE = f"{BUMP_3D} --lift-axis z"
BUMP_FINE = BUMP_COARSE.replace("5x45x21", "9x89x41")
BUMP_DRAG = 35.7
TURBULENT_JOUKOWSKI = f"{JOUKOWSKI_49} {JOUKOWSKI_SURFACE} {JOUKOWSKI}"
INVISCID_M6 = f"{M6} --mach 0.8395 --alpha 3.06"


def to_tolerance(runner: Runner, case: str, counts: float) -> Any:
    return runner.cycles(f"adapt {case} --tolerance {counts * COUNT:g}")


def seconds(cycles: Any) -> float:
    return float(sum(cycle["seconds"]["total"] for cycle in cycles))


def listed(cycles: Any) -> str:
    return ", ".join(f"{c['cd'] / COUNT:.2f} +- {c['error_bar'] / COUNT:.2f} on {c['cells']}" for c in cycles)


def until_within(cycles: Any, truth: float, counts: float) -> Any:
    """The cycles up to that from which the drag stays so near the truth, and in its bar, if any."""
    outside = [abs(c["cd"] / COUNT - truth) > min(counts, c["error_bar"] / COUNT) for c in cycles]
    return [] if outside[-1] else cycles[: max((n + 2 for n, out in enumerate(outside) if out), default=1)]


def reaches(runner: Runner, name: str, case: str, truth: float, counts: float, cells: int) -> None:
    cycles = to_tolerance(runner, case, counts)
    needed = until_within(cycles, truth, counts)
    found = f"from {needed[-1]['cells']} cells and {seconds(needed):.0f} s" if needed else "in no cycle"
    runner.check(
        bool(needed) and needed[-1]["cells"] <= cells,
        f"{name}: within {counts} of {truth} {found}; {listed(cycles)}; {seconds(cycles):.0f} s",
    )


def published(runner: Runner) -> None:
    if runner.has_data():
        write_sections(runner)
        reaches(runner, "Joukowski", TURBULENT_JOUKOWSKI, 79.07, 0.45, 20_000)
        reaches(runner, "hemisphere", HEMISPHERE, 111.5, 1, 100_000)
        reaches(runner, "bump", BUMP_FINE, BUMP_DRAG, 0.5, 250_000)


def turbulent_m6(runner: Runner) -> None:
    cycles = runner.cycles(f"adapt {ROOT}/cases/turbulent/onera_m6.toml")
    last = cycles[-1]
    runner.check(
        168 <= last["cd"] / COUNT <= 172 and abs(last["cl"] / 0.271 - 1) <= 0.02,
        f"M6: CL {last['cl']:.4f}; {listed(cycles)}; {seconds(cycles):.0f} s",
    )


def sooner_than_uniform(runner: Runner, name: str, cycles: Any, truth: float, fine: Any, cost: float) -> None:
    """`truth` is in counts. Two halvings give the drag `fine`, in `cost` seconds."""
    error = abs(fine / COUNT - truth)
    needed = until_within(cycles, truth, error)
    ratio = cost / seconds(needed) if needed else 0
    runner.check(
        ratio >= 5,
        f"{name}: two halvings err by {error:.2f} in {cost:.0f} s; adaptation is {ratio:.1f} times sooner, "
        f"on {needed[-1]['cells'] if needed else 'no'} cells; {listed(cycles)}; {seconds(cycles):.0f} s",
    )


def uniform(runner: Runner, case: str, halvings: int) -> Any:
    return runner.cycles(f"solve {case} --refine {halvings}")[0]


def until_budget(runner: Runner, case: str, counts: float, cells: int) -> Any:
    return runner.result(f"adapt {case} --tolerance {counts * COUNT:g} --max-cells {cells}")["cycles"]


def sooner(runner: Runner) -> None:
    """A grid of two halvings that is too large is extrapolated: second order, and the same time a cell."""
    if not runner.has_data():
        return
    fine = uniform(runner, BUMP_COARSE, 2)
    cycles = until_budget(runner, BUMP_COARSE, 1, 50_000)
    sooner_than_uniform(runner, "bump 5x45x21", cycles, BUMP_DRAG, fine["cd"], seconds([fine]))

    half = uniform(runner, BUMP_FINE, 1)
    drag = BUMP_DRAG * COUNT + (half["cd"] - BUMP_DRAG * COUNT) / 4
    cycles = to_tolerance(runner, BUMP_FINE, 0.25)  # A bar is about twice the error.
    sooner_than_uniform(runner, "bump 9x89x41", cycles, BUMP_DRAG, drag, 8 * seconds([half]))

    # No value is published for this grid, whose trailing edge is blunt.
    half = runner.cycles(f"adapt {INVISCID_M6} --refine 1 --cycles 0 --split all")[0]
    drag = half["corrected"] + (half["cd"] - half["corrected"]) / 4
    cycles = until_budget(runner, INVISCID_M6, 1, 220_000)
    sooner_than_uniform(runner, "M6", cycles, half["corrected"] / COUNT, drag, 8 * half["seconds"]["flow"])


def plane(runner: Runner) -> None:
    """The cells and the time for a bar, each the geometric mean over three tolerances."""
    cases = [
        ("transonic drag", f"{OWN} {FLOWS['transonic']}", 2),
        ("fishtail drag", f"{OWN} {FLOWS['fishtail']}", 0.3),
        ("subsonic drag", f"{OWN} {FLOWS['subsonic']}", 0.04),
        ("subsonic lift", f"{OWN} {FLOWS['subsonic']} --objective lift", 1.2),
    ]
    if runner.has_data():
        write_sections(runner)
        cases += [
            ("Joukowski", TURBULENT_JOUKOWSKI, 0.8),
            ("turbulent NACA 0012", NASA_0012, 2),
            ("bump", BUMP, 0.15),
        ]
    for name, case, counts in cases:
        cells, times = {}, {}
        for split in ("best", "all"):
            runs = [to_tolerance(runner, f"{case} --split {split}", counts * n) for n in (1, 1.25, 1.5)]
            cells[split] = math.prod(run[-1]["cells"] for run in runs) ** (1 / 3)
            times[split] = math.prod(map(seconds, runs)) ** (1 / 3)
        runner.check(
            cells["best"] <= cells["all"] and times["best"] <= times["all"],
            f"{name}: {cells['best']:.0f} cells in {times['best']:.1f} s, "
            f"and halving every axis {cells['all']:.0f} in {times['all']:.1f} s",
        )


if __name__ == "__main__":
    main(__doc__, [published, plane, sooner, turbulent_m6])
