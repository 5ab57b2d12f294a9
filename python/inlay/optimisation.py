"""Shape optimisation on adapted grids, with SciPy's SLSQP."""

import logging
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._core import InputError, RunError
from ._settings import Array, FilePath
from .free_form import FreeForm
from .grids import true_surface, warp
from .problem import Problem, Result
from .solution import Cycle
from .stages import snap_to_surface

_KEYS = {"drag": "cd", "lift": "cl", "moment": "cm", "thrust": "ct", "torque": "cq"}
#: The settings that gave the first grid, which a moved one must not be given again.
_OF_THE_GRID = ("grid", "surface", "airfoil", "generate", "boundary")
_OF_THE_FRAME = ("tip_mach", "rotor_radius", "rotation_axis", "rotation_center", "lift_axis")
#: A design that needs more Newton steps from the last one lies too far from it. A shorter step costs less.
_MOST_STEPS = 24
_log = logging.getLogger("inlay")


class ShapeProblem:
    """Values and gradients of the coefficients, for the designs of `box`. Collective.

    `case` and `settings` are those of `Problem`, and say how to adapt. The first `objective` is the one to
    minimise. With a `target_lift`, values and gradients are at that lift.
    """

    def __init__(self, box: FreeForm, case: FilePath | None = None, /, **settings: Any) -> None:
        if len(box.limits) == 0:
            raise InputError("The box has no variable. Call add_shape or add_twist first.")
        self.box = box
        first = Problem(case, **settings)
        if first.grid.levels > 1 or first.surface is None:
            raise InputError("A shape problem needs a grid with a wall, and without patches.")
        self._roots = snap_to_surface(first.grid, first.surface)
        self._case = case
        self._settings = {key: value for key, value in settings.items() if key not in _OF_THE_GRID}
        self._settings["refine"] = 0
        if first.settings["tip_mach"]:  # Its defaults would follow the shape.
            self._settings.update({key: first.settings[key] for key in _OF_THE_FRAME})
        self.objective: str = first.settings["objective"][0]
        #: Why each design that has no value failed.
        self.failures: list[str] = []
        self.solutions = 0
        #: The adaptation on the first shape.
        self.first = self.adapt(np.zeros_like(box.limits))

    def adapt(self, design: ArrayLike, tolerance: float | None = None) -> Result:
        """Adapts afresh for a design. Its patches then serve, and move with the shape, until the next call.

        A `tolerance` replaces that of the settings.
        """
        design = np.array(design, dtype=float)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # The first problem has given them.
            roots = warp(self._roots, self.box.motion(design))
            given: dict[str, Any] = {**self._settings, "grid": roots, "surface": true_surface(roots)}
            if tolerance is not None:
                given["tolerance"] = tolerance
            result = Problem(self._case, **given).adapt(check=False)
            given.setdefault("max_steps", _MOST_STEPS)
            problem = Problem(self._case, **given)
        if result.status not in ("done", "tolerance_not_reached"):
            raise RunError(result.message)
        self.result, self._problem, self._adapted_for = result, problem, design
        self._nodes = self.box.embed(result.last.shape_gradient().nodes, design)
        self._design, self._last = design, result.last
        self._gradients: dict[str, Array] = {}
        self._settings["alpha"] = result.last.summary["alpha"]
        return result

    @property
    def error_bar(self) -> float:
        """Of the objective, when the grid was last adapted."""
        return self.result.last.summary.get("error_bar", 0.0)

    def solve(self, design: ArrayLike) -> Cycle | None:
        """The flow about a design, from the last one. None if the grid folds or the flow fails."""
        design = np.array(design, dtype=float)
        if not np.array_equal(design, self._design):
            try:
                grid = warp(self.result.last.grid, self.box.motion(design, self._adapted_for))
                self.solutions += 1
                cycle = self._problem.solve(grid, adjoint=[], previous=self._last)
                if cycle.summary["damping"] > self._last.summary["damping"]:
                    raise RunError("The flow is steady only with more damping.")
            except RunError as error:
                self.failures.append(str(error))
                _log.warning("A design has no value: %s", error)
                return None
            self._design, self._last, self._gradients = design, cycle, {}
        return self._last

    def value(self, design: ArrayLike, objective: str | None = None) -> float:
        """A coefficient of a design. NaN if `solve` fails, which loses nothing."""
        cycle = self.solve(design)
        summary: Mapping[str, Any] = {} if cycle is None else cycle.summary
        return float(summary.get(_KEYS[objective or self.objective], np.nan))

    def gradient(self, design: ArrayLike, objective: str | None = None) -> Array:
        """Its derivatives by the variables. Raises RunError if there is no flow, or no adjoint."""
        objective = objective or self.objective
        if self.solve(design) is None:
            raise RunError(self.failures[-1])
        if objective not in self._gradients:
            self._last = self._problem.solve(self._last.grid, adjoint=objective, previous=self._last)
            summary: Mapping[str, Any] = self._last.summary
            shape = self._last.shape_gradient()
            by_nodes = shape[objective]
            if self._problem.settings["target_lift"] is not None:
                slope = summary[f"d{_KEYS[objective]}_dalpha"] / summary["dcl_dalpha"]
                by_nodes = by_nodes - slope * shape["lift"]
            self._gradients[objective] = self._nodes.pull_back(design, by_nodes)
        return self._gradients[objective]

    def constraint(self, objective: str, least: float) -> dict[str, Any]:
        """For SciPy: that coefficient stays at least `least`."""
        return {
            "type": "ineq",
            "fun": lambda x: np.nan_to_num([self.value(x, objective) - least], nan=-1),
            "jac": lambda x: self.gradient(x, objective)[None],
        }


@dataclass
class Optimum:
    """`result` is the adaptation on the best `design`, and `first` that on the first shape."""

    design: Array
    first: Result
    result: Result
    converged: bool
    message: str


class _LittleToGain(Exception):
    pass


def _descend(problem: ShapeProblem, start: Array, constraints: Sequence[Mapping[str, Any]], iterations: int,
             on_step: Callable[[Array, float], object]) -> tuple[Array, int, bool]:
    """SLSQP on one set of patches. Gives the best design, the iterations, and whether it is infeasible."""
    from scipy.optimize import minimize

    first_step, patience, slack = 0.1, 4, 1e-4
    limits = problem.box.limits  # SLSQP sees variables from -1 to 1, and a first step of that share.
    scale = first_step / max(np.abs(limits * problem.gradient(start)).max(), 1e-300)
    worst = problem.value(start) + 10 * first_step / scale
    steps: list[tuple[bool, float, Array]] = []

    def violates(design: Array) -> bool:
        values = [(one["type"] == "eq", np.asarray(one["fun"](design))) for one in constraints]
        return any((np.abs(value) if equal else -value).max() > slack for equal, value in values)

    def gradient(shares: Array) -> Array:
        # SLSQP asks for it at each design that it accepts.
        design = shares * limits
        slopes = problem.gradient(design)
        steps.append((violates(design), problem.value(design), design))
        on_step(design, steps[-1][1])
        recent = [value for violated, value, _ in steps[-patience - 1:] if not violated]
        if len(steps) > iterations or (len(recent) > patience and np.ptp(recent) < problem.error_bar):
            raise _LittleToGain
        return np.asarray(scale * limits * slopes)

    def scaled(one: Mapping[str, Any]) -> dict[str, Any]:
        return {"type": one["type"], "fun": lambda u: one["fun"](u * limits),
                "jac": lambda u: one["jac"](u * limits) * limits}

    try:
        # A design without a value counts as a bad one, so the line search steps back from it.
        minimize(lambda u: scale * np.nan_to_num(problem.value(u * limits), nan=worst), start / limits,
                 jac=gradient, method="SLSQP", bounds=[(-1, 1)] * len(start),
                 constraints=[scaled(one) for one in constraints],
                 options={"maxiter": iterations, "ftol": 1e-9})
    except (_LittleToGain, RunError):
        pass
    violated, _, best = min(steps, key=lambda step: step[:2])
    return best, max(len(steps) - 1, 1), violated


def optimise(problem: ShapeProblem, constraints: Sequence[Mapping[str, Any]] = (), *, iterations: int = 60,
             on_step: Callable[[Array, float], object] | None = None) -> Optimum:
    """Minimises the problem's objective within the box's limits. `constraints` are in SciPy's form.

    Whenever four iterations together gain less than the error bar, the grid is adapted again: at first
    coarsely, and at last by the problem's settings. It ends when such a grid has brought less than its
    bar. `on_step(design, value)` is told of each iteration.
    """
    design, bar = np.zeros_like(problem.box.limits), problem.first.last.summary.get("error_bar")
    # The first steps are long and gain much. A coarse grid tells that, and shocks cross it sooner.
    tolerances: list[float | None] = [9 * bar, 3 * bar] if bar else []
    tell = on_step or (lambda *_: None)
    ending = False, "Reached the limit of iterations."
    try:
        while iterations > 0:
            tolerance = tolerances.pop(0) if tolerances else None
            problem.adapt(design, tolerance)
            start, before, failures = design, problem.value(design), len(problem.failures)
            design, spent, violated = _descend(problem, start, constraints, iterations, tell)
            iterations -= spent
            stuck = np.array_equal(design, start)
            if tolerance is not None:
                continue
            if stuck and (violated or len(problem.failures) > failures):
                ending = False, "No design met the constraints." if violated else problem.failures[-1]
                break
            if stuck or (not violated and not before - problem.value(design) > problem.error_bar):
                ending = True, "What is left to gain is within the error bar."
                break
        problem.adapt(design)
    except RunError as error:
        ending = False, f"The best design could not be adapted for; the result is an earlier one's. {error}"
    return Optimum(design, problem.first, problem.result, *ending)
