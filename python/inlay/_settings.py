"""Turns keywords into a case, which the library checks as it does a file's keys."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _core

FilePath: TypeAlias = str | os.PathLike[str]
Array: TypeAlias = NDArray[np.float64]
#: A function of x, y and z that is true inside, or closed STL surfaces.
Cut: TypeAlias = Callable[[float, float, float], bool] | FilePath | Sequence[FilePath]
Cutter: TypeAlias = Literal["automatic", "implicit", "xray", "flood"]
Overlap: TypeAlias = Literal["automatic", "least", "wide"]

EXAMPLES = Path(__file__).parent / "cases"


def _word(value: Any) -> str:
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def _words(value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{name}={_word(entry)}" for name, entry in value.items()]
    if isinstance(value, (list, tuple, np.ndarray)):
        return [_word(entry) for entry in value]
    return [_word(value)]


def make_case(case: FilePath | None = None, /, **settings: Any) -> _core.Case:
    """The file or example `case` under `settings`. A setting of None is not given."""
    words = {key: _words(value) for key, value in settings.items() if value is not None}
    return _core.Case(None if case is None else os.fspath(case), str(EXAMPLES), words)


def split_cut(cut: Cut | None) -> tuple[Any, Any]:
    """The function and the files of a cut. One of them, at least, is None."""
    return (cut, None) if callable(cut) else (None, cut)
