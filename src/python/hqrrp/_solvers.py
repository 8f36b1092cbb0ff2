"""Rank, least squares, null spaces and column selection."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple, NoReturn, get_args

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, as_matrix, as_right_hand_sides, is_single, narrowed, working_type
from ._factorization import Factorization
from ._memory import Folder, Memory, Size
from ._settings import Pivots, check_choice, flag, make_settings

Solution = Literal["minimum_norm", "basic"]


class LeastSquares(NamedTuple):
    """What `lstsq` returns.

    x         of shape (n,) or (n, r), as b is (m,) or (m, r)
    rank      how many columns were kept
    residual  the 2-norm of a @ x - b, not squared: a float, or an array of r
    dropped   the other n - rank columns, in ascending order
    """

    x: Array
    rank: int
    residual: Any
    dropped: Array


class Interpolative(NamedTuple):
    """What `interpolative` returns.

    indices   the chosen columns or rows, in pivot order
    x         a is near a[:, indices] @ x, or for rows x @ a[indices]
    error     the Frobenius norm of the difference, over that of a
    """

    indices: Array
    x: Array
    error: float


def _own_type(matrix: Array) -> np.dtype[Any]:
    return working_type(matrix, is_single(matrix))


def _is_basic(solution: Solution) -> bool:
    check_choice("solution", solution, get_args(Solution))
    return solution == "basic"


def _fit(factorization: Factorization, b: Array, basic: bool) -> LeastSquares:
    x, norms = factorization.solve(b, basic, with_residuals=True)
    return LeastSquares(x, factorization.rank, norms if b.ndim == 2 else float(norms[0]),
                        factorization.dropped())


def rank(a: ArrayLike, *, tol: float | None = None, pivots: Pivots = "randomized",
         equilibrate: bool = False, overwrite_a: bool = False, memory: Size = None,
         scratch: Folder = None, seed: int = 0, threads: int | None = None) -> int:
    """The numerical rank. See help(hqrrp) for the arguments.

    >>> rank([[1, 2], [2, 4], [3, 6]])
    1
    >>> a = [[1e9, 0], [0, 1e-9]]
    >>> rank(a), rank(a, equilibrate=True)
    (1, 2)
    """
    settings = make_settings(pivots=pivots, rank=None, tol=tol, equilibrate=equilibrate, seed=seed,
                             threads=threads)
    matrix = as_matrix(a)
    return Memory(memory, scratch, overwrite_a).factor(matrix, _own_type(matrix), settings).rank


def null_space(a: ArrayLike, *, rank: int | None = None, tol: float | None = None,
               pivots: Pivots = "randomized", equilibrate: bool = False, overwrite_a: bool = False,
               memory: Size = None, scratch: Folder = None, seed: int = 0,
               threads: int | None = None) -> Array:
    """An orthonormal basis of the null space, in columns. See help(hqrrp) for the arguments.

    >>> abs(null_space([[3, 4], [6, 8]])).round(6).tolist()
    [[0.8], [0.6]]
    """
    settings = make_settings(pivots=pivots, rank=rank, tol=tol, equilibrate=equilibrate, seed=seed,
                             threads=threads)
    matrix = as_matrix(a)
    room = Memory(memory, scratch, overwrite_a)
    return room.factor(matrix, _own_type(matrix), settings).null_space()


def lstsq(a: ArrayLike, b: ArrayLike, *, solution: Solution = "minimum_norm",
          rank: int | None = None, tol: float | None = None, pivots: Pivots = "randomized",
          equilibrate: bool = True, overwrite_a: bool = False, memory: Size = None,
          scratch: Folder = None, seed: int = 0, threads: int | None = None) -> LeastSquares:
    """The x that makes a @ x - b shortest, for any shape and rank.

    By default the rank, the dropped columns and the residual do not depend on the columns' units.
    If columns are dropped, "minimum_norm" is the shortest solution, and "basic" the one that is
    zero at those columns. See help(hqrrp) for the other arguments.

    >>> a = [[1, 0, 0], [1, 1, 2], [1, 2, 4]]
    >>> fit = lstsq(a, [1, 6, 11])
    >>> fit.x.round(6).tolist(), fit.rank, fit.dropped.tolist()
    ([1.0, 1.0, 2.0], 2, [2])
    >>> lstsq(a, [1, 6, 11], solution="basic").x.round(6).tolist()
    [1.0, 5.0, 0.0]
    """
    basic = _is_basic(solution)
    settings = make_settings(pivots=pivots, rank=rank, tol=tol, equilibrate=equilibrate, seed=seed,
                             threads=threads)
    matrix = as_matrix(a)
    sides = as_right_hand_sides(b, len(matrix))
    room = Memory(memory, scratch, overwrite_a)
    if room.may_overwrite(matrix) and np.may_share_memory(matrix, sides):
        sides = sides.copy()
    single = is_single(matrix) and is_single(sides)
    rounding_of_data = _native.rounding_of_single_data(matrix.shape[1])
    if tol is None and is_single(matrix) and not single:
        settings.tolerance = rounding_of_data
    factorization = room.factor(matrix, working_type(matrix, single), settings, solves=True)

    if (single and tol is None and equilibrate and not factorization.has_overwritten
            and factorization.needs_second_look()):
        del factorization  # before the next takes as much again
        settings.tolerance = rounding_of_data
        factorization = room.factor(matrix, working_type(matrix, False), settings, solves=True)
        fit = _fit(factorization, sides, basic)
        return fit._replace(x=narrowed(fit.x, working_type(fit.x, True), "x"))
    return _fit(factorization, sides, basic)


def interpolative(a: ArrayLike, *, rank: int | None = None, tol: float | None = None,
                  rows: bool = False, strong: bool = False, bound: float | None = None,
                  pivots: Pivots = "randomized", equilibrate: bool = False,
                  overwrite_a: bool = False, memory: Size = None, scratch: Folder = None,
                  seed: int = 0, threads: int | None = None) -> Interpolative:
    """Chooses columns of a, or rows, and expresses all the others by them.

    No more are chosen than the numerical rank. With `strong`, they are exchanged until no entry of
    x exceeds `bound`, which is 2 by default. See help(hqrrp) for the other arguments; with `rows`,
    read rows for columns there, and C order for Fortran order.

    >>> a = np.array([[1., 0., 4.], [0., 3., 0.], [1., 3., 4.]])
    >>> indices, x, error = interpolative(a, rank=2)
    >>> indices.tolist(), np.allclose(a, a[:, indices] @ x)
    ([2, 1], True)
    >>> indices, x, error = interpolative(a, tol=1e-6, rows=True, strong=True)
    >>> np.allclose(a, x @ a[indices])
    True
    """
    if flag("strong", strong):
        bound = 2 if bound is None else bound
    elif bound is not None:
        raise ValueError("bound needs strong=True")
    settings = make_settings(pivots=pivots, rank=rank, tol=tol, equilibrate=equilibrate, seed=seed,
                             threads=threads, bound=bound)
    matrix = as_matrix(a)
    factorization = Memory(memory, scratch, overwrite_a).factor(
        matrix, _own_type(matrix), settings, transpose=flag("rows", rows))
    x, error = factorization.interpolative()
    return Interpolative(factorization.kept(), x.T if rows else x, error)


class PivotedQR:
    """One factorization of a, as far as its rank, for any number of right-hand sides.

    The arguments and their defaults are those of `lstsq`. It solves in the precision of a. It never
    changes, so threads may share it. With `overwrite_a` it lives in the memory of a, and by blocks
    it reads a again; a must then be left alone.

    >>> factors = PivotedQR([[1, 0], [1, 1], [1, 2]])
    >>> factors.solve([1, 3, 5]).round(6).tolist()
    [1.0, 2.0]
    >>> round(factors.lstsq([0, 3, 0]).residual ** 2, 6)
    6.0
    """

    def __init__(self, a: ArrayLike, *, rank: int | None = None, tol: float | None = None,
                 pivots: Pivots = "randomized", equilibrate: bool = True, overwrite_a: bool = False,
                 memory: Size = None, scratch: Folder = None, seed: int = 0,
                 threads: int | None = None) -> None:
        settings = make_settings(pivots=pivots, rank=rank, tol=tol, equilibrate=equilibrate,
                                 seed=seed, threads=threads)
        matrix = as_matrix(a)
        self._factorization = Memory(memory, scratch, overwrite_a).factor(
            matrix, _own_type(matrix), settings, solves=True, a_stays=False)

    @property
    def shape(self) -> tuple[int, ...]:
        """That of a."""
        return self._factorization.shape

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type that it computes in."""
        return self._factorization.dtype

    @property
    def rank(self) -> int:
        """How many columns were kept."""
        return self._factorization.rank

    @property
    def kept(self) -> Array:
        """The independent columns, in pivot order."""
        return self._factorization.kept()

    @property
    def dropped(self) -> Array:
        """The other columns, in ascending order."""
        return self._factorization.dropped()

    def solve(self, b: ArrayLike, *, solution: Solution = "minimum_norm") -> Array:
        """The x of `lstsq`, without the work for the residual."""
        sides = as_right_hand_sides(b, self.shape[0])
        return self._factorization.solve(sides, _is_basic(solution), with_residuals=False)[0]

    def lstsq(self, b: ArrayLike, *, solution: Solution = "minimum_norm") -> LeastSquares:
        """As hqrrp.lstsq(a, b)."""
        return _fit(self._factorization, as_right_hand_sides(b, self.shape[0]), _is_basic(solution))

    def null_space(self) -> Array:
        """An orthonormal basis of the null space, n x (n - rank)."""
        return self._factorization.null_space()

    def __repr__(self) -> str:
        return f"<PivotedQR of shape {self.shape}, {self.dtype}, rank {self.rank}>"

    def __copy__(self) -> PivotedQR:
        return self

    def __deepcopy__(self, memo: object) -> PivotedQR:
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError("a PivotedQR cannot be pickled: send the matrix, and factor it there")
