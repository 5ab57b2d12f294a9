"""The wall faces of a grid's root blocks, as arrays."""

import numpy as np

from ._core import Grid, InputError
from ._settings import Array


def wall_faces(grid: Grid) -> Array:
    """Segments in 2D and triangles in 3D, indexed [face, corner, axis]."""
    faces = []
    for block in grid.blocks:
        for kind, side, cells in block.boundaries:
            if block.level > 0 or kind not in ("wall", "slip_wall"):
                continue
            nodes = block.points[tuple(slice(span.start, span.stop + 1) for span in cells)]
            sheet = np.moveaxis(nodes, "ijk".index(side[0]), 0)[-1 if side.endswith("max") else 0]
            if grid.dim == 2:
                faces.append(np.stack([sheet[:-1], sheet[1:]], axis=1))
                continue
            for third in (sheet[1:, :-1], sheet[:-1, 1:]):
                faces.append(np.stack([sheet[:-1, :-1], sheet[1:, 1:], third], axis=2).reshape(-1, 3, 3))
    if not faces:
        raise InputError("The grid has no wall.")
    return np.concatenate(faces)


def cut(triangles: Array, axis: int, at: float) -> Array:
    """The segments in which the plane at that coordinate cuts some triangles."""
    starts, ends = triangles, np.roll(triangles, 1, axis=1)
    crosses = (starts[..., axis] <= at) != (ends[..., axis] <= at)
    starts, ends = starts[crosses], ends[crosses]
    shares = (at - starts[:, axis]) / (ends[:, axis] - starts[:, axis])
    return np.asarray(starts + shares[:, None] * (ends - starts)).reshape(-1, 2, 3)
