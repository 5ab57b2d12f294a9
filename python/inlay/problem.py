"""Solving and adapting."""

import json
import os
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from . import _core
from ._core import Grid, InputError, RunError, Surface
from ._settings import Array, Cut, FilePath, make_case, split_cut
from .solution import Cycle, Solution, Summary


class Request:
    """What a solver is asked for: the flow on `grid`, and the `adjoints` of those objectives."""

    def __init__(self, core: _core.Request, settings: dict[str, Any]) -> None:
        self._core = core
        self.assembly = core.assembly
        self.grid = core.assembly.grid
        self.settings = settings
        self.adjoints = core.adjoints()
        self.cycle = core.cycle
        guess = core.guess()
        #: The last cycle's solution, carried over to this grid.
        self.guess = None if guess is None else Solution(*guess)

    def solve_built_in(self) -> Solution:
        """The answer of Inlay's own solver. Collective."""
        return Solution(*self._core.solve_built_in())


class Solver(Protocol):
    def solve(self, request: Request) -> Solution:
        """Called on every rank, and must return the whole solution on each."""


class Result:
    """How an adaptive run went. `data` holds all that result.json does."""

    def __init__(self, job: _core.Job, core: _core.Result, last: _core.Cycle) -> None:
        self._job, self._core = job, core
        self.last = Cycle(job, last)
        self.data: dict[str, Any] = json.loads(core.json())
        self.status: str = self.data["status"]
        self.message: str = self.data["message"]
        self.cycles: list[Summary] = self.data["cycles"]

    def history(self, key: str) -> Array:
        """One figure of every cycle, such as "cells" or "cd". NaN where it was not computed."""
        if not any(key in cycle for cycle in self.cycles):
            raise KeyError(f"No cycle has {key!r}. They have {', '.join(self.cycles[0])}.")
        return np.array([cycle.get(key, np.nan) for cycle in self.cycles], dtype=float)

    def save(self, folder: FilePath) -> None:
        """Writes the program's output folder for the last grid, and sets aside what was there. Collective."""
        self._job.save(os.fspath(folder), self._core, self.last._core)

    def __repr__(self) -> str:
        return f"<Result: {self.status}. {self.message} {self.last!r}>"


def _failure(message: str, result: Cycle | Result) -> RunError:
    error = RunError(message)
    error.result = result
    return error


class Problem:
    """What stays the same from cycle to cycle. Making one, and its methods, are collective over `comm`.

    `case` is a TOML file or an example's name, and `settings` override its keys. `comm` is an mpi4py
    communicator; without one, all ranks take part.
    """

    def __init__(self, case: FilePath | None = None, /, *,
                 grid: Grid | FilePath | Sequence[FilePath] | None = None,
                 surface: Surface | FilePath | None = None, solver: Solver | None = None,
                 cut: Cut | None = None, comm: Any = None, **settings: Any) -> None:
        if isinstance(grid, Grid):
            for key in ("airfoil", "generate", "boundary"):
                if settings.get(key) is not None:
                    raise InputError(f"{key} cannot go with a Grid. Give the shape of its walls as surface.")
        else:
            settings["grid"], grid = grid, None
        if not isinstance(surface, Surface):
            settings["surface"], surface = surface, None
        inside, settings["cut"] = split_cut(cut)
        resolved: dict[str, Any] = {}

        def answer(request: _core.Request) -> tuple[Any, Any, bool]:
            assert solver is not None
            solution = solver.solve(Request(request, resolved))
            if not isinstance(solution, Solution):
                raise TypeError(f"A solver must return an inlay.Solution, not {type(solution).__name__}.")
            return solution.state, solution.adjoints, solution.converged

        keys = make_case(case, **settings)
        self._job = _core.Job(keys, grid, surface, None if solver is None else answer, inside, comm)
        resolved.update(json.loads(self._job.json()))
        #: Every key of the case, with the defaults filled in. Changing it changes nothing.
        self.settings = resolved
        self.grid = self._job.grid()
        self.surface = self._job.surface()
        for warning in self._job.warnings():
            warnings.warn(warning, stacklevel=2)

    def solve(self, grid: Grid | None = None, *, adjoint: str | Sequence[str] | None = None,
              previous: Cycle | None = None, check: bool = True) -> Cycle:
        """Assembles and solves on `grid`, or on the problem's own, starting from `previous` if given.

        `adjoint` names objectives, and defaults to the setting. With `check`, a solution that does not
        converge raises RunError, whose `result` is the cycle.
        """
        wanted = make_case(adjoint=(self.settings["adjoint"] if adjoint is None else adjoint) or None)
        start = None if previous is None else previous._core
        cycle = Cycle(self._job, self._job.solve(grid or self.grid, wanted, start))
        if check and not cycle.summary["converged"]:
            drop = cycle.summary["residual_drop"]
            raise _failure(f"The flow or an adjoint did not converge. The residual drop is {drop}.", cycle)
        return cycle

    def assess(self, cycle: Cycle) -> Cycle:
        """A copy of a cycle that has its adjoints, with the indicator and the error estimate."""
        return Cycle(self._job, self._job.assess(cycle._core))

    def refine(self, cycle: Cycle) -> Grid:
        """The grid that follows an assessed cycle: `flag`, `group` and `subdivide` by the settings."""
        return self._job.refine(cycle._core)

    def adapt(self, *, on_cycle: Callable[[Cycle], object] | None = None, start: Cycle | None = None,
              check: bool = True) -> Result:
        """Runs the cycles, from the problem's grid or on from the assessed cycle `start`.

        With `check`, a run that fails or misses its tolerance raises RunError, whose `result` holds the
        cycles so far.
        """
        report = None if on_cycle is None else lambda core: on_cycle(Cycle(self._job, core))
        result = Result(self._job, *self._job.run(None if start is None else start._core, report, None))
        for warning in result.data["warnings"][len(self._job.warnings()):]:
            warnings.warn(warning, stacklevel=2)
        if check and result.status != "done":
            raise _failure(result.message, result)
        return result


def solve(case: FilePath | None = None, /, *, check: bool = True, **settings: Any) -> Cycle:
    """One flow solution. Takes the arguments of `Problem`."""
    return Problem(case, **settings).solve(check=check)


def adapt(case: FilePath | None = None, /, *, on_cycle: Callable[[Cycle], object] | None = None,
          check: bool = True, **settings: Any) -> Result:
    """Adaptation cycles. Takes the arguments of `Problem`."""
    return Problem(case, **settings).adapt(on_cycle=on_cycle, check=check)
