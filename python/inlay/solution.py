"""Solutions, and the figures of a solved grid."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypedDict

from . import _core
from ._settings import Array, make_case
from .loads import Loads, read_loads


class Summary(TypedDict, total=False):
    """An entry of "cycles" in result.json. Derivatives and estimates are there only where computed."""

    cells: int
    stored_cells: int
    patches: int
    levels: int
    orphans: int
    alpha: float
    cl: float
    cd: float
    cm: float
    cy: float
    ct: float
    cq: float
    walls: list[dict[str, Any]]
    cd_pressure: float
    cd_friction: float
    cd_oswatitsch: float
    cd_momentum: float
    residual_drop: float
    mass_imbalance: float
    converged: bool
    newton_steps: int
    linear_iterations: int
    adjoint_iterations: int
    damping: int
    dcd_dalpha: float
    dcl_dalpha: float
    dcm_dalpha: float
    corrected: float
    error_bar: float
    shape_error: float
    farfield_error: float
    estimates: dict[str, dict[str, float]]
    seconds: dict[str, float]


@dataclass
class Solution:
    """A flow, and its adjoints by objective.

    The state is density, the velocities, pressure and any turbulence variable. Density and pressure are over
    the free stream's, and velocity is over sqrt(pressure / density) there. An adjoint solves
    (dR/dU)^T psi = dJ/dU, where R sums the fluxes out of a cell and J is the coefficient.
    """

    state: Sequence[Array]
    adjoints: Mapping[str, Sequence[Array]] = field(default_factory=dict)
    converged: bool = True


@dataclass
class ShapeGradient:
    """The roots' distinct wall nodes, of shape (n, dim), and each objective's derivatives by them."""

    nodes: Array
    by_objective: dict[str, Array]

    def __getitem__(self, objective: str) -> Array:
        return self.by_objective[objective]


class Cycle:
    """One solved grid. Its arrays are views of the library's memory, and keep it alive."""

    def __init__(self, job: _core.Job, core: _core.Cycle) -> None:
        self._job, self._core = job, core
        self.number = core.number
        self.assembly = core.assembly()
        self.grid = self.assembly.grid

    @cached_property
    def summary(self) -> Summary:
        return json.loads(self._core.json())["cycles"][0]

    @property
    def solution(self) -> Solution:
        return Solution(*self._core.solution())

    @property
    def indicator(self) -> list[Array]:
        """Zero outside compute cells. An empty list until the cycle is assessed."""
        return self._core.indicator()

    @property
    def axis_indicator(self) -> list[Array]:
        """How `indicator` divides among a cell's axes. An empty list if every axis is to be halved."""
        return self._core.axis_indicator()

    @property
    def wall(self) -> dict[str, Array]:
        """The "centre", "cp", "cf" and "y_plus" of each wall face of a compute cell."""
        return self._core.wall()

    def loads(self, stations: float | Sequence[float] | None = None) -> Loads:
        """The span load, and the cuts at `stations`, or else at those of the settings. In 3D. Collective."""
        return read_loads(self._job.loads(self._core, make_case(stations=stations)))

    def shape_gradient(self) -> ShapeGradient:
        """For each adjoint, at a fixed incidence, as the volume follows by `warp`. Collective."""
        return ShapeGradient(*self._job.shape_gradients(self._core))

    def drag_split(self) -> dict[str, Any]:
        """The far-field drag, as "drag_split" of result.json has it. Collective."""
        return json.loads(self._job.drag_split(self._core))["drag_split"]

    def __repr__(self) -> str:
        return "<Cycle {}: {cells} cells, cl={cl}, cd={cd}, cm={cm}>".format(self.number, **self.summary)
