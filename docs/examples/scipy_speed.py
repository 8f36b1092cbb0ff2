"""Checks and times SciPy's pivoted QR and its gelsy driver. Run it with and without the shim."""

import time
from typing import Any, Callable

import numpy as np
import scipy.linalg


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """Returns the least time of three runs, and the last result."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


random = np.random.default_rng(0)
A = random.standard_normal((3000, 3000))
x = random.standard_normal(3000)

seconds, (Q, R, P) = timed(lambda: scipy.linalg.qr(A, pivoting=True))
residual = np.linalg.norm(A[:, P] - Q @ R) / np.linalg.norm(A)
print(f"qr     {seconds:5.2f} s, residual {residual:.1e}")
assert residual < 1e-14

seconds, (found, _, rank, _) = timed(lambda: scipy.linalg.lstsq(A, A @ x, lapack_driver="gelsy"))
error = np.linalg.norm(found - x) / np.linalg.norm(x)
print(f"lstsq  {seconds:5.2f} s, rank {rank}, error {error:.1e}")
assert rank == 3000 and error < 1e-9
