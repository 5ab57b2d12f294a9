#!/usr/bin/python3
"""Checks target lifts against fixed incidences and deeper runs, and a polar against separate runs."""

import resource
from typing import Any

from runs import Runner, main

COUNT = 1e-4
NACA = "--grid {data}/plot3d/n0012_113-33.p2dfmt --surface nasa-naca0012 --mach 0.15 --reynolds 6e6"
RAE = "--grid {data}/plot3d/rae10.fmt --mach 0.73 --reynolds 6.5e6"
M6 = "--mach 0.8395 --reference-area 0.7532"
LIFTS = {
    "Euler NACA 0012, Mach 0.4": ("--grid {data}/adflow/naca0012_L2.cgns --mach 0.4", 0.53),
    "Euler NACA 0012, Mach 0.8": ("--grid {data}/adflow/naca0012_L2.cgns --mach 0.8", 0.37),
    "turbulent NACA 0012": ("--grid {data}/plot3d/n0012_225-65.p2dfmt --mach 0.15 --reynolds 6e6", 1.08),
    "turbulent RAE 2822": (RAE, 0.8),
    "Euler M6": ("--grid {data}/adflow/m6_euler_small.cgns " + M6, 0.28),
    "turbulent M6": ("--grid {data}/viscous/m6_61k.cgns --reynolds 18.14045e6 " + M6, 0.26),
}
# CFL3D's and FUN3D's CL and CD on 897x257, with a point vortex, from NASA's Turbulence Modeling Resource.
NASA = {
    0: ((0, 0), (0.00819, 0.00812)),
    10: ((1.0909, 1.0983), (0.01231, 0.01242)),
    15: ((1.5461, 1.5547), (0.02124, 0.02159)),
}


def timed(runner: Runner, words: str) -> tuple[Any, float]:
    """The result of a run that is made afresh, and its CPU seconds."""
    def so_far() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start = so_far()
    return runner.result(words, afresh=True), so_far() - start


def cost(runner: Runner) -> None:
    for name, (case, lift) in LIFTS.items() if runner.has_data() else ():
        result, seconds = timed(runner, f"solve {case} --target-lift {lift}")
        found = result["cycles"][0]
        _, usual = timed(runner, f"solve {case} --alpha {found['alpha']}")
        runner.check(
            result["status"] == "done" and abs(found["cl"] - lift) <= 1e-6 and seconds <= 1.5 * usual,
            f"{name}: CL {abs(found['cl'] - lift):.0e} off at {found['alpha']:.3f} degrees, in "
            f"{seconds / usual:.2f} times the {usual:.1f} s at that incidence")


def bars(runner: Runner) -> None:
    for name, case in {
        "turbulent NACA 0012": NACA + " --target-lift 1.091 --tolerance 2e-5",
        "Euler NACA 0012, Mach 0.8": "--airfoil naca0012 --cells 56x24 --mach 0.8 --target-lift 0.35 "
                                     "--tolerance 1e-5",
        "Euler wing": "--generate wing --cells 48x16x10 --mach 0.8 --target-lift 0.3 --cycles 8",
    }.items() if runner.has_data() else ():
        *cycles, deepest = runner.cycles("adapt " + case)
        ratios = [
            cycle["error_bar"] / abs(cycle["cd"] - deepest["corrected"])
            for cycle in cycles if cycle["error_bar"] > 2 * deepest["error_bar"]
        ]
        runner.check(
            min(ratios) >= 1,
            f"{name}: the bars of {len(ratios)} cycles are {min(ratios):.1f} to {max(ratios):.1f} times "
            f"their errors from CD {deepest['corrected']:.6f}, on {deepest['cells']} cells")


def polar(runner: Runner) -> None:
    if not runner.has_data():
        return
    case = NACA + " --point-vortex --tolerance 1e-4"
    result, seconds = timed(runner, f"polar {case} --alphas 0:14:2,15,16")
    runner.check(result["status"] == "done", result["message"])
    separate = 0.0
    for point in result["points"]:
        last, alpha = point["cycles"][-1], point["alpha"]
        alone, spent = timed(runner, f"adapt {case} --alpha {alpha}")
        separate += spent
        other = alone["cycles"][-1]
        runner.check(
            abs(last["cd"] - other["cd"]) <= last["error_bar"] + other["error_bar"],
            f"{alpha:g} degrees: CD {last['cd'] / COUNT:.2f} +- {last['error_bar'] / COUNT:.2f} on "
            f"{last['cells']} cells; alone, {other['cd'] / COUNT:.2f} on {other['cells']}")
        for key, objective, codes in zip(("cl", "cd"), ("lift", "drag"), NASA.get(alpha, ())):
            bar, spread = last["estimates"][objective]["error_bar"], abs(codes[0] - codes[1])
            runner.check(abs(last[key] - sum(codes) / 2) <= bar + spread,
                         f"  {key.upper()} {last[key]:.5f} +- {bar:.1e} against NASA's {codes}")
    runner.check(seconds <= separate / 2,
                 f"The polar takes {seconds:.0f} s, {seconds / separate:.2f} of the separate runs' time")


if __name__ == "__main__":
    main(__doc__, [cost, bars, polar])
