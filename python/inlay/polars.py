"""Sweeps over incidence, lift or Mach number."""

import json
import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._core import RunError
from ._settings import Array, FilePath, make_case
from .problem import Problem, Result

_LISTS = ("alphas", "lifts", "machs", "target_lift")


class Polar:
    """How a sweep went. `points` has a `Result` for each flow, and `data` all that result.json does."""

    def __init__(self, core: _core.Polar, points: list[Result]) -> None:
        self._core = core
        self.points = points
        self.data: dict[str, Any] = json.loads(core.json())
        self.status: str = self.data["status"]
        self.message: str = self.data["message"]

    def _answers(self) -> list[dict[str, Any]]:
        return [
            {"mach": point["mach"], **next((one for one in point["cycles"][::-1] if one["converged"]), {})}
            for point in self.data["points"]
        ]

    def column(self, key: str) -> Array:
        """"mach", or a figure of each point's last converged cycle, such as "alpha" or "cd". Else NaN."""
        answers = self._answers()
        if not any(key in answer for answer in answers):
            fullest = max(answers, key=len)
            raise KeyError(f"No point has {key!r}. They have {', '.join(fullest)}.")
        return np.array([answer.get(key, np.nan) for answer in answers], dtype=float)

    def error_bars(self, objective: str) -> Array:
        """The bar of "drag", "lift" or "moment" at each point. NaN where there is none."""
        estimates = [answer.get("estimates", {}).get(objective, {}) for answer in self._answers()]
        return np.array([estimate.get("error_bar", np.nan) for estimate in estimates], dtype=float)

    def save(self, folder: FilePath) -> None:
        """Writes the program's output folder, and sets aside what was there. Collective."""
        self._core.save(os.fspath(folder))
        for result, point in zip(self.points, self.data["points"]):
            result.save(Path(folder, point["folder"]))

    def __repr__(self) -> str:
        return f"<Polar of {len(self.points)} points: {self.status}. {self.message}>"


def polar(case: FilePath | None = None, /, *, on_point: Callable[[Result], object] | None = None,
          check: bool = True, **settings: Any) -> Polar:
    """Adapts at each of `alphas`, `lifts` or `machs`. Takes the arguments of `Problem`.

    A point that fails is marked, and the sweep goes on. With `check`, it then ends by raising RunError, whose
    `result` is the polar.
    """
    core = _core.Polar(make_case(case, **{key: settings.get(key) for key in _LISTS}))
    sweep = _core.Sweep()
    results = []
    for key, value in core.points():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # The polar gives each once.
            settings[key] = value
            job = Problem(case, **settings)._job
        result = Result(job, *job.run(None, None, sweep))
        core.add(job, result._core, result.last._core)
        results.append(result)
        if on_point is not None:
            on_point(result)
    swept = Polar(core, results)
    for warning in swept.data["warnings"]:
        warnings.warn(warning, stacklevel=2)
    if check and swept.status != "done":
        error = RunError(swept.message)
        error.result = swept
        raise error
    return swept
