"""Lowers a section's turbulent drag at Mach 0.73, at a lift of 0.8 and the same area.

Usage: airfoil.py rae2822.dat
"""

import sys

import numpy as np

import inlay

if len(sys.argv) != 2:
    sys.exit(__doc__)
FLOW = dict(mach=0.73, reynolds=6.5e6, target_lift=0.8, alpha=2.5)
grid, surface = inlay.generate_grid(airfoil=sys.argv[1], cells=(128, 48), farfield=200, first_height=4e-6)

box = inlay.FreeForm.around(grid, (10, 2)).add_shape(limit=0.04)
section = inlay.Section(box, grid)
constraints = [section.area(), section.thickness(np.linspace(0.02, 0.98, 13), least=0.5)]
problem = inlay.ShapeProblem(box, grid=grid, surface=surface, tolerance=3e-4, **FLOW)


def show(design: np.ndarray, drag: float) -> None:
    if inlay.rank() == 0:
        print(f"{problem.solutions:3} solutions: {1e4 * drag:.2f} counts", flush=True)


optimum = inlay.optimise(problem, constraints, on_step=show)
optimum.result.save("results/optimised_airfoil")
if inlay.rank() == 0:
    print(optimum.message)
    for name, result in (("First", optimum.first), ("Best", optimum.result)):
        last = result.last.summary
        print(f"{name} shape: {1e4 * last['cd']:.1f} ± {1e4 * last['error_bar']:.1f} counts at "
              f"{last['alpha']:.2f} degrees, on {last['cells']} cells")
    outline = box.embed(grid.blocks[0].points[:, 0]).points(optimum.design)
    np.savetxt("results/optimised_airfoil/section.dat", outline[::-1], header="optimised", comments="")
