"""From what users have to what the library takes."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._mapped import Pages

Array = NDArray[Any]


def _has_masked_entries(value: Any) -> bool:
    parts = value if isinstance(value, (list, tuple)) else [value]
    return any(issubclass(kind, np.ma.MaskedArray) for kind in set(map(type, parts))) and any(
        np.any(part.mask) for part in parts if isinstance(part, np.ma.MaskedArray))


def _from_objects(array: Array, name: str) -> Array:
    """NumPy's own conversion would parse strings, and take None for NaN."""
    dtype: DTypeLike = np.float64
    for kind in set(map(type, array.flat)):
        if not issubclass(kind, (numbers.Number, np.bool_)) or issubclass(kind, np.timedelta64):
            raise TypeError(f"{name} must hold numbers, but holds a {kind.__name__}")
        if issubclass(kind, (complex, np.complexfloating)):
            dtype = np.complex128
    try:
        return narrowed(array, np.dtype(dtype), name)
    except OverflowError:
        raise ValueError(f"{name} holds a number beyond the range of float64") from None


def narrowed(array: Array, dtype: np.dtype[Any], name: str) -> Array:
    """A copy in less precision. No column may overflow, or lose its digits to underflow."""
    with np.errstate(all="ignore"):
        copy = array.astype(dtype, order="F")
        largest = np.abs(copy).max(axis=0, initial=0)
        at_risk = np.isinf(largest) | (largest < np.finfo(dtype).tiny)
        if np.any(at_risk) and np.any(at_risk & (copy != array)):
            raise ValueError(f"{name} is beyond the range of {dtype}: scale it")
    return copy


def _as_numbers(value: Any, name: str) -> Array:
    if hasattr(type(value), "todense"):
        raise TypeError(f"{name} is sparse, and hqrrp needs a dense array such as {name}.toarray()")
    if _has_masked_entries(value):
        raise ValueError(f"{name} has masked entries: fill them, or drop their rows")
    array = np.asarray(value)
    if array.dtype.kind not in "biufcO" or array.dtype.kind == "O" and array.ndim == 0:
        found = array.dtype if array.ndim > 0 else type(value).__name__
        raise TypeError(f"{name} must be an array of numbers, not {found}")
    return _from_objects(array, name) if array.dtype.kind == "O" else array


def as_matrix(a: object) -> Array:
    """A plain array of numbers, which may be a view of `a`."""
    array = _as_numbers(a, "a")
    if array.ndim != 2:
        raise ValueError(f"a must have two dimensions, but has shape {array.shape}")
    return array


def as_right_hand_sides(b: object, rows: int) -> Array:
    array = _as_numbers(b, "b")
    if array.ndim not in (1, 2) or len(array) != rows:
        raise ValueError(f"b must have shape ({rows},) or ({rows}, r), but has shape {array.shape}")
    require_finite(array, "b")  # now, while `a` is not yet overwritten
    return array


def require_finite(array: Array, name: str) -> None:
    matrix = array if array.ndim == 2 else array[:, np.newaxis]
    for rows, columns in Pages(matrix).pieces(matrix):
        finite = np.isfinite(matrix[rows, columns])
        if not finite.all():
            i, j = np.unravel_index(finite.argmin(), finite.shape)
            index = (rows.start + i, columns.start + j)[:array.ndim]
            raise ValueError(f"{name}[{', '.join(map(str, index))}] is {array[index]}, "
                             "but every entry must be finite") from None


def is_single(array: Array) -> bool:
    return array.dtype.char in "efF"


def working_type(array: Array, single: bool) -> np.dtype[Any]:
    if array.dtype.kind == "c":
        return np.dtype(np.complex64 if single else np.complex128)
    return np.dtype(np.float32 if single else np.float64)


def is_usable(array: Array, dtype: np.dtype[Any]) -> bool:
    """Whether the library can read it as it is."""
    return (array.dtype.char == dtype.char and array.dtype.isnative and array.flags.aligned
            and array.flags.forc)


def loses_range(array: Array, dtype: np.dtype[Any]) -> bool:
    return array.dtype.kind in "fc" and not np.can_cast(array.dtype, dtype)


def by_columns(array: Array, dtype: np.dtype[Any], name: str, *, may_share: bool,
               threads: int) -> Array:
    """The matrix in Fortran order and the given type: itself if allowed, else one copy."""
    if is_usable(array, dtype):
        if array.flags.f_contiguous:
            return array if may_share else array.copy(order="F")
        copy = np.empty(array.shape, dtype, order="F")
        _native.copy(array, copy, threads)  # which transposes faster than NumPy
        return copy
    if loses_range(array, dtype):
        return narrowed(array, dtype, name)
    return array.astype(dtype, order="F")
