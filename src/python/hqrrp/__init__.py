"""Column-pivoted QR at the speed of unpivoted QR, and what follows from it.

>>> import hqrrp
>>> a = [[1, 0, 1], [1, 1, 2], [1, 2, 3], [1, 3, 4]]
>>> q, r, p = hqrrp.qr(a)
>>> hqrrp.rank(a)
2

These arguments mean the same wherever they occur:

a
    Anything that NumPy can make a two-dimensional array of finite numbers.
pivots
    "exact" takes the longest remaining column at every step, as LAPACK does. "randomized" lets
    a small sketch choose, which is nearly as good; abs(diag(r)) may then rise a little.
rank
    The most columns to keep.
tol
    Columns are kept until no other is further from their span than `tol` times the norm of the
    longest column. Except in `qr`, the default is at the level of rounding errors.
    For `utv`, see its own help.
equilibrate
    Measure each column against its own norm instead, so that its units do not matter. The
    pivots are then exact.
overwrite_a
    Work in the memory of `a`, if it is a writable Fortran-ordered array of the type that the call
    computes in. Otherwise `a` is never changed.
memory
    Read `a` by blocks, and work within so many bytes, or a size such as "240M" or "1.5G". Without
    it, that is done for a memory-mapped `a` whose copy would take over half of the memory.
    Ctrl-C then interrupts the work. Exact pivots and `strong` need room for several n x n matrices.
scratch
    The folder for the factors and results that do not fit. By default TMPDIR, else /var/tmp.
seed
    Of the sketch. The same input, seed, threads and machine give the same bits.
threads
    By default BLIS_NUM_THREADS, else OMP_NUM_THREADS, else all cores.

Bad input raises ValueError or TypeError, a lack of memory MemoryError, and a full disk OSError.
"""

from ._native import version as _version
from ._qr import qr
from ._solvers import Interpolative, LeastSquares, PivotedQR, interpolative, lstsq, null_space, rank
from ._utv import utv

__all__ = [
    "Interpolative", "LeastSquares", "PivotedQR", "interpolative", "lstsq", "null_space", "qr",
    "rank", "utv",
]
__version__: str = _version().decode()
