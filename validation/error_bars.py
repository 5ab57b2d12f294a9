#!/usr/bin/python3
"""Measures the error bar, and the two estimates beside it, against values that the runs do not know."""

import math
import statistics
import subprocess

from bar_cases import (
    CALIBRATION,
    COUNT,
    HELD_OUT,
    JOUKOWSKI,
    JOUKOWSKI_49,
    JOUKOWSKI_SURFACE,
    Case,
    write_sections,
)
from runs import Runner, main


def check_coverage(runner: Runner, name: str, ratios: list[float]) -> None:
    covered, median = sum(ratio >= 1 for ratio in ratios), statistics.median(ratios)
    runner.check(
        covered >= 0.97 * len(ratios) and min(ratios) >= 0.8 and median <= 3,
        (
            f"{name}: the bar covers {covered} of {len(ratios)} cycles; over the error, it is at least "
            f"{min(ratios):.2f}, with median {median:.1f}"
        ),
    )


def ratios_of(runner: Runner, cases: list[Case]) -> list[float]:
    every: list[float] = []
    for case in cases:
        cycles = case.errors(runner)
        ratios = [bar / error for error, bar in cycles]
        median, last_error = statistics.median(ratios), cycles[-1][0] / COUNT
        runner.check(
            median <= 6 and last_error <= case.tolerance,
            (
                f"{case.name}, {case.objective} ({'foreign' if case.foreign else 'own'} grid,"
                f" {case.source} truth {case.true_value(runner) / COUNT:.2f}): covers"
                f" {sum(ratio >= 1 for ratio in ratios)} of {len(ratios)}, least {min(ratios):.2f}, median"
                f" {median:.1f}; stops {last_error:.2g} off at a tolerance of {case.tolerance:g} counts"
            ),
        )
        every += ratios
    return every


def bars(runner: Runner) -> None:
    if not runner.has_data():
        return
    write_sections(runner)
    calibration = ratios_of(runner, CALIBRATION)
    check_coverage(runner, "calibration", calibration)
    held_out = ratios_of(runner, HELD_OUT)
    check_coverage(runner, "held out", held_out)
    check_coverage(runner, "all", calibration + held_out)


def check_estimate(runner: Runner, name: str, key: str, plain: str, true: str) -> None:
    """Compares the estimate in the run `plain` with how far its limit lies from that of `true`."""
    cycles = runner.cycles(plain)
    measured = abs(runner.cycles(true)[-1]["corrected"] - cycles[-1]["corrected"])
    first, last = (cycles[n][key] / measured for n in (0, -1))
    runner.check(
        1 / 3 <= last <= 3,
        (
            f"{name}: measured {measured / COUNT:.3g} counts; the estimate is {last:.2f} times that "
            f"({first:.2f} in the first cycle)"
        ),
    )


def coarse_grid(runner: Runner, section: str, cells: str) -> str:
    """A generated grid as a file, which does not know its section."""
    path = runner.store.resolve() / f"{section}_{cells}.cgns"
    command = f"mesh --airfoil {section} --cells {cells} --overwrite -o"
    subprocess.run([str(runner.program), *command.split(), str(path)], check=True, capture_output=True)
    return f"--grid {{store}}/{path.name}"


def few_points(runner: Runner, count: int) -> str:
    """A NACA 0012 as a file of that many points."""
    lines = ["few points"]
    for angle in (2 * math.pi * n / count for n in range(count + 1)):
        x = (1 + math.cos(angle)) / 2
        y = 0.6 * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)
        lines.append(f"{x:.12f} {math.copysign(y, math.sin(angle)):.12f}")
    (runner.store / f"points_{count}.dat").write_text("\n".join(lines))
    return f"--airfoil {{store}}/points_{count}.dat"


def shape(runner: Runner) -> None:
    if not runner.has_data():
        return
    write_sections(runner)
    transonic = "--mach 0.8 --alpha 1.25"
    for section, cells, flow, objective in [
        ("naca0012", "32x16", transonic, "drag"),
        ("naca0012", "32x16", transonic, "lift"),
        ("naca0012", "48x20", transonic, "drag"),
        ("naca2412", "24x16", "--mach 0.75 --alpha 1", "drag"),
        ("naca4415", "32x16", "--mach 0.7 --alpha -1", "moment"),
        ("naca0006", "32x16", "--mach 1.4 --alpha 2", "drag"),
    ]:
        words = f"adapt {coarse_grid(runner, section, cells)} {flow} --objective {objective} --cycles 13"
        name = f"{section} from a grid of {cells}, {flow}, {objective}"
        check_estimate(runner, name, "shape_error", words, f"{words} --surface {section}")
    words = f"{transonic} --cells 56x24 --cycles 10"
    plain, true = f"adapt {few_points(runner, 24)} {words}", f"adapt --airfoil naca0012 {words}"
    check_estimate(runner, "naca0012 from a file of 24 points, drag", "shape_error", plain, true)
    words = f"adapt {JOUKOWSKI_49} {JOUKOWSKI} --cycles 12"
    check_estimate(runner, "Joukowski 49x17, drag", "shape_error", words, f"{words} {JOUKOWSKI_SURFACE}")


def farfield(runner: Runner) -> None:
    section = "--airfoil naca0012 --cycles 9"
    for flow, objective, near in [
        ("--mach 0.4 --alpha 2", "lift", 25),
        ("--mach 0.4 --alpha 5", "drag", 25),
        ("--mach 0.8 --alpha 1.25", "drag", 50),
        ("--mach 0.8 --alpha 1.25 --point-vortex", "lift", 10),
        ("--mach 0.8", "drag", 5),
        ("--mach 0.5 --reynolds 5000 --model laminar", "drag", 5),
        ("--mach 0.3 --alpha 8 --reynolds 3e6", "drag", 20),
    ]:
        cells = "64x48" if "reynolds" in flow else "56x24"
        words = f"adapt {section} --cells {cells} {flow} --objective {objective} --farfield"
        name = f"{flow}, {near} chords, {objective}"
        check_estimate(runner, name, "farfield_error", f"{words} {near}", f"{words} 2000")
    words = "adapt --generate wing --mach 0.5 --alpha 3 --objective lift --reference-area 1.17 --cycles 2"
    check_estimate(
        runner, "wing, 3 chords, lift", "farfield_error", f"{words} --farfield 3", f"{words} --farfield 30"
    )


def joukowski(runner: Runner) -> None:
    if runner.has_data():
        write_sections(runner)
        last = runner.cycles(f"adapt {JOUKOWSKI_49} {JOUKOWSKI} {JOUKOWSKI_SURFACE} --tolerance 1e-5")[-1]
        runner.check(
            abs(last["corrected"] / COUNT - 79.07) <= 0.04,
            (
                f"Joukowski on {last['cells']} cells: CD {last['cd'] / COUNT:.3f} +-"
                f" {last['error_bar'] / COUNT:.3f} counts, corrected {last['corrected'] / COUNT:.3f};"
                " published 79.07"
            ),
        )


if __name__ == "__main__":
    main(__doc__, [bars, shape, farfield, joukowski])
