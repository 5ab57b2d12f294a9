#!/usr/bin/python3
"""Measures adapted inviscid answers against much deeper runs and uniform grids."""

from typing import Any

from runs import FLOWS, KEYS, Runner, main

NACA = "--airfoil naca0012"
TARGETS = [
    ("subsonic", "drag", 8),
    ("transonic", "drag", 15),
    ("fishtail", "drag", 8),
    ("subsonic", "lift", 5),
    ("transonic", "lift", 8),
]


def deep(runner: Runner, case: str, objective: str) -> Any:
    return runner.cycles(f"adapt {case} --cells 56x24 --objective {objective} --cycles 14")


def uniform(runner: Runner, flow: str) -> list[Any]:
    return [
        runner.cycles(f"solve {NACA} {FLOWS[flow]} --cells {cells}")[0]
        for cells in ("219x96", "438x192", "876x384")
    ]


def check_conservation(runner: Runner, name: str, cycles: Any, symmetric: bool) -> None:
    gaps = [1e4 * abs(cycle["cd_oswatitsch"] - cycle["cd"]) for cycle in cycles]
    mass = max(cycle["mass_imbalance"] for cycle in cycles)
    lift = max(abs(cycle["cl"]) for cycle in cycles) if symmetric else 0
    runner.check(
        mass < 1e-10 and max(gaps) <= max(0.5, gaps[0]) and lift < 1e-7,
        f"{name}: mass imbalance {mass:.0e}, Oswatitsch gap {max(gaps):.2f} count"
        + (f", lift {lift:.0e}" if symmetric else ""),
    )


def cells_needed(runner: Runner) -> None:
    for flow, objective, share in TARGETS:
        key, cycles = KEYS[objective], deep(runner, f"{NACA} {FLOWS[flow]}", objective)
        truth = cycles[-1]["corrected"]
        coarse, middle, fine = (cycle[key] for cycle in uniform(runner, flow))
        limit = fine - (fine - middle) ** 2 / (fine - 2 * middle + coarse)
        worse = [n for n, cycle in enumerate(cycles) if abs(cycle[key] - truth) > abs(fine - truth)]
        first = cycles[worse[-1] + 1] if worse[-1] + 1 < len(cycles) else None
        runner.check(
            first is not None and first["cells"] * share <= 336384,
            f"{flow} {objective}: truth {truth:.7f} +- {cycles[-1]['error_bar']:.1e} "
            f"({cycles[-1]['cells']} cells, {cycles[-1]['levels']} levels), uniform limit {limit:.7f}, "
            f"876x384 errs by {fine - truth:.1e}; matched from "
            + (f"{first['cells']} cells (1/{336384 / first['cells']:.1f})" if first else "no cycle"),
        )


def conservation(runner: Runner) -> None:
    for flow, objective, _ in TARGETS:
        cycles = deep(runner, f"{NACA} {FLOWS[flow]}", objective)
        check_conservation(runner, f"{flow} {objective}", cycles, flow == "fishtail")


def published(runner: Runner) -> None:
    last = runner.cycles(
        "adapt --airfoil vassberg-jameson --farfield 150 --cells 56x24 --mach 0.8 --cycles 13"
    )[-1]
    runner.check(
        abs(last["cd"] - 0.0083423) < 2e-5,
        (
            f"Vassberg-Jameson: CD {last['cd']:.7f} +- {last['error_bar']:.1e} on {last['cells']} cells; "
            "published 0.0083423"
        ),
    )


def indicators(runner: Runner) -> None:
    for flow, objective, _ in TARGETS:
        case = f"{NACA} {FLOWS[flow]}"
        truth = deep(runner, case, objective)[-1]["corrected"]
        for indicator in ("fine", "coarse", "mach_gradient"):
            words = f"adapt {case} --cells 56x24 --objective {objective} --cycles 8 --indicator {indicator}"
            last = (deep(runner, case, objective)[:9] if indicator == "fine" else runner.cycles(words))[-1]
            print(
                (
                    f"       {flow} {objective}, {indicator}: error {last[KEYS[objective]] - truth:.1e}, "
                    f"bar {last['error_bar']:.1e}, {last['cells']} cells"
                ),
                flush=True,
            )


if __name__ == "__main__":
    main(__doc__, [cells_needed, conservation, published, indicators])
