"""The pieces of grids that a rank holds, for a `PartAssembler`."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import coordinates, integers, vector
from ._core import InputError
from ._settings import Array, FilePath, make_case

#: The nodes of each shape, in the library's order.
_SHAPES = {"segment": 2, "triangle": 3, "quadrilateral": 4, "tetrahedron": 4, "pyramid": 5, "prism": 6,
           "hexahedron": 8}
_SIDES = ["imin", "imax", "jmin", "jmax", "kmin", "kmax"]


class Boundary(NamedTuple):
    """Faces of a part's cells. Only walls and overset boundaries matter to assembly."""

    #: "wall", "overset", or any other kind of a case.
    kind: str
    #: A side, such as "jmin", of a structured or Cartesian part. Or the nodes of each face, of shape (n, 2)
    #: in 2D and (n, 3) or (n, 4) in 3D.
    faces: str | ArrayLike
    #: A slice along each index, for the cells whose faces on that side are meant, if not all.
    cells: tuple[slice, ...] | None = None
    #: Tells apart the walls of one grid that lie on different components, as a collar's do.
    family: int = 0
    name: str = ""


class Layout(NamedTuple):
    """A checked part: the shapes of its node and cell fields, and what the library takes."""

    dim: int
    nodes: tuple[int, ...]
    cells: tuple[int, ...]
    members: dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Part:
    """The cells of one grid that a rank holds, without ghost cells. Make one of its three kinds."""

    #: From zero. The parts of one grid, on any ranks, have the same number.
    grid: int
    _: KW_ONLY
    #: A structured part also takes those of a `Block`.
    boundaries: Sequence[Boundary | tuple[Any, ...]] = ()
    #: A number for each node, the same in all parts of the grid that hold it. Without them, parts join where
    #: their coordinates are equal.
    node_ids: ArrayLike | None = None
    #: The number of the first node in cells and faces.
    first_index: int = 0
    name: str = ""

    def _geometry(self) -> Layout:
        raise InputError("A part must be a StructuredPart, a CartesianPart or an UnstructuredPart.")

    def _layout(self) -> Layout:
        layout = self._geometry()
        layout.members.update(grid=operator.index(self.grid), first_index=operator.index(self.first_index),
                              boundaries=[_boundary(Boundary(*given), layout) for given in self.boundaries])
        if self.node_ids is not None:
            if np.shape(self.node_ids) != layout.nodes:
                raise InputError(f"node_ids has the shape {np.shape(self.node_ids)}, not {layout.nodes}.")
            layout.members["node_ids"] = integers(np.transpose(self.node_ids), np.int64, "node_ids")
        return layout

    def __repr__(self) -> str:
        return f"<{type(self).__name__}{self.name and ' ' + repr(self.name)} of grid {self.grid}>"


@dataclass(frozen=True, eq=False, repr=False)
class StructuredPart(Part):
    """A curvilinear block."""

    #: Indexed [i, j(, k), axis], or a tuple of x, y (and z), with i fastest in memory. Read in place.
    points: Array | Sequence[Array]

    def _geometry(self) -> Layout:
        axes, stride = coordinates(self.points, "points")
        if axes[0].ndim != len(axes):
            raise InputError(f"points has {len(axes)} coordinates, so it needs {len(axes)} indices.")
        return _block(axes[0].shape, coordinates=axes, stride=stride)


@dataclass(frozen=True, eq=False, repr=False)
class CartesianPart(Part):
    """An even block along the axes, which stores no coordinates."""

    #: How many there are along each axis.
    nodes: Sequence[int]
    #: The first node.
    origin: ArrayLike
    #: One number, or one for each axis.
    spacing: ArrayLike

    def _geometry(self) -> Layout:
        dim = len(self.nodes)
        if np.shape(self.origin) != (dim,) or np.shape(self.spacing) not in ((), (dim,)):
            raise InputError(f"origin and spacing need a number for each of the {dim} axes of nodes.")
        return _block(tuple(integers(self.nodes, np.intc, "nodes").tolist()),
                      origin=vector(self.origin, "origin"),
                      spacing=vector(np.broadcast_to(self.spacing, dim), "spacing"))


@dataclass(frozen=True, eq=False, repr=False)
class UnstructuredPart(Part):
    """Any mix of linear elements."""

    #: Of shape (n, dim), or a tuple of x, y (and z). Read in place.
    points: Array | Sequence[Array]
    #: For "triangle", "quadrilateral", "tetrahedron", "pyramid", "prism" or "hexahedron", a row of nodes for
    #: each cell, in the order of CGNS. Cells are numbered shape after shape. Read in place if they are
    #: C-contiguous int32, and must not change.
    cells: Mapping[str, ArrayLike]

    def _geometry(self) -> Layout:
        axes, stride = coordinates(self.points, "points")
        if axes[0].ndim != 1:
            raise InputError("points must have the shape (n, 2) or (n, 3).")
        if not isinstance(self.cells, Mapping):
            raise InputError('cells must map shapes to their nodes, as in {"triangle": rows}.')
        sections = [_section(shape, rows) for shape, rows in self.cells.items()]
        return Layout(len(axes), axes[0].shape, (sum(len(rows) for _, rows in sections),),
                      dict(node_count=len(axes[0]), coordinates=axes, stride=stride, sections=sections))


def _block(nodes: tuple[int, ...], **members: Any) -> Layout:
    if min(nodes) < 2:
        raise InputError(f"A block needs two nodes or more along each axis, not {nodes}.")
    return Layout(len(nodes), nodes, tuple(n - 1 for n in nodes), dict(members, node_counts=[*nodes, 1][:3]))


def _section(shape: str, nodes: ArrayLike) -> tuple[int, Any]:
    if shape not in _SHAPES:
        raise InputError(f"{shape!r} is no shape of cell. They are {', '.join(list(_SHAPES)[1:])}.")
    rows = integers(nodes, np.intc, f"The nodes of each {shape}")
    if rows.shape[1:] != (_SHAPES[shape],) and rows.shape != (0,):
        raise InputError(f"The nodes of each {shape} need the shape (n, {_SHAPES[shape]}), not {rows.shape}.")
    return list(_SHAPES).index(shape), rows


def _boundary(boundary: Boundary, layout: Layout) -> dict[str, Any]:
    members = dict(kind=str(boundary.kind), family=operator.index(boundary.family))
    if not isinstance(boundary.faces, str):
        shape = np.shape(boundary.faces)
        if shape == (0,):
            shape = (0, layout.dim)
        if len(shape) != 2 or shape[1] not in (layout.dim, 2 * layout.dim - 2) or boundary.cells is not None:
            raise InputError("Faces need the shape (n, 2) in 2D, and (n, 3) or (n, 4) in 3D, and no cells.")
        return dict(members, faces=_section(list(_SHAPES)[shape[1] - 2], boundary.faces))
    sides = _SIDES[:2 * layout.dim] if "node_counts" in layout.members else []
    if boundary.faces not in sides:
        raise InputError(f"{boundary.faces!r} is not a side. The part has {', '.join(sides) or 'none'}.")
    box = boundary.cells or (slice(None),) * layout.dim
    if len(box) != layout.dim or not all(isinstance(run, slice) and run.step in (None, 1) for run in box):
        raise InputError(f"The cells of a boundary need {layout.dim} slices, without steps.")
    ends = [*(run.indices(count)[:2] for run, count in zip(box, layout.cells)), (0, 1)][:3]
    return dict(members, side=sides.index(boundary.faces), cells=list(zip(*ends)))


def read_parts(*paths: FilePath, boundary: Mapping[str, str] | None = None,
               comm: Any = None) -> list[UnstructuredPart]:
    """Reads unstructured CGNS files, and any structured ones as quadrilaterals or hexahedra. Collective.

    There is a part for each grid, with this rank's equal run of its cells, and with the nodes' numbers in the
    whole grid as ids. `boundary` is as in a case: {"Wing": "wall"}.
    """
    if not paths:
        raise InputError("No grid is given.")
    shares = _core.read_parts(_core.Ranks(comm), make_case(grid=paths, boundary=boundary))
    return [UnstructuredPart(grid, points, {list(_SHAPES)[shape]: rows for shape, rows in sections},
                             boundaries=[Boundary(*faces) for faces in boundaries], node_ids=ids, name=name)
            for grid, (name, points, sections, boundaries, ids) in enumerate(shares)]
