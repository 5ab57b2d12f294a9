"""Free-form deformation: a B-spline box of control points that carries the walls inside it."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import Grid, InputError
from ._settings import Array, FilePath
from ._walls import wall_faces


def _spline_basis(count: int, at: Array, derivative: bool) -> Array:
    """Clamped cubic B-splines on [0, 1], or lower ones for fewer than four points. Of shape (n, count)."""
    from scipy.interpolate import BSpline

    degree = min(3, count - 1)
    knots = np.pad(np.linspace(0, 1, count - degree + 1), degree, mode="edge")
    return np.asarray(BSpline(knots, np.eye(count), degree)(at, nu=int(derivative)))


@dataclass
class _Twist:
    """One variable that turns some control points nose up, from x towards the axis `up`."""

    variable: int
    members: NDArray[np.int_]
    pivot: Array
    up: int


class FreeForm:
    """A box of `controls`, indexed [i, j(, k), axis], and the design variables that move them.

    A design is an array with a number for each variable, and zeros give the first shape. Points outside
    the box stay where they are.
    """

    def __init__(self, controls: ArrayLike) -> None:
        self.controls: Array = np.array(controls, dtype=float)
        self.dim = self.controls.ndim - 1
        if self.dim not in (2, 3) or self.controls.shape[-1] != self.dim or min(self.controls.shape) < 2:
            raise InputError("Control points are indexed [i, j(, k), axis], with two or more each way.")
        #: How far each variable may go from zero: a length, or degrees of twist.
        self.limits: Array = np.zeros(0)
        self._rest = self.controls.reshape(-1, self.dim)
        self._modes: Array = np.zeros((0, *self._rest.shape))
        self._twists: list[_Twist] = []

    @classmethod
    def around(cls, grid: Grid, counts: Sequence[int], margin: float = 0.02) -> "FreeForm":
        """An even box with `counts` points along x, y and z, a share of `margin` wider than the walls."""
        nodes = wall_faces(grid).reshape(-1, grid.dim)
        if len(counts) != grid.dim:
            raise InputError(f"A box round a {grid.dim}D grid needs {grid.dim} counts, not {len(counts)}.")
        low, high = nodes.min(axis=0), nodes.max(axis=0)
        room = margin * np.maximum(high - low, 0.01 * np.max(high - low))
        axes = [np.linspace(a, b, count) for a, b, count in zip(low - room, high + room, counts)]
        return cls(np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1))

    @classmethod
    def read(cls, path: FilePath, dim: int = 3) -> "FreeForm":
        """The one block of a Plot3D file. For a 2D grid, x and y of its first plane across z."""
        points = _core.read_plot3d_box(os.fspath(path))
        if dim == 3:
            return cls(points)
        across = int(np.argmin([np.abs(np.diff(points[..., :2], axis=a)).max(initial=0) for a in range(3)]))
        return cls(np.moveaxis(points, across, 0)[0, ..., :2])

    def _index_along(self, axis: int) -> int:
        """The index of the box that runs most nearly along a coordinate."""
        edges = [np.diff(self.controls, axis=a).reshape(-1, self.dim).mean(axis=0) for a in range(self.dim)]
        return int(np.argmax([abs(edge[axis]) / np.linalg.norm(edge) for edge in edges]))

    def _numbers(self, *axes: int) -> NDArray[np.int_]:
        """The control points' numbers, with the indices along those coordinates first."""
        numbers = np.arange(len(self._rest)).reshape(self.controls.shape[:-1])
        return np.moveaxis(numbers, [self._index_along(axis) for axis in axes], range(len(axes)))

    def _add(self, limit: float, members: ArrayLike = (), axis: int = 0, shares: ArrayLike = 1) -> None:
        if not limit > 0:
            raise InputError(f"A variable's limit must be above 0, not {limit}.")
        mode = np.zeros((1, *self._rest.shape))
        mode[0, np.asarray(members, dtype=int), axis] = shares
        self._modes, self.limits = np.concatenate([self._modes, mode]), np.append(self.limits, limit)

    def add_shape(self, limit: float, up: int = 1) -> "FreeForm":
        """A variable for each control point, which moves it along the axis `up`.

        Those of the first and last plane along x move in opposite pairs, which all but holds the leading and
        trailing edges. The shape then cannot stand in for the incidence.
        """
        numbers = self._numbers(0, up)
        for number in numbers[1:-1].ravel():
            self._add(limit, [number], up)
        for edge in (numbers[0], numbers[-1]):
            for n in range(len(edge) // 2):
                for pair in zip(edge[n].ravel(), edge[-1 - n].ravel()):
                    self._add(limit, pair, up, [1, -1])
        return self

    def add_twist(self, limit: float, span: int = 2, pivot: float = 0.25) -> "FreeForm":
        """A variable for each plane of control points along the axis `span`, but the one nearest to zero.

        It turns the plane nose up by so many degrees, about the point at `pivot` of its length along x.
        """
        if self.dim == 2 or span not in (1, 2):
            raise InputError("Twist needs a 3D box, whose span is the axis 1 or 2.")
        planes = self._numbers(span, 0)
        root = np.argmin([abs(self._rest[plane.ravel(), span].mean()) for plane in planes])
        for plane in np.delete(planes, root, axis=0):
            ends = sorted((self._rest[plane[n]].mean(axis=0) for n in (0, -1)), key=lambda end: end[0])
            centre = ends[0] + pivot * (ends[1] - ends[0])
            self._twists.append(_Twist(len(self.limits), plane.ravel(), centre, 3 - span))
            self._add(limit)
        return self

    def _moved(self, design: Array) -> tuple[Array, Array]:
        """The control points of a design, and their derivatives by each variable."""
        if np.shape(design) != self.limits.shape:
            raise InputError(f"A design has {len(self.limits)} numbers, not {np.size(design)}.")
        points, slopes = self._rest + np.tensordot(design, self._modes, 1), self._modes.copy()
        for twist in self._twists:
            angle, rows, axes = np.radians(design[twist.variable]), twist.members[:, None], [0, twist.up]
            turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
            arms = (points[rows, axes] - twist.pivot[axes]) @ turn
            points[rows, axes] = twist.pivot[axes] + arms
            slopes[:, rows, axes] = slopes[:, rows, axes] @ turn
            slopes[twist.variable, rows, axes] = np.radians(arms[:, ::-1] * [1, -1])
        return points, slopes

    def _basis(self, places: Array, derivative: int | None = None) -> Array:
        basis = np.ones((len(places), 1))
        for axis, count in enumerate(self.controls.shape[:-1]):
            factor = _spline_basis(count, places[:, axis], axis == derivative)
            basis = (basis[:, :, None] * factor[:, None, :]).reshape(len(places), -1)
        return basis

    def _weights(self, points: Array, controls: Array) -> Array:
        """Each point's weights of the control points, by Newton's method. Zero outside the box."""
        places, size = np.full(points.shape, 0.5), np.ptp(controls, axis=0).max()
        for _ in range(30):
            basis = self._basis(places)
            miss = points - basis @ controls
            tangents = np.stack([self._basis(places, axis) @ controls for axis in range(self.dim)], axis=-1)
            step = (np.linalg.pinv(tangents) @ miss[..., None])[..., 0]
            places, before = np.clip(places + np.clip(step, -0.25, 0.25), 0, 1), places
            if np.abs(places - before).max() < 1e-13:
                break
        return np.asarray(basis * (np.linalg.norm(miss, axis=1) < 1e-9 * size)[:, None])

    def embed(self, points: ArrayLike, design: ArrayLike | None = None) -> "Embedded":
        """Ties `points`, of shape (n, dim), to the box. They are those of `design`, or of the first shape."""
        points = np.array(points, dtype=float)
        controls = self._rest if design is None else self._moved(np.asarray(design, dtype=float))[0]
        weights = self._weights(points, controls)
        if not weights.any():
            raise InputError("None of the points lies inside the box of control points.")
        return Embedded(self._moved, points, controls, weights)

    def motion(self, design: ArrayLike, start: ArrayLike | None = None) -> Callable[[Array], Array]:
        """For `inlay.warp`: takes the walls of `start`, or of the first shape, to those of `design`."""
        return lambda wall: self.embed(wall, start).points(design)


class Embedded:
    """Points that follow a `FreeForm`."""

    def __init__(self, moved: Callable[[Array], tuple[Array, Array]], points: Array, controls: Array,
                 weights: Array) -> None:
        self._moved, self._points, self._controls, self._weights = moved, points, controls, weights

    def points(self, design: ArrayLike) -> Array:
        controls = self._moved(np.asarray(design, dtype=float))[0]
        return np.asarray(self._points + self._weights @ (controls - self._controls))

    def slopes(self, design: ArrayLike) -> Array:
        """The points' derivatives, indexed [variable, point, axis]."""
        return np.asarray(self._weights @ self._moved(np.asarray(design, dtype=float))[1])

    def pull_back(self, design: ArrayLike, by_points: ArrayLike) -> Array:
        """A number's derivatives by the variables, from those by the points."""
        slopes = self._moved(np.asarray(design, dtype=float))[1]
        return np.asarray(np.tensordot(slopes, self._weights.T @ np.asarray(by_points), 2))
