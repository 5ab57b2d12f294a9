#!/usr/bin/python3
"""Adapts flows past two overset elements and past wings."""

import math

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
    """The wing of swept.toml, against lifting-surface theory and the friction of a plate."""
    swept = f"adapt {ROOT}/cases/wing/swept.toml"
    semi_span, taper, sweep, area, thickness, alpha = 1.5, 0.56, math.radians(30), 1.17, 0.12, math.radians(3)
    aspect = 2 * semi_span**2 / area
    mid_chord_slope = math.tan(sweep) - 0.5 * (1 - taper) / semi_span

    def lift(mach: float) -> float:
        """Helmbold's formula, with Polhamus' sweep and compressibility. It is for thin wings."""
        root = math.sqrt(aspect**2 * (1 - mach**2 + mid_chord_slope**2) + 4)
        return 2 * math.pi * aspect / (2 + root) * alpha

    def induced(cl: float) -> float:
        return cl**2 / (math.pi * aspect)

    last = runner.cycles(swept + " --mach 0.5")[-1]
    runner.within("subsonic wing: CL", last["cl"], lift(0.5), 0.1)
    runner.check(abs(last["cd"] - induced(last["cl"])) <= last["error_bar"] + 0.05 * induced(last["cl"]),
                 f"subsonic wing: CD {last['cd']:.5f} +- {last['error_bar']:.5f} against "
                 f"{induced(last['cl']):.5f} for an elliptic load")

    cycles = runner.cycles(swept)
    last = cycles[-1]
    runner.check(all(abs(cycle["cd"] - last["corrected"]) <= cycle["error_bar"] for cycle in cycles)
                 and last["error_bar"] < cycles[0]["error_bar"] and last["mass_imbalance"] < 1e-10,
                 "transonic wing: the bar shrinks and covers the last corrected drag, and mass is conserved: "
                 + ", ".join(f"{cycle['cd']:.5f} +- {cycle['error_bar']:.5f}" for cycle in cycles))

    last = runner.cycles(swept + " --mach 0.5 --reynolds 1e6 --cells 64x32x8 --cycles 1")[-1]
    plate = 0.455 / math.log10(1e6 * area / semi_span) ** 2.58  # Prandtl and Schlichting.
    profile = 2 * plate * (1 + 2 * thickness + 60 * thickness**4)  # Hoerner's form factor.
    runner.within("turbulent wing: CL", last["cl"], lift(0.5), 0.1)
    runner.within("turbulent wing: corrected CD", last["corrected"], profile + induced(last["cl"]), 0.1)


if __name__ == "__main__":
    main(__doc__, [williams, m6, wings])
