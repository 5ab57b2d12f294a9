"""Output-based overset adaptation of structured CFD grids.

Settings are keywords, named as in a case file. A field is a list with an array for each block, indexed
[i, j] in 2D and [i, j, k] in 3D, and then by component if it has several.
"""

from ._core import Assembly, Block, Grid, InputError, Plan, RunError, Surface, rank
from ._core import version as __version__
from .assemblers import Assembler, Donors, PartAssembler, WallShares
from .constraints import Section
from .free_form import Embedded, FreeForm
from .grids import assemble, generate_grid, join_grids, read_grid, true_surface, warp, write_grid
from .loads import Loads, Station
from .motion import Rigid
from .optimisation import Optimum, ShapeProblem, optimise
from .parts import Boundary, CartesianPart, Part, StructuredPart, UnstructuredPart, read_parts
from .polars import Polar, polar
from .problem import Problem, Request, Result, Solver, adapt, solve
from .solution import Cycle, ShapeGradient, Solution, Summary
from .stages import Flags, flag, group, refine_uniformly, snap_to_surface, subdivide

__all__ = [
    "Assembler", "Assembly", "Block", "Boundary", "CartesianPart", "Cycle", "Donors", "Embedded", "Flags",
    "FreeForm", "Grid", "InputError", "Loads", "Optimum", "Part", "PartAssembler", "Plan", "Polar", "Problem",
    "Request", "Result", "Rigid", "RunError", "Section", "ShapeGradient", "ShapeProblem", "Solution",
    "Solver", "Station", "StructuredPart", "Summary", "Surface", "UnstructuredPart", "WallShares",
    "__version__", "adapt", "assemble", "flag", "generate_grid", "group", "join_grids", "optimise", "polar",
    "rank", "read_grid", "read_parts", "refine_uniformly", "snap_to_surface", "solve", "subdivide",
    "true_surface", "warp", "write_grid",
]
