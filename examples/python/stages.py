"""Bends an airfoil's tail down, then adapts for lift stage by stage, with flags of its own added."""

import numpy as np
from numpy.typing import NDArray

import inlay


def droop(points: NDArray[np.float64]) -> NDArray[np.float64]:
    x, y = points.T
    return np.column_stack([x, y - 0.2 * np.maximum(x - 0.7, 0) ** 2])


straight, _ = inlay.generate_grid(airfoil="naca0012", cells=(48, 20), farfield=50)
problem = inlay.Problem(grid=inlay.warp(straight, droop), mach=0.5, adjoint="lift")
cycle = problem.assess(problem.solve())
for _cycle in range(2):
    flags = inlay.flag(cycle.assembly, cycle.indicator, fraction=0.05)
    for block, flagged in zip(cycle.grid.blocks, flags.cells):
        flagged |= np.linalg.norm(block.centres() - (1, -0.018), axis=-1) < 0.02
    plan = inlay.group(cycle.assembly, cycle.indicator, flags)
    cycle = problem.assess(problem.solve(inlay.subdivide(plan, problem.surface), previous=cycle))
    print(cycle)
