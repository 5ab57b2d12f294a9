#!/usr/bin/python3
"""Checks the far-field drag and the span load on an elliptic wing and on the ONERA M6."""

import csv
import math
from typing import Any

from runs import Runner, main

M6 = "--mach 0.8395 --alpha 3.06 --reynolds 18.14045e6 --reference-area 0.7532"
PARTS = ("induced", "wave", "viscous", "spurious")


def solved(runner: Runner, name: str, words: str) -> Any:
    """The result of a run, once its parts are seen to add up to its forces."""
    result = runner.result(words)
    if result["status"] != "done":
        runner.check(False, f"{name}: {result['message']}")
        return None
    last, split = result["cycles"][-1], result["drag_split"]
    missing = last["cd"] - sum(split[part] for part in PARTS)
    parts = " + ".join(f"{1e4 * split[part]:.2f} {part}" for part in PARTS)
    runner.check(abs(missing) <= 2e-4, f"{name}: {parts} is {1e4 * missing:.2f} counts short of the wall's "
                 f"{1e4 * last['cd']:.2f}, on {last['cells']} cells")
    strips = csv.DictReader(result["span_load"].splitlines())
    error = sum(float(strip["cl_per_span"]) * float(strip["width"]) for strip in strips) - last["cl"]
    runner.check(abs(error) < 1e-9, f"{name}: the span load integrates to CL {last['cl']:.5f} ({error:+.0e})")
    return result


def elliptic(runner: Runner) -> None:
    """Lifting-line theory: CDi = CL^2 / (pi AR)."""
    for semi_span, words in [
        (4, "solve --mach 0.3 --alpha 4"),
        (4, "solve --mach 0.3 --alpha 4 --cells 96x36x36"),
        (4, "adapt --mach 0.3 --alpha 4 --cycles 2"),
        (4, "solve --mach 0.3 --alpha 8"),
        (4, "solve --mach 0.5 --alpha 2"),
        (2.5, "solve --mach 0.3 --alpha 4"),
        (8, "solve --mach 0.3 --alpha 4 --cells 64x24x48"),
    ]:
        area = math.pi / 4 * semi_span  # Of the half wing, whose root chord is 1.
        aspect = 2 * semi_span**2 / area
        name = f"aspect ratio {aspect:.1f}, {words}"
        wing = f"--generate elliptic_wing --parameter semi_span={semi_span} --reference-area {area}"
        if result := solved(runner, name, f"{words} {wing}"):
            theory = result["cycles"][-1]["cl"] ** 2 / (math.pi * aspect)
            runner.within(f"{name}: induced drag", result["drag_split"]["induced"], theory, 0.03)


def m6(runner: Runner) -> None:
    if not runner.has_data():
        return
    for name in ("m6_61k", "m6_487k"):
        solved(runner, name, f"solve --grid {{data}}/viscous/{name}.cgns {M6}")


if __name__ == "__main__":
    main(__doc__, [elliptic, m6])
