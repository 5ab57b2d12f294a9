"""Reading, generating, writing, warping and assembling grids."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._core import Assembly, Grid, InputError, RunError, Surface
from ._settings import Array, Cut, Cutter, FilePath, Overlap, make_case, split_cut


def read_grid(*paths: FilePath, boundary: Mapping[str, str] | None = None) -> Grid:
    """Reads CGNS, Plot3D or VTK files as one grid. `boundary` is as in a case: {"jmin": "wall"}."""
    return _core.read_grid(make_case(grid=paths, boundary=boundary))


def generate_grid(case: FilePath | None = None, /, **settings: Any) -> tuple[Grid, Surface | None]:
    """The grid of a case, such as airfoil="naca0012", and its true surface if that is known."""
    return _core.load_geometry(make_case(case, **settings))


def join_grids(*grids: Grid) -> Grid:
    """One grid with copies of the blocks of all, under distinct names."""
    if len({grid.dim for grid in grids}) != 1:
        raise InputError("join_grids needs one or more grids of the same dimension.")
    return _core.join_grids(grids)


def write_grid(path: FilePath, grid: Grid | Assembly, *, format: str | None = None,
               overwrite: bool = False) -> None:
    """Writes a grid, or an assembly with its iblank. Without `format`, the name's ending tells it.

    Call it on one rank.
    """
    if isinstance(grid, Assembly):
        _core.write_grid(os.fspath(path), grid.grid, grid, format, overwrite)
    else:
        _core.write_grid(os.fspath(path), grid, None, format, overwrite)


def true_surface(grid: Grid, shape: FilePath | None = None, *, trailing_edge: str | None = None) -> Surface:
    """The walls of `grid` as an STL file, an airfoil file or a section's name gives them.

    Without `shape`, a smooth fit through the wall nodes that keeps corners.
    """
    return _core.load_surface(make_case(surface=shape, trailing_edge=trailing_edge), grid)


def warp(grid: Grid, motion: Callable[[Array], ArrayLike], *, tolerance: float = 1e-3) -> Grid:
    """A grid whose walls have moved, and whose other nodes follow by inverse-distance weighting.

    `motion` takes the wall nodes of the roots, of shape (n, dim), and returns their new places. Patches
    follow their roots. `tolerance` is the error allowed away from the wall, over the largest displacement.
    Raises RunError if a cell folds.
    """
    return _core.warp(grid, motion, tolerance)


def assemble(grid: Grid, *, cutter: Cutter | None = None, cut: Cut | None = None,
             cut_blocks: Sequence[str] | None = None, priority: Mapping[str, float] | None = None,
             comm: Any = None, check: bool = True, overlap: Overlap | None = None) -> Assembly:
    """Cuts holes and finds donors. With `check`, orphans raise RunError. Collective."""
    inside, files = split_cut(cut)
    settings = make_case(cutter=cutter, cut=files, cut_blocks=cut_blocks, priority=priority, overlap=overlap)
    assembly = _core.assemble(grid, settings, inside, comm)
    if check and assembly.orphans > 0:
        raise RunError(assembly.describe_orphans())
    if check and not any((iblank == 1).any() for iblank in assembly.iblank):
        raise RunError("No cell is left to compute. Check the cuts and the overset boundaries.")
    return assembly
