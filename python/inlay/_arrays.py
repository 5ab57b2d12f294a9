"""Checks the arrays that the library reads and writes in place. Each refusal names `what`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import InputError
from ._settings import Array


def vector(values: ArrayLike, what: str) -> list[float]:
    """Three numbers, from two or three."""
    given = np.asarray(values, float)
    if given.shape not in ((2,), (3,)) or not np.isfinite(given).all():
        raise InputError(f"{what} needs 2 or 3 finite numbers, not {values!r}.")
    return [*given.tolist(), 0.0][:3]


def integers(values: ArrayLike, dtype: Any, what: str) -> NDArray[Any]:
    """The array itself if it is C-contiguous and of that type, and else a copy that is."""
    given = np.asarray(values)
    if given.size > 0 and given.dtype.kind not in "iu":
        raise InputError(f"{what} must be integers, not {given.dtype}.")
    result = np.require(given, dtype, ["C", "A"])
    if result is not given and not np.array_equal(result, given):
        raise InputError(f"{what} must fit in {result.dtype}.")
    return result


def doubles(array: Any, what: str) -> Array:
    if not isinstance(array, np.ndarray) or array.dtype != np.float64 or not array.flags.aligned:
        found = f"an array of {array.dtype}" if isinstance(array, np.ndarray) else type(array).__name__
        raise InputError(f"{what} is used in place, so it must be an aligned NumPy array of float64, "
                         f"not {found}.")
    return array


def even_stride(array: Array) -> int | None:
    """The items from each entry to the next, first index fastest. None unless it is one positive number."""
    strides = set()
    before = array.itemsize
    for length, stride in zip(array.shape, array.strides):
        if length > 1 and array.size > 0:
            strides.add(stride / before)
        before *= length
    step = strides.pop() if strides else 1.0
    return int(step) if not strides and step >= 1 and step.is_integer() else None


def coordinates(points: Array | Sequence[Array], what: str) -> tuple[list[Array], int]:
    """A view along each axis, and the items between their nodes."""
    if isinstance(points, (tuple, list)):
        axes = [doubles(axis, f"Each axis of {what}") for axis in points]
    else:
        whole = doubles(points, what)
        axes = [whole[..., a] for a in range(whole.shape[-1])] if whole.shape[1:] else []
    if len(axes) not in (2, 3) or len({axis.shape for axis in axes}) > 1:
        raise InputError(f"{what} needs 2 or 3 coordinates for each node: as its last index, or as a tuple "
                         "of arrays.")
    strides = {even_stride(axis) for axis in axes}
    stride = strides.pop()
    if stride is None or strides:
        raise InputError(f"{what} is used in place, so its nodes must lie evenly in memory with the first "
                         "index fastest. np.asfortranarray(points) gives such an array.")
    return axes, stride


def new_field(shape: tuple[int, ...], components: int | None) -> Array:
    if components is None:
        return np.zeros(shape, order="F")
    return np.moveaxis(np.zeros((components, *shape), order="F"), 0, -1)


def components_of(array: Any, shape: tuple[int, ...], what: str) -> int:
    """Those of a writable array that is laid out as `new_field` makes them."""
    values = doubles(array, what)
    if values.shape[:len(shape)] != shape or values.ndim > len(shape) + 1 or 0 in values.shape[len(shape):]:
        raise InputError(f"{what} has the shape {values.shape}, and needs {shape}, and then any components.")
    if not values.flags.writeable:
        raise InputError(f"{what} is read-only.")
    by_point = np.moveaxis(values if values.ndim > len(shape) else values[..., None], -1, 0)
    if not by_point.flags.f_contiguous:
        raise InputError(f"{what} is changed in place, so it must be contiguous, with the components fastest "
                         "and then the first index. The assembler's field() gives such arrays.")
    return len(by_point)
