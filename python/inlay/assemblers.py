"""Assemblers that follow moving grids, and exchange fields between them."""

import operator
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Generic, Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import components_of, new_field
from ._core import Assembly, Grid, InputError, RunError
from ._settings import Array, Cut, Cutter, make_case, split_cut
from .motion import Rigid
from .parts import Layout, Part

_Core = TypeVar("_Core", _core.MovingGrid, _core.MovingParts)


def _split(entries: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The array and the index of each of the library's entries."""
    return entries >> 32, entries & 0xFFFFFFFF


class _Moving(Generic[_Core]):
    """A field has an array for each block or part, shaped as its iblank, and then by any components."""

    def __init__(self, core: _Core, shapes: Sequence[tuple[int, ...]], sharers: _core.Ranks) -> None:
        self._core: _Core = core
        self._shapes = shapes
        self._sharers = sharers  # The ranks over which a field is spread.

    @property
    def iblank(self) -> list[NDArray[np.int8]]:
        """Read-only views, which follow the updates."""
        return [self._core.iblank(n).reshape(shape, order="F") for n, shape in enumerate(self._shapes)]

    def update(self, kind: Literal["frozen", "weights", "full"] = "full", *, check: bool = True) -> None:
        """Assembles again after moves. With `check`, orphans raise RunError. Collective.

        "full" gives the result of an assembly from scratch, "weights" keeps iblank and the donors, and
        "frozen" keeps the weights too.
        """
        self._core.update(make_case(update=kind))
        if check:
            self._check()

    def counts(self) -> dict[str, int]:
        """The points of each role, named as in result.json, with shared nodes counted once. Collective."""
        return {name: self._core.count(status) for name, status in _core.statuses.items()}

    def describe_orphans(self) -> str:
        """Where they are, and what to try. Empty if there are none. Collective."""
        return self._core.describe_orphans()

    def field(self, components: int | None = None) -> list[Array]:
        """Zeros, laid out as the other methods need: components fastest in memory, then the first index."""
        if components is not None and components < 1:
            raise InputError("A field needs one component or more.")
        return [new_field(shape, components) for shape in self._shapes]

    def interpolate(self, field: Sequence[Array]) -> None:
        """Overwrites each receiver with the weighted sum of its donors. Collective."""
        self._core.interpolate(*self._checked(field))

    def transpose(self, field: Sequence[Array]) -> None:
        """The transpose of `interpolate`: adds each receiver to its donors, and zeroes it. Collective."""
        self._core.transpose(*self._checked(field))

    def uncovered(self) -> list[NDArray[np.bool_]]:
        """Masks of the points that compute, but held no state before the last update."""
        arrays, indices = _split(self._core.uncovered())
        masks = [np.zeros(shape, bool, order="F") for shape in self._shapes]
        for n, mask in enumerate(masks):
            mask.T.flat[indices[arrays == n]] = True
        return masks

    def fill(self, field: Sequence[Array]) -> None:
        """Gives the uncovered points values. Call it after `update` and before `interpolate`. Collective."""
        self._core.fill(*self._checked(field))

    def _check(self) -> None:
        if problem := self.describe_orphans():
            raise RunError(problem)
        if self._core.count(_core.statuses["compute"]) == 0:
            raise RunError("No cell is left to compute. Check the cuts and the overset boundaries.")

    def _checked(self, field: Sequence[Array]) -> tuple[list[Array], int]:
        """The arrays and their number of components."""
        widths: set[int] = set()

        def measure() -> None:
            if not isinstance(field, (list, tuple)) or len(field) != len(self._shapes):
                raise InputError(f"A field must be a list of {len(self._shapes)} arrays.")
            widths.update(components_of(array, shape, f"Array {n} of the field")
                          for n, (array, shape) in enumerate(zip(field, self._shapes)))

        self._sharers.together(measure)
        components = _agreed(self._sharers, widths, "The arrays of a field have different components.")
        return list(field), components


def _agreed(ranks: _core.Ranks, values: Collection[int], otherwise: str) -> int:
    """The one positive value that there is on all ranks, some of which may have none."""
    value = ranks.max(max(values, default=0))
    if ranks.max(int(any(own != value for own in values))):
        raise InputError(otherwise)
    return value


class Assembler(_Moving[_core.MovingGrid]):
    """Keeps a copy of a structured grid assembled while it moves. The keywords are those of `assemble`.

    Every rank holds the whole grid and whole fields, and makes the same calls. Values lie at cell centres.
    """

    def __init__(self, grid: Grid, *, cutter: Cutter | None = None, cut: Cut | None = None,
                 cut_blocks: Sequence[str] | None = None, priority: Mapping[str, float] | None = None,
                 comm: Any = None, check: bool = True) -> None:
        inside, files = split_cut(cut)
        settings = make_case(cutter=cutter, cut=files, cut_blocks=cut_blocks, priority=priority)
        self._comm = comm  # The library has only its handle.
        self._names = [block.name for block in grid.blocks]
        self._point_shapes = [block.points.shape for block in grid.blocks]
        cells = [tuple(n - 1 for n in shape[:-1]) for shape in self._point_shapes]
        super().__init__(_core.MovingGrid(_core.Ranks(comm), grid, settings, inside), cells,
                         _core.Ranks.alone())
        if check:
            self._check()

    def move(self, name: str, motion: Rigid) -> None:
        """Puts the blocks of that name or wall family, and all that are connected to them, at `motion` of
        their places at rest. Motions do not add up."""
        self._core.move(name, motion._core)

    def deform(self, block: int | str, points: ArrayLike) -> None:
        """Copies in a block's new nodes at rest. Its rigid motion applies on top of them."""
        if block not in (self._names if isinstance(block, str) else range(len(self._names))):
            raise InputError(f"There is no block {block!r}. The blocks are {', '.join(self._names)}.")
        number = self._names.index(block) if isinstance(block, str) else block
        shape = self._point_shapes[number]
        if np.shape(points) != shape:
            raise InputError(f'Block "{self._names[number]}" needs points of the shape {shape}, '
                             f"not {np.shape(points)}.")
        self._core.deform(number, np.reshape(points, (-1, shape[-1]), order="F"))

    def assembly(self) -> Assembly:
        """A copy of the grid where it now is, with the iblank, donors and weights of the last update."""
        return self._core.snapshot()


class Donors(NamedTuple):
    """The terms of a rank's receivers, sorted by receiver. Indices are flat, with the first fastest."""

    part: NDArray[np.int64]
    point: NDArray[np.int64]
    donor_rank: NDArray[np.intc]
    donor_part: NDArray[np.int64]
    donor_point: NDArray[np.int64]
    weight: Array


class WallShares(NamedTuple):
    """What each wall face of a part stands for, with overlaps counted once. Zero if others stand for it.

    Uniform pressure p on a face gives the force p * area, and the moment p * moment about the origin.
    """

    area: Array
    moment: Array
    wetted: Array


class PartAssembler(_Moving[_core.MovingParts]):
    """Assembles grids that are already spread over the ranks, and keeps them assembled while they move.

    Each rank gives its own `parts`, or none, and the same keywords. The parts' coordinates are read in place.
    `centring` says where values lie: the points. `layers` is the depth of the fringe. `priority` and
    `motions` are by grid. `cut`, a function of x, y and z, removes the points of `cut_grids`, or of all, for
    which it is true. With `check`, orphans raise RunError. Collective.
    """

    def __init__(self, parts: Sequence[Part], *, centring: Literal["node", "cell"] = "node", layers: int = 2,
                 cutter: Cutter | None = None, cut: Callable[[float, float, float], bool] | None = None,
                 cut_grids: Collection[int] | None = None, priority: Mapping[int, float] | None = None,
                 motions: Mapping[int, Rigid] | None = None, comm: Any = None, check: bool = True) -> None:
        self._comm = comm  # The library has only its handle.
        self.parts = tuple(parts)
        ranks = _core.Ranks(comm)
        settings = make_case(centring=centring, layers=layers, cutter=cutter)
        if cut is not None and not callable(cut):
            raise InputError("The cut of parts must be a function of x, y and z.")
        layouts: list[Layout] = []
        ranks.together(lambda: layouts.extend(_layout(n, part) for n, part in enumerate(self.parts)))
        self.dim = _agreed(ranks, {layout.dim for layout in layouts}, "Some parts are 2D, and some 3D.")
        if self.dim == 0:
            raise InputError("No rank has a part.")
        grids = range(1 + ranks.max(max((part.grid for part in self.parts), default=0)))
        priority, motions = priority or {}, motions or {}
        chosen = set(grids if cut_grids is None else cut_grids)
        for grid in (*priority, *motions, *chosen):
            if grid not in grids:
                raise InputError(f"There is no grid {grid!r}: the grids are 0 to {grids[-1]}.")

        def inside(grid: int, x: float, y: float, z: float) -> bool:
            return grid in chosen and cut is not None and cut(x, y, z)

        core = _core.MovingParts(ranks, [layout.members for layout in layouts], self.dim, settings,
                                 [priority.get(grid, 1.0) for grid in grids], None if cut is None else inside,
                                 [motions.get(grid, Rigid())._core for grid in grids])
        super().__init__(core, [own.nodes if centring == "node" else own.cells for own in layouts], ranks)
        if check:
            self._check()

    def move(self, grid: int, motion: Rigid) -> None:
        """Puts a grid at `motion` of its coordinates, which stay as they are. Every rank must say so."""
        self._core.move(grid, motion._core)

    def deform(self, grid: int) -> None:
        """Says that a grid's coordinates have been changed in place. It is enough for one rank to say so."""
        self._core.deform(grid)

    def positions(self) -> list[Array]:
        """Where the points of each part are now, with the axis as the last index."""
        return self._vectors(self._core.positions)

    def wall_corrections(self) -> list[Array]:
        """How far from its position each receiver is interpolated, to keep its height above a wall."""
        return self._vectors(self._core.wall_corrections)

    def wall_shares(self) -> list[WallShares]:
        """For each part, a row for each wall face in the order of its boundaries, at the last full update."""
        return [WallShares(*self._core.wall_shares(n, self.dim)) for n in range(len(self._shapes))]

    def wetted_area(self) -> float:
        """Of all ranks' walls at the last full update, with overlaps counted once. Per unit span in 2D."""
        return self._core.wetted_area()

    def donors(self) -> Donors:
        """A copy of the terms that `interpolate` sums."""
        receivers, ranks, donors, weights = self._core.donors()
        return Donors(*_split(receivers), ranks, *_split(donors), weights)

    def _vectors(self, of_part: Callable[[int, int], Array]) -> list[Array]:
        return [of_part(n, self.dim).reshape((*shape, self.dim), order="F")
                for n, shape in enumerate(self._shapes)]


def _layout(number: int, part: Part) -> Layout:
    if not isinstance(part, Part):
        raise InputError(f"Part {number} is a {type(part).__name__}, not an inlay.Part.")
    try:
        if not 0 <= operator.index(part.grid) < 2**16:
            raise InputError("It needs a grid number from 0 to 65535.")
        return part._layout()
    except (TypeError, ValueError) as error:
        raise InputError(f"Part {number} (grid {part.grid}): {error}") from None
