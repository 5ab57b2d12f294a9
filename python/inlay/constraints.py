"""Thickness and area constraints on a shape that a `FreeForm` moves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._core import Grid, InputError
from ._settings import Array
from ._walls import cut, wall_faces
from .free_form import FreeForm


class Section:
    """The walls of a 2D grid, or their cut where the axis `span` is `at`, as `box` changes it.

    `grid` has the first shape. The section is taken from its lowest to its highest wall along the axis
    that is neither x nor the span.
    """

    def __init__(self, box: FreeForm, grid: Grid, at: float | None = None, span: int = 2) -> None:
        if (at is None) != (grid.dim == 2):
            raise InputError("A section needs its place along the span in 3D, and none in 2D.")
        self._box, self._up = box, 1 if at is None else 3 - span
        self._sides = wall_faces(grid) if at is None else cut(wall_faces(grid), span, at)
        if len(self._sides) == 0:
            raise InputError(f"No wall crosses {'xyz'[span]} = {at}.")

    def _pairs(self, shares: Array) -> Array:
        """The wall's lowest and highest point at those shares of the chord, indexed [side, n, axis]."""
        xs = self._sides[..., 0]
        pairs = []
        for share in shares:
            x = xs.min() + share * np.ptp(xs)
            starts, ends = self._sides[(xs[:, 0] <= x) != (xs[:, 1] <= x)].transpose(1, 0, 2)
            if len(starts) < 2:
                raise InputError(f"The section has no thickness at {share:.3g} of its chord.")
            hits = starts + ((x - starts[:, 0]) / (ends[:, 0] - starts[:, 0]))[:, None] * (ends - starts)
            pairs.append(hits[np.argsort(hits[:, self._up])[[0, -1]]])
        return np.stack(pairs, axis=1)

    def thickness(self, shares: Sequence[float] | Array, least: float) -> dict[str, Any]:
        """For SciPy: at those shares of the chord, the thickness stays at least `least` times the first."""
        pairs = self._pairs(np.asarray(shares, dtype=float))
        low, high = (self._box.embed(side) for side in pairs)
        first = np.linalg.norm(pairs[1] - pairs[0], axis=1)

        def measure(design: ArrayLike) -> tuple[Array, Array]:
            across = high.points(design) - low.points(design)
            # It turns negative where the sides have crossed.
            lengths = np.linalg.norm(across, axis=1) * np.sign(across[:, self._up])
            slopes = ((high.slopes(design) - low.slopes(design)) * across).sum(axis=2) / lengths
            return lengths / first - least, (slopes / first).T

        return {"type": "ineq", "fun": lambda x: measure(x)[0], "jac": lambda x: measure(x)[1]}

    def area(self, least: float | None = None) -> dict[str, Any]:
        """For SciPy: the area stays at least `least` times the first, or without that, the same."""
        low, high = self._pairs((1 - np.cos(np.linspace(0, np.pi, 202)[1:-1])) / 2)
        outline = self._box.embed(np.concatenate([low, high[::-1]]))

        def measure(design: ArrayLike) -> tuple[float, Array]:
            points = outline.points(design)
            chords = (np.roll(points, -1, axis=0) - np.roll(points, 1, axis=0)) / 2
            by_points = np.zeros_like(points)
            by_points[:, 0], by_points[:, self._up] = chords[:, self._up], -chords[:, 0]
            return float(points[:, 0] @ by_points[:, 0]), outline.pull_back(design, by_points)

        first = measure(np.zeros_like(self._box.limits))[0]
        return {
            "type": "eq" if least is None else "ineq",
            "fun": lambda x: np.array([measure(x)[0] / first - (1 if least is None else least)]),
            "jac": lambda x: measure(x)[1][None] / first,
        }
