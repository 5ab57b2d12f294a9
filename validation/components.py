#!/usr/bin/python3
"""Adapts flows past two overset elements and past wings."""

from bar_cases import WILLIAMS, write_sections
from runs import ROOT, Runner, main

M6 = "--grid {data}/adflow/m6_euler_small.cgns --mach 0.8395 --alpha 3.06 --reference-area 0.7532"


def williams(runner: Runner) -> None:
    if not runner.has_data():
        return
    write_sections(runner)
    cycles = runner.cycles(f"adapt {WILLIAMS} --objective lift,drag --cycles 5")
    drags = ", ".join(f"{1e4 * cycle['cd']:.1f}" for cycle in cycles)
    runner.check(
        abs(cycles[-1]["cl"] / 3.735 - 1) < 0.015 and abs(cycles[-1]["cd"]) < abs(cycles[0]["cd"]) / 4,
        (
            f"Williams: CL {cycles[-1]['cl']:.4f} on {cycles[-1]['cells']} cells against 3.735; CD"
            f" {drags} counts"
        ),
    )
    step = 1e-3
    below, above = (
        runner.cycles(f"solve {WILLIAMS} --alpha {alpha} --flow-tolerance 1e-11")[0]
        for alpha in (-step, step)
    )
    error = cycles[0]["dcl_dalpha"] / ((above["cl"] - below["cl"]) / (2 * step)) - 1
    runner.check(
        abs(error) < 1e-5,
        f"Williams: the adjoint's dCL/dalpha differs from central differences by {error:.0e}",
    )


def m6(runner: Runner) -> None:
    if not runner.has_data():
        return
    cycles = runner.cycles(f"adapt {M6} --cycles 3")
    first, last = cycles[0], cycles[-1]
    runner.check(abs(first["cl"] / 0.280177 - 1) < 0.03, f"M6: CL {first['cl']:.4f} against ADflow's 0.2802")
    runner.check(
        abs(first["cd"] / 0.0141614 - 1) < 0.15, f"M6: CD {first['cd']:.5f} against ADflow's 0.01416"
    )
    runner.check(max(cycle["mass_imbalance"] for cycle in cycles) < 1e-10, "M6: mass is conserved")
    uniform = runner.cycles(f"adapt {M6} --refine 1 --cycles 0")[0]
    seconds = sum(cycle["seconds"]["total"] for cycle in cycles)
    limit = uniform["corrected"]
    runner.check(
        abs(last["cd"] - limit) <= abs(uniform["cd"] - limit) + 1e-4 and seconds < uniform["seconds"]["flow"],
        (
            f"M6: adapted CD {last['cd']:.5f} (corrected {last['corrected']:.5f}) on {last['cells']} cells in"
            f" {seconds:.0f} s; uniform {uniform['cd']:.5f} (corrected {limit:.5f}) on {uniform['cells']} in"
            f" {uniform['seconds']['flow']:.0f} s"
        ),
    )


def wings(runner: Runner) -> None:
    swept = f"adapt {ROOT}/cases/wing/swept.toml"
    for name, words in (
        ("inviscid", swept),
        ("turbulent", swept + " --mach 0.5 --reynolds 1e6 --cells 64x32x8 --cycles 1"),
    ):
        cycles = runner.cycles(words)
        runner.check(
            len(cycles) > 1,
            f"{name} wing: " + ", ".join(f"CD {c['cd']:.5f} on {c['cells']} cells" for c in cycles),
        )


if __name__ == "__main__":
    main(__doc__, [williams, m6, wings])
