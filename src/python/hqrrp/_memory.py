"""Whether a matrix is factored in memory or by blocks."""

from __future__ import annotations

import os
from typing import Any, Union

import numpy as np

from . import _native
from ._arrays import Array, is_usable, loses_range
from ._by_blocks import Budget, ByBlocks, least_memory
from ._factorization import Factorization, InMemory
from ._mapped import file_under
from ._settings import flag, integer

Size = Union[int, str, None]
Folder = Union[str, "os.PathLike[str]", None]


def _bytes_in(memory: int | str) -> int:
    if not isinstance(memory, str):
        return integer("memory", memory, 0, 63)
    size: int = _native.parse_size(memory.encode(errors="replace"))
    if size < 0 or "\0" in memory:
        raise ValueError(f"memory must be bytes, or a size such as '240M', not {memory!r}")
    return size


def _megabytes(size: int) -> str:
    return f"'{-(-size // 2**20)}M'"


class Memory:
    """The arguments `memory`, `scratch` and `overwrite_a`."""

    def __init__(self, memory: Size, scratch: Folder, overwrite_a: bool) -> None:
        self._given = None if memory is None else _bytes_in(memory)
        self._overwrite = flag("overwrite_a", overwrite_a)
        self._scratch = os.environ.get("TMPDIR") or "/var/tmp"
        if scratch is not None:
            self._scratch = os.path.abspath(os.fsdecode(scratch))
            if not os.path.isdir(self._scratch):
                raise ValueError(f"scratch must be a folder, and {self._scratch!r} is not")

    def may_overwrite(self, matrix: Array) -> bool:
        return self._overwrite and matrix.flags.writeable

    def budget(self, matrix: Array, dtype: np.dtype[Any], settings: _native.Settings,
               solves: bool = False, obstacle: str | None = None) -> Budget | None:
        """None for work in memory. An obstacle is an argument that rules out blocks."""
        in_place = (self.may_overwrite(matrix) and is_usable(matrix, dtype)
                    and matrix.flags.f_contiguous)
        if self._given is None and (in_place or file_under(matrix) is None):
            return None
        usable: int = _native.usable_memory()
        memory = usable // 2 if self._given is None else min(self._given, usable)
        copy = matrix.size * dtype.itemsize
        if self._given is None and copy <= memory:
            return None

        if loses_range(matrix, dtype):
            obstacle = f"an array of {matrix.dtype}"
        if obstacle and self._given is not None:
            raise ValueError(f"{obstacle} does not work with memory=")
        least = 0 if obstacle else least_memory(matrix, dtype, settings, int(solves))
        if not obstacle and least <= memory:
            return Budget(memory, self._scratch)
        fits = copy <= usable or _native.needs_no_copy(*matrix.shape, settings)
        if self._given is None and fits:
            return None
        if obstacle:
            raise MemoryError(f"a is too large to copy, and {obstacle} does not work by blocks")
        cause = f"this problem needs memory={_megabytes(least)} or more"
        if usable < least:
            cause += f", and the process may use {_megabytes(usable)}"
        if settings.exact or settings.strong_bound:
            cause += "; exact pivots and strong can add much to that"
        raise MemoryError(cause)

    def factor(self, a: Array, dtype: np.dtype[Any], settings: _native.Settings, *,
               solves: bool = False, transpose: bool = False,
               a_stays: bool = True) -> Factorization:
        """`a_stays` as it is while the factorization lives."""
        budget = self.budget(a.T if transpose else a, dtype, settings, solves)
        if budget is not None:
            return ByBlocks(a, dtype, settings, budget, transpose)
        return InMemory(a, dtype, settings, may_overwrite=self.may_overwrite(a),
                        transpose=transpose, a_stays=a_stays)
