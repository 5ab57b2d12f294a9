"""Loads along the span."""

import json
from dataclasses import dataclass

import numpy as np

from ._settings import Array


@dataclass
class Station:
    """The cut of the walls at the share `eta` of the semi-span, where the span's coordinate is `position`.

    Each of `lines` runs along the wall, and has the columns "x", "y", "z", "x_over_c", "cp" and "cf".
    """

    eta: float
    position: float
    chord: float
    lines: list[dict[str, Array]]


@dataclass
class Loads:
    """`span_load` has the columns of span_load.csv, by name."""

    semi_span: float
    span_load: dict[str, Array]
    stations: list[Station]


def _arrays(columns: dict[str, list[float | None]]) -> dict[str, Array]:
    return {name: np.array(values, dtype=float) for name, values in columns.items()}


def read_loads(text: str) -> Loads:
    data = json.loads(text)
    stations = [Station(cut["eta"], cut["position"], cut["chord"], [_arrays(line) for line in cut["lines"]])
                for cut in data["stations"]]
    return Loads(data["semi_span"], _arrays(data["span_load"]), stations)
