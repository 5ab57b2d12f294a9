"""The stages between an indicator and the next grid. None is collective."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import Assembly, Grid, Plan, Surface


class Flags(NamedTuple):
    """A mask of each block's cells to refine, which may be edited, and the indicator where flags begin."""

    cells: list[NDArray[np.bool_]]
    threshold: float


def flag(assembly: Assembly, indicator: Sequence[ArrayLike], fraction: float = 0.1) -> Flags:
    """About `fraction` of the compute cells: those with the largest indicator. Ties stay together."""
    return Flags(*_core.flag(assembly, indicator, fraction))


def group(assembly: Assembly, indicator: Sequence[ArrayLike], flags: Flags, *,
          method: Literal["conservative", "paper"] | None = None, mirror_axis: int | None = None) -> Plan:
    """Properly nested patches that refine the flagged compute cells, and keep what is refined and pays.

    The method is the grid's own unless given. With `mirror_axis`, a grid that is symmetric about the plane
    normal to that axis stays so.
    """
    return _core.group(assembly, indicator, flags.cells, flags.threshold, method, mirror_axis)


def subdivide(plan: Plan, surface: Surface | None = None) -> Grid:
    """The grid of a plan. New wall nodes are projected on `surface`, and the volume is warped to follow."""
    return _core.subdivide(plan, surface)


def refine_uniformly(grid: Grid, surface: Surface | None = None) -> Grid:
    """Halves every cell of every block."""
    return _core.refine_uniformly(grid, surface)


def snap_to_surface(grid: Grid, surface: Surface) -> Grid:
    """Moves the wall nodes of a grid without patches onto `surface`, as adaptation does first."""
    return _core.snap_to_surface(grid, surface)
