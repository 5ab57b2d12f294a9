"""Twists an inviscid rectangular wing for the least drag at a lift of 0.4, and gives its span efficiency."""

import math

import numpy as np

import inlay

SEMI_SPAN, LIFT = 5, 0.4  # The chord is 1.
grid, surface = inlay.generate_grid(
    generate="wing", cells=(48, 18, 20), farfield=50, parameter=dict(semi_span=SEMI_SPAN, taper=1, sweep=0))

box = inlay.FreeForm.around(grid, (2, 2, 7), margin=1e-3).add_twist(limit=8)
problem = inlay.ShapeProblem(box, grid=grid, surface=surface, mach=0.3, target_lift=LIFT, alpha=4,
                             reference_area=SEMI_SPAN, cycles=3)


def show(design: np.ndarray, drag: float) -> None:
    if inlay.rank() == 0:
        print(f"{1e4 * drag:.2f} counts with a twist of {np.round(design, 2)} degrees", flush=True)


optimum = inlay.optimise(problem, on_step=show)
optimum.result.save("results/twisted_wing")
tip = optimum.result.last.loads().semi_span  # With the round cap.
elliptic = LIFT**2 * SEMI_SPAN / (2 * math.pi * tip**2)  # The least induced drag.
if inlay.rank() == 0:
    print(optimum.message)
    for name, result in (("Untwisted", optimum.first), ("Twisted", optimum.result)):
        last, induced = result.last.summary, result.data["drag_split"]["induced"]
        print(f"{name}: {1e4 * last['cd']:.1f} ± {1e4 * last['error_bar']:.1f} counts. The span "
              f"efficiency is {elliptic / last['corrected']:.3f} by the corrected drag, and "
              f"{elliptic / induced:.3f} by the wake.")
