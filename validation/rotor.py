#!/usr/bin/python3
"""Checks the rotating frame on Caradonna and Tung's rotor, and on other people's grids."""

from runs import ROOT, Runner, main

HOVER = ROOT / "cases" / "rotor" / "hover.toml"
MEASURED_THRUST = 0.00459


def hover(runner: Runner) -> None:
    cycles = runner.cycles(f"adapt {HOVER}")
    for cycle in cycles:
        print(f"{cycle['cells']:8} cells: CT {cycle['ct']:.6f} +- {cycle['error_bar']:.6f},",
              f"CQ {cycle['cq']:.6f}, {cycle['seconds']['total']:.0f} s")
    runner.check(cycles[-1]["cells"] <= 500000, f"{cycles[-1]['cells']} cells")
    runner.within("CT", cycles[-1]["ct"], MEASURED_THRUST, 0.15)


def blades(runner: Runner) -> None:
    """One periodic blade against two, in inviscid flow."""
    one, two = (runner.cycles(f"solve --generate rotor --cells 32x16x12 --parameter half={half}")[0]
                for half in (1, 0))
    for key in ("ct", "cq"):
        runner.check(abs(one[key] / two[key] - 1) < 1e-4, f"{key}: {one[key]:.9f} against {two[key]:.9f}")


def pitching(runner: Runner) -> None:
    """Thin-airfoil theory gives a section that pitches steadily about its quarter chord the lift of the
    incidence at three quarters of it. Thickness and compressibility scale both alike."""
    if not runner.has_data():
        return
    flow = "solve --grid {data}/adflow/naca0012_L2.cgns --mach 0.3 --rotation-center 0.25,0,0"
    flow += " --rotor-radius 1"
    tip_mach = 0.003
    turning = runner.cycles(f"{flow} --tip-mach {tip_mach}")[0]["cl"]
    inclined = runner.cycles(f"{flow} --tip-mach 0 --alpha {-0.5 * tip_mach / 0.3 * 57.29578}")[0]["cl"]
    runner.within("CL", turning, inclined, 0.02)


if __name__ == "__main__":
    main(__doc__, [hover, blades, pitching])
