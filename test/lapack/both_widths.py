"""Calls the preloaded shim beside the 64-bit library that argv names, and then SciPy's too."""

import ctypes
import importlib
import sys

wide_host = ctypes.CDLL(sys.argv[1])

# This caller, ctypes, is linked to no LAPACK, and the only one loaded so far has 64 bits.
two, seven, info = (ctypes.pointer(ctypes.c_int64(value)) for value in (2, 7, -1))
a, tau, work = (ctypes.c_double * 4)(1, 0, 0, 2), (ctypes.c_double * 2)(), (ctypes.c_double * 7)()
pivots = (ctypes.c_int64 * 2)()
ctypes.CDLL(None).dgeqp3_(two, two, a, two, pivots, tau, work, seven, info)
assert list(pivots) == [2, 1] and info[0] == 0

qr = importlib.import_module("scipy.linalg").qr
for _ in range(2):
    assert wide_host.main() == 0
    assert list(qr([[1, 3, 2]], pivoting=True)[2]) == [1, 0, 2]
