"""The library's OutOfCoreQR, on an array that is read a block at a time."""

from __future__ import annotations

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from ctypes import c_double, c_int64
from types import SimpleNamespace
from typing import Any, Callable, NamedTuple

import numpy as np

from . import _native
from ._arrays import Array, loses_range, narrowed, require_finite
from ._factorization import Factorization, InMemory
from ._mapped import Pages, zeros_in_file


class Budget(NamedTuple):
    """The library gets seven eighths. The rest is for results, and for pages being copied."""

    memory: int
    scratch: str

    @property
    def of_library(self) -> int:
        return self.memory - self.memory // 8

    @property
    def of_a_result(self) -> int:
        return self.memory // 32


def _described(matrix: Array, dtype: np.dtype[Any], read: Any) -> _native.Blocks:
    by_rows = matrix.shape[1] > 1 and abs(matrix.strides[1]) < abs(matrix.strides[0])
    return _native.Blocks(ord(dtype.char), *matrix.shape, by_rows, read)


def least_memory(matrix: Array, dtype: np.dtype[Any], settings: _native.Settings,
                 sides: int) -> int:
    least = c_int64()
    _native.least_memory(_described(matrix, dtype, _native.Transfer(0)), settings, sides, least)
    return least.value + least.value // 7 + 1


def _over(block: _native.Array) -> Array:
    dtype = np.dtype(chr(block.type))
    return np.asarray(SimpleNamespace(__array_interface__={
        "version": 3, "data": (block.data, False), "typestr": dtype.str,
        "shape": (block.rows, block.columns),
        "strides": (block.row_stride * dtype.itemsize, block.column_stride * dtype.itemsize)}))


class _Calls:
    """Calls that call back. They run on another thread, one at a time, while this one waits for
    Ctrl-C: ctypes would swallow a KeyboardInterrupt inside a callback."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._failures: list[BaseException] = []  # of the call under way

    def proceed(self) -> bool:
        return not self._failures

    def transfer(self, matrix: Array, into_it: bool) -> Any:
        """A callback that copies between the library's blocks and the matrix."""
        pages = Pages(matrix)

        def copy(i: int, j: int, block: Array) -> None:
            part = matrix[i:i + block.shape[0], j:j + block.shape[1]]
            to, origin = (part, block) if into_it else (block, part)
            for where in pages.pieces(part):
                to[where] = origin[where]

        def callback(i: int, j: int, block: Any) -> bool:
            try:
                if block.contents.rows * block.contents.columns > 0:
                    copy(i, j, _over(block.contents))
            except BaseException as error:
                self._failures.append(error.with_traceback(None))  # whose frames hold the block
            return self.proceed()

        return _native.Transfer(callback)

    def run(self, call: Callable[[], object]) -> None:
        failures: list[BaseException] = []

        def work() -> None:
            with self._lock:
                self._failures = failures
                call()

        with ThreadPoolExecutor(1) as pool:
            try:
                pool.submit(work).result()
            except _native.Stopped:
                raise failures.pop(0) from None
            except BaseException:
                failures.append(_native.Stopped())
                raise


class ByBlocks(Factorization):
    """Of `a`, or of its transpose, which must stay as it is while this lives."""

    def __init__(self, a: Array, dtype: np.dtype[Any], settings: _native.Settings, budget: Budget,
                 transpose: bool = False) -> None:
        matrix = a.T if transpose else a
        super().__init__(matrix.shape, dtype, settings.threads)
        self._matrix, self._settings, self._budget = matrix, settings, budget
        self._calls = _Calls()
        self._blocks = _described(matrix, dtype, self._calls.transfer(matrix, into_it=False))
        self._proceed = _native.Proceed(self._calls.proceed)
        steps = c_int64()
        try:
            self._calls.run(lambda: _native.factor_by_blocks(
                self._blocks, settings, budget.of_library, os.fsencode(budget.scratch),
                self._proceed, self._handle, steps))
        except ValueError:
            require_finite(a, "a")  # to name the entry as the caller would
            raise
        self.rank = steps.value

    def _solve(self, b: Array, basic: bool, x: Array, norms: Array | None) -> None:
        sides = b.shape[1]
        least = least_memory(self._matrix, self.dtype, self._settings, sides)
        if sides > 1 and least > self._budget.memory:
            for half in slice(sides // 2), slice(sides // 2, None):
                self._solve(b[:, half], basic, x[:, half], None if norms is None else norms[half])
            return
        if loses_range(b, self.dtype):
            b = narrowed(b, self.dtype, "b")
        blocks = _described(b, self.dtype, self._calls.transfer(b, into_it=False))
        spare = min(2 * self._budget.of_a_result, 2**23)
        self._calls.run(lambda: _native.solve_by_blocks(
            self._handle, basic, blocks, x, None if norms is None else norms.ctypes, spare))

    def factor(self, letter: str, rows: int, columns: int) -> Array:
        """Q, R or X, in a scratch file if it is large. Any rows beyond R's own are zero."""
        own_rows = rows if letter == "Q" else self.rank
        order: Any = "F" if own_rows == rows else "C"  # so that the zeros need no room
        if rows * columns * self.dtype.itemsize <= self._budget.of_a_result:
            result = np.zeros((rows, columns), self.dtype, order)
        else:
            result = zeros_in_file((rows, columns), self.dtype, order, own_rows * columns,
                                   self._budget.scratch)
        write = self._calls.transfer(result, into_it=True)
        self._calls.run(lambda: _native.write(self._handle, letter.encode(),
                                              self.dtype.char.encode(), write))
        return result

    def null_space(self) -> Array:
        """That of R, which is factored in memory."""
        settings = _native.Settings.from_buffer_copy(self._settings)
        settings.tolerance = 0
        r = self._empty(self.rank, self.shape[1])
        r[:, self.permutation()] = self.factor("R", *r.shape)
        return InMemory(r, self.dtype, settings, may_overwrite=True).null_space()

    def interpolative(self) -> tuple[Array, float]:
        error = c_double()
        _native.relative_error(self._handle, error)
        return self.factor("X", self.rank, self.shape[1]), error.value
