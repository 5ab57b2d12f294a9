from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Array: TypeAlias = NDArray[np.float64]
_Box: TypeAlias = tuple[slice, ...]
_Inside: TypeAlias = Callable[[float, float, float], bool]
_Arrays: TypeAlias = tuple[Sequence[_Array], Mapping[str, Sequence[_Array]], bool]

version: str


class InputError(ValueError):
    """The files, settings or arguments are wrong."""


class RunError(RuntimeError):
    """The input was sound, but the work failed."""

    result: Any


class Block:
    @property
    def name(self) -> str: ...

    @property
    def root(self) -> int:
        """The number of the block that a patch refines. A root's own."""

    @property
    def level(self) -> int: ...

    @property
    def box(self) -> _Box:
        """The block's cells among its root's, refined `level` times."""

    @property
    def points(self) -> _Array:
        """A writable view of the nodes, indexed [i, j(, k), axis]."""

    @property
    def boundaries(self) -> list[tuple[str, str, _Box]]:
        """The kind, the face and the adjoining cells of each condition."""

    def centres(self) -> _Array: ...
    def volumes(self) -> _Array: ...


class Grid:
    @property
    def dim(self) -> int: ...

    @property
    def cells(self) -> int:
        """Stored cells, whether they compute or not."""

    @property
    def levels(self) -> int: ...

    @property
    def blocks(self) -> list[Block]: ...

    def copy(self) -> "Grid": ...

    def faults(self) -> list[str]:
        """What keeps a flow from being solved on the grid."""


class Surface:
    @property
    def dim(self) -> int: ...

    def project(self, points: ArrayLike) -> _Array:
        """The nearest points to those of shape (n, dim)."""


class Assembly:
    @property
    def grid(self) -> Grid: ...

    @property
    def iblank(self) -> list[NDArray[np.int8]]: ...

    @property
    def receivers(self) -> NDArray[np.intc]:
        """The block and indices of each interpolated cell, of shape (n, 1 + dim)."""

    @property
    def donors(self) -> NDArray[np.intc]:
        """Those of its donors, of shape (n, 2**dim, 1 + dim)."""

    @property
    def weights(self) -> _Array:
        """Of shape (n, 2**dim)."""

    @property
    def orphans(self) -> int: ...

    def describe_orphans(self) -> str: ...
    def wetted_area(self) -> float: ...


class Plan:
    @property
    def patches(self) -> list[tuple[int, int, _Box]]:
        """The root, level and box of each, as a `Block` has them."""


class Case:
    def __init__(self, path: str | None, examples: str, words: dict[str, list[str]], /) -> None: ...
    def has(self, key: str, /) -> bool: ...


class Request:
    @property
    def assembly(self) -> Assembly: ...

    @property
    def cycle(self) -> int: ...

    def adjoints(self) -> list[str]: ...
    def guess(self) -> _Arrays | None: ...
    def solve_built_in(self) -> _Arrays: ...


class Cycle:
    @property
    def number(self) -> int: ...

    def assembly(self) -> Assembly: ...
    def solution(self) -> _Arrays: ...
    def indicator(self) -> list[_Array]: ...
    def wall(self) -> dict[str, _Array]: ...
    def json(self) -> str: ...


class Result:
    def json(self) -> str: ...


class Job:
    def __init__(self, case: Case, grid: Grid | None, surface: Surface | None,
                 solver: Callable[[Request], _Arrays] | None, cut: _Inside | None, comm: Any, /) -> None: ...

    def grid(self) -> Grid: ...
    def surface(self) -> Surface | None: ...
    def json(self) -> str: ...
    def solve(self, grid: Grid, adjoints: Case, previous: Cycle | None, /) -> Cycle: ...
    def assess(self, cycle: Cycle, /) -> Cycle: ...
    def refine(self, cycle: Cycle, /) -> Grid: ...
    def run(self, start: Cycle | None, tell: Callable[[Cycle], object] | None, /) -> tuple[Result, Cycle]: ...
    def save(self, folder: str, result: Result, last: Cycle, /) -> None: ...


def rank() -> int: ...
def load_geometry(case: Case, /) -> tuple[Grid, Surface | None]: ...
def load_surface(case: Case, grid: Grid, /) -> Surface: ...
def read_grid(case: Case, /) -> Grid: ...
def join_grids(grids: Sequence[Grid], /) -> Grid: ...
def write_grid(path: str, grid: Grid, of: Assembly | None, format: str | None, replace: bool, /) -> None: ...
def warp(grid: Grid, motion: Callable[[_Array], ArrayLike], tolerance: float, /) -> Grid: ...
def assemble(grid: Grid, case: Case, cut: _Inside | None, comm: Any, /) -> Assembly: ...
def subdivide(plan: Plan, surface: Surface | None, /) -> Grid: ...
def refine_uniformly(grid: Grid, surface: Surface | None, /) -> Grid: ...
def snap_to_surface(grid: Grid, surface: Surface, /) -> Grid: ...


def flag(assembly: Assembly, indicator: Sequence[ArrayLike], fraction: float,
         /) -> tuple[list[NDArray[np.bool_]], float]: ...


def group(assembly: Assembly, indicator: Sequence[ArrayLike], flagged: Sequence[ArrayLike], threshold: float,
          method: str | None, mirror_axis: int | None, /) -> Plan: ...
