#!/usr/bin/python3
"""Compares laminar and turbulent answers with those of NASA's Turbulence Modeling Resource and others."""

import csv
import math

import numpy

from runs import Runner, main

GRIDS = "--grid {data}/plot3d/"


def flat_plate(runner: Runner) -> None:
    if runner.has_data():
        result = runner.result(
            f"solve {GRIDS}flatplate_clust2_2levelsdown_137x97.p2dfmt --mach 0.2 --reynolds 5e6 "
            "--reference-area 2"
        )
        x, cf = zip(
            *sorted(
                (float(row["x"]), float(row["cf"])) for row in csv.DictReader(result["surface"].split("\n"))
            )
        )
        runner.within("flat plate: Cf", float(numpy.interp(0.970084, x, cf)), 0.0027055, 0.01)
        runner.within("flat plate: CD", result["cycles"][0]["cd"], 0.0028562, 0.01)


def laminar(runner: Runner) -> None:
    last = runner.cycles(
        "adapt --airfoil naca0012 --cells 64x40 --mach 0.5 --reynolds 5000 --model laminar --cycles 6"
    )[-1]
    runner.within(f"laminar NACA 0012 on {last['cells']} cells: CD", last["cd"], 0.0556, 0.01)


def bump(runner: Runner) -> None:
    if runner.has_data():
        last = runner.cycles(
            f"adapt {GRIDS}bump_4levelsdown_89x41.p2dfmt --mach 0.2 --reynolds 3e6 --reference-area 1.5"
        )[-1]
        runner.within(f"bump on {last['cells']} cells: CL", last["cl"], 0.024921, 0.015)
        runner.within(f"bump on {last['cells']} cells: CD", last["cd"], 0.0035668, 0.015)


def qcr(runner: Runner) -> None:
    if not runner.has_data():
        return
    # The means of CFL3D and FUN3D with QCR2000, on their finest grids.
    for name, case, reference in (
        ("flat plate", "flatplate_clust2_3levelsdown_69x49.p2dfmt --reynolds 5e6 --reference-area 2",
         {"cd": 0.0028485}),
        ("bump", "bump_4levelsdown_89x41.p2dfmt --reynolds 3e6 --reference-area 1.5",
         {"cd": 0.00357105, "cl": 0.024957}),
    ):
        last = runner.cycles(f"adapt {GRIDS}{case} --mach 0.2 --qcr --tolerance 5e-6")[-1]
        for key, value in reference.items():
            runner.within(f"{name} with QCR on {last['cells']} cells: {key.upper()}", last[key], value, 0.005)


def turbulent_airfoil(runner: Runner) -> None:
    if runner.has_data():
        cycles = runner.cycles(
            f"adapt {GRIDS}n0012_113-33.p3dfmt --mach 0.15 --alpha 10 --reynolds 6e6 "
            "--cycles 10 --max-cells 60000"
        )
        last, error = cycles[-1], abs(cycles[-1]["cd"] - 0.012272)
        runner.check(
            error <= min(1.5e-4, last["error_bar"]),
            (
                f"NACA 0012 on {last['cells']} cells: CD {last['cd']:.6f} +- {last['error_bar']:.1e} against"
                " 0.012272"
            ),
        )
        runner.within("NACA 0012: CL", last["cl"], 1.0910, 0.005)


def rae2822(runner: Runner) -> None:
    if runner.has_data():
        cycles = runner.cycles(f"adapt {GRIDS}rae10.fmt --mach 0.73 --alpha 2.79 --reynolds 6.5e6 --cycles 2")
        last = cycles[-1]
        alpha = math.radians(2.79)
        normal = last["cl"] * math.cos(alpha) + last["cd"] * math.sin(alpha)
        # Against an experiment: the margins are for the turbulence model and the tunnel's corrections.
        runner.within(f"RAE 2822 case 9 on {last['cells']} cells: CN", normal, 0.803, 0.04)
        runner.within(f"RAE 2822 case 9, with a bar of {last['error_bar']:.1e}: CD", last["cd"], 0.0168, 0.05)


if __name__ == "__main__":
    main(__doc__, [flat_plate, laminar, bump, qcr, turbulent_airfoil, rae2822])
