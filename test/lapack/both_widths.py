"""Calls the preloaded shim in turn from SciPy and from the 64-bit library that argv names."""

import ctypes
import sys

import scipy.linalg

wide_host = ctypes.CDLL(sys.argv[1])
for _ in range(2):
    assert wide_host.main() == 0
    assert list(scipy.linalg.qr([[1, 3, 2]], pivoting=True)[2]) == [1, 0, 2]
