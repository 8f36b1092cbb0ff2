"""The factorization itself, in SciPy's forms."""

from __future__ import annotations

from typing import Any, Literal, get_args, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, as_matrix, is_single, working_type
from ._by_blocks import ByBlocks
from ._factorization import InMemory
from ._memory import Folder, Memory, Size
from ._settings import Pivots, check_choice, make_settings

Mode = Literal["full", "economic", "r", "raw"]


@overload
def qr(a: ArrayLike, *, mode: Literal["full", "economic"] = ..., pivots: Pivots = ...,
       rank: int | None = ..., tol: float | None = ..., equilibrate: bool = ...,
       overwrite_a: bool = ..., memory: Size = ..., scratch: Folder = ..., seed: int = ...,
       threads: int | None = ...) -> tuple[Array, Array, Array]:
    ...


@overload
def qr(a: ArrayLike, *, mode: Literal["r"], pivots: Pivots = ...,
       rank: int | None = ..., tol: float | None = ..., equilibrate: bool = ...,
       overwrite_a: bool = ..., memory: Size = ..., scratch: Folder = ..., seed: int = ...,
       threads: int | None = ...) -> tuple[Array, Array]:
    ...


@overload
def qr(a: ArrayLike, *, mode: Literal["raw"], pivots: Pivots = ...,
       rank: int | None = ..., tol: float | None = ..., equilibrate: bool = ...,
       overwrite_a: bool = ..., memory: Size = ..., scratch: Folder = ..., seed: int = ...,
       threads: int | None = ...) -> tuple[tuple[Array, Array], Array, Array]:
    ...


def qr(a: ArrayLike, *, mode: Mode = "full", pivots: Pivots = "randomized",
       rank: int | None = None, tol: float | None = None, equilibrate: bool = False,
       overwrite_a: bool = False, memory: Size = None, scratch: Folder = None, seed: int = 0,
       threads: int | None = None) -> tuple[Any, ...]:
    """Factors an m x n matrix as a[:, p] = q @ r, like scipy.linalg.qr(a, pivoting=True).

    With k = min(m, n), each mode returns

        "full"       q (m x m), r (m x n), p
        "economic"   q (m x k), r (k x n), p
        "r"          r (m x n), p
        "raw"        (h, tau), r (k x n), p, where h and tau are as LAPACK's geqp3 leaves them

    With pivots="exact" the values are SciPy's too, up to rounding.

    `rank` and `tol` stop the work after fewer steps k. Any rows of r from k on are then zero, and
    q @ r approximates a[:, p]. See help(hqrrp) for these and the other arguments.

    By blocks, there is no mode "raw", and "full" only where it is the same as "economic".

    >>> a = np.array([[1., 3., 6.], [2., 4., 8.]])
    >>> q, r, p = qr(a, pivots="exact")
    >>> p.tolist(), np.allclose(a[:, p], q @ r)
    ([2, 0, 1], True)
    >>> q, r, p = qr(a, mode="economic", tol=0.1)
    >>> q.shape, r.shape
    ((2, 1), (1, 3))
    """
    check_choice("mode", mode, get_args(Mode))
    settings = make_settings(pivots=pivots, rank=rank, tol=tol, equilibrate=equilibrate, seed=seed,
                             threads=threads, stop_at_rank=False)
    matrix = as_matrix(a)
    m, n = matrix.shape
    # As in SciPy, booleans and short integers count as single precision.
    dtype = working_type(matrix, is_single(matrix) or matrix.itemsize <= 2)
    room = Memory(memory, scratch, overwrite_a)
    takes_m_steps = m <= n and rank is None and tol is None
    is_thin = mode in ("economic", "r") or (mode == "full" and takes_m_steps)
    budget = room.budget(matrix, dtype, settings,
                         obstacle=None if is_thin else f'mode="{mode}", unlike "economic" and "r",')
    if budget is not None:
        blocks = ByBlocks(matrix, dtype, settings, budget)
        if mode == "r":
            return blocks.factor("R", m, n), blocks.permutation()
        k = blocks.rank
        return blocks.factor("Q", m, k), blocks.factor("R", k, n), blocks.permutation()

    q = np.empty((m, m if mode == "full" else 0), dtype, order="F")  # may fail, so it comes first
    factorization = InMemory(matrix, dtype, settings, may_overwrite=room.may_overwrite(matrix))
    h, k = factorization.factors, factorization.rank
    if mode == "economic":
        q = np.empty((m, k), dtype, order="F")
    tau = factorization.to_lapack(q)
    p = factorization.permutation()

    r = h[:k].copy(order="F") if mode == "raw" or (mode == "economic" and k < m) else h
    _native.keep_upper(r, k)
    if mode == "r":
        return r, p
    return ((h, tau) if mode == "raw" else q), r, p
