"""The library's PivotedQR, and the memory that it lives in."""

from __future__ import annotations

import weakref
from abc import ABC, abstractmethod
from ctypes import c_double, c_int, c_int64, c_void_p
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array, by_columns, is_usable, require_finite


class Factorization(ABC):
    """Of a matrix in memory, or of one that is read by blocks."""

    rank: int
    has_overwritten = False

    def __init__(self, shape: tuple[int, ...], dtype: np.dtype[Any], threads: int) -> None:
        self.shape, self.dtype, self.threads = shape, dtype, threads
        # The finalizer comes first, so that a KeyboardInterrupt leaks nothing. It does not run at
        # exit, when a daemon thread may still be solving.
        self._handle = c_void_p()
        weakref.finalize(self, _native.free, self._handle).atexit = False

    def _empty(self, rows: int, columns: int) -> Array:
        return np.empty((rows, columns), self.dtype, order="F")

    def permutation(self) -> Array:
        columns = np.empty(self.shape[1], np.int32)
        _native.permutation(self._handle, columns.ctypes.data)
        return columns

    def kept(self) -> Array:
        return self.permutation()[:self.rank].astype(np.intp)

    def dropped(self) -> Array:
        return np.sort(self.permutation()[self.rank:]).astype(np.intp)

    def needs_second_look(self) -> bool:
        needed = c_int()
        _native.needs_second_look(self._handle, needed)
        return bool(needed)

    def solve(self, b: Array, basic: bool, with_residuals: bool) -> tuple[Array, Array]:
        """x, and the norm of each residual, or else zeros."""
        if b.ndim == 1:
            x, norms = self.solve(b[:, np.newaxis], basic, with_residuals)
            return x[:, 0], norms
        if b.dtype.kind == "c" and self.dtype.kind != "c":
            x, norms = self.solve(b.real, basic, with_residuals)
            imaginary, more = self.solve(b.imag, basic, with_residuals)
            return x + 1j * imaginary, np.hypot(norms, more)
        x, norms = self._empty(self.shape[1], b.shape[1]), np.zeros(b.shape[1])
        self._solve(b, basic, x, norms if with_residuals else None)
        return x, norms

    @abstractmethod
    def _solve(self, b: Array, basic: bool, x: Array, norms: Array | None) -> None:
        ...

    @abstractmethod
    def null_space(self) -> Array:
        ...

    @abstractmethod
    def interpolative(self) -> tuple[Array, float]:
        ...


class InMemory(Factorization):
    """Of `a`, or of its transpose. `factors` is what the library has made of it.

    If `a` stays as it is while this lives, a small rank is found without a copy, and `factors` is
    then the matrix as it was.
    """

    def __init__(self, a: Array, dtype: np.dtype[Any], settings: _native.Settings, *,
                 may_overwrite: bool, transpose: bool = False, a_stays: bool = False) -> None:
        matrix = a.T if transpose else a
        super().__init__(matrix.shape, dtype, settings.threads)
        only_read = a_stays and _native.needs_no_copy(*matrix.shape, settings)
        self.factors = matrix if only_read and is_usable(matrix, dtype) else by_columns(
            matrix, dtype, "a", may_share=may_overwrite, threads=self.threads)
        self.has_overwritten = self.factors is matrix and not only_read
        steps = c_int64()
        try:
            _native.factor(self.factors, settings, only_read, self._handle, steps)
        except ValueError:
            require_finite(a, "a")  # to name the entry as the caller would
            raise
        self.rank = steps.value

    def to_lapack(self, q: Array) -> Array:
        """Fills q, and returns tau. After this only `factors` and `permutation` may be used."""
        tau = np.empty(self.rank, self.dtype)
        _native.to_lapack(self._handle, q, tau.ctypes.data)
        return tau

    def _solve(self, b: Array, basic: bool, x: Array, norms: Array | None) -> None:
        b = by_columns(b, self.dtype, "b", may_share=True, threads=self.threads)
        _native.solve(self._handle, basic, b, x, None if norms is None else norms.ctypes)

    def null_space(self) -> Array:
        basis = self._empty(self.shape[1], self.shape[1] - self.rank)
        _native.null_space(self._handle, basis)
        return basis

    def interpolative(self) -> tuple[Array, float]:
        x, error = self._empty(self.rank, self.shape[1]), c_double()
        _native.interpolative(self._handle, x, error)
        return x, error.value
