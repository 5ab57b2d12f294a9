"""Rigid motions."""

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import vector
from ._core import InputError
from ._settings import Array


class Rigid:
    """A rotation followed by a shift: x goes to `matrix` @ x + `shift`. The default leaves all in place.

    Vectors and matrices may be 2D or 3D. `second @ first` is one motion after the other.
    """

    def __init__(self, matrix: ArrayLike | None = None, shift: ArrayLike = (0, 0, 0)) -> None:
        rows = np.eye(4, 3)
        if matrix is not None:
            if np.shape(matrix) not in ((2, 2), (3, 3)):
                raise InputError(f"A rotation needs a 2x2 or 3x3 matrix, not the shape {np.shape(matrix)}.")
            dim = np.shape(matrix)[0]
            rows[:dim, :dim] = matrix
        rows[3] = vector(shift, "shift")
        rows.setflags(write=False)
        self._core = _core.Rigid(rows.tolist())
        self._core.require(3)
        self._rows = rows

    @classmethod
    def turn(cls, degrees: float, axis: ArrayLike = (0, 0, 1), pivot: ArrayLike = (0, 0, 0),
             shift: ArrayLike = (0, 0, 0)) -> "Rigid":
        """Turns about the line through `pivot` along `axis`, by the right hand, and then shifts."""
        rows = _core.turn(degrees, vector(axis, "axis"), vector(pivot, "pivot"), vector(shift, "shift"))
        return cls(rows[:3], rows[3])

    @property
    def matrix(self) -> Array:
        return self._rows[:3]

    @property
    def shift(self) -> Array:
        return self._rows[3]

    def __call__(self, points: ArrayLike) -> Array:
        """Moved copies of points, whose last index is the axis."""
        given = np.asarray(points, float)
        if given.shape[-1:] not in ((2,), (3,)):
            raise InputError(f"Points need 2 or 3 coordinates each, and have the shape {given.shape}.")
        dim = given.shape[-1]
        self._core.require(dim)
        return given @ self.matrix[:dim, :dim].T + self.shift[:dim]

    def inverse(self) -> "Rigid":
        return Rigid(self.matrix.T, -self.matrix.T @ self.shift)

    def __matmul__(self, first: "Rigid") -> "Rigid":
        if not isinstance(first, Rigid):
            return NotImplemented
        matrix = self.matrix @ first.matrix
        # A Newton step to the nearest rotation keeps rounding from adding up over many products.
        return Rigid(matrix @ (3 * np.eye(3) - matrix.T @ matrix) / 2, self(first.shift))

    def __reduce__(self) -> tuple[type, tuple[Array, Array]]:
        return Rigid, (self.matrix, self.shift)

    def __repr__(self) -> str:
        return f"Rigid({self.matrix.tolist()}, shift={self.shift.tolist()})"
