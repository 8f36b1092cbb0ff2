"""The functions of binding.cpp and by_blocks.cpp. ctypes releases the GIL during each."""

from __future__ import annotations

import ctypes
import os
from ctypes import (CFUNCTYPE, POINTER, c_char, c_char_p, c_double, c_int, c_int64, c_uint64,
                    c_void_p)
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

_SUCCESS, _OUT_OF_MEMORY, _STOPPED = -1, -1010, -2000


class Stopped(Exception):
    """A callback has returned 0."""


class Array(ctypes.Structure):
    """As an argument's type, it takes a matrix that is aligned and contiguous in either order."""

    _fields_ = [("data", c_void_p), ("type", c_int64), ("rows", c_int64), ("columns", c_int64),
                ("row_stride", c_int64), ("column_stride", c_int64)]

    @classmethod
    def from_param(cls, array: NDArray[Any]) -> Any:
        m, n = array.shape
        strides = (1, max(m, 1)) if array.flags.f_contiguous else (n, 1)
        return ctypes.byref(cls(array.ctypes.data, ord(array.dtype.char), m, n, *strides))


class Settings(ctypes.Structure):
    _fields_ = [("exact", c_int64), ("equilibrate", c_int64), ("threads", c_int64),
                ("seed", c_uint64), ("max_rank", c_int64), ("tolerance", c_double),
                ("stop_at_rank", c_int64), ("strong_bound", c_double)]


Transfer = CFUNCTYPE(c_int, c_int64, c_int64, POINTER(Array))
Proceed = CFUNCTYPE(c_int)


class Blocks(ctypes.Structure):
    _fields_ = [("type", c_int64), ("rows", c_int64), ("columns", c_int64), ("by_rows", c_int64),
                ("read", Transfer)]


def _has_inherited_openmp() -> bool:
    """Whether this is a child of fork in which OpenMP is already loaded."""
    forked_without_exec = 0x40
    try:
        ctypes.CDLL("libgomp.so.1", os.RTLD_NOLOAD)
        flags = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[6]
    except OSError:
        return False
    return bool(int(flags) & forked_without_exec)


# OpenMP's pool does not survive a fork. The library sees to that, but only once it is loaded.
MAY_HAVE_LOST_THREADS = _has_inherited_openmp()

try:
    _library = ctypes.CDLL(str(Path(__file__).with_name("libhqrrp_python.so")))
except OSError as error:
    raise ImportError(
        f"hqrrp cannot load its library: {error}. It must be installed from a wheel or by pip, and "
        "needs GCC's OpenMP library (Debian's package is libgomp1).") from None


def _function(name: str, result: Any, *arguments: Any) -> Any:
    function = getattr(_library, f"hqrrp_python_{name}")
    function.restype, function.argtypes = result, arguments
    return function


def _raise_on_failure(code: int, *_: object) -> None:
    if code == _OUT_OF_MEMORY:
        raise MemoryError("hqrrp could not allocate its workspace")
    if code == _STOPPED:
        raise Stopped
    if code > 0:
        raise OSError(code, os.fsdecode(_cause()))
    if code != _SUCCESS:
        raise ValueError(_cause().decode().split(": ", 1)[-1])  # without the C function's name


def _checked(name: str, *arguments: Any) -> Any:
    function = _function(name, c_int, *arguments)
    function.errcheck = _raise_on_failure
    return function


_cause = _function("cause", c_char_p)
version = _function("version", c_char_p)
free = _function("free", None, c_void_p)
copy = _checked("copy", Array, Array, c_int)
keep_upper = _checked("keep_upper", Array, c_int64)
needs_no_copy = _function("needs_no_copy", c_int, c_int64, c_int64, POINTER(Settings))
factor = _checked("factor", Array, POINTER(Settings), c_int, POINTER(c_void_p), POINTER(c_int64))
permutation = _checked("permutation", c_void_p, c_void_p)
to_lapack = _checked("to_lapack", c_void_p, Array, c_void_p)
solve = _checked("solve", c_void_p, c_int, Array, Array, c_void_p)
null_space = _checked("null_space", c_void_p, Array)
interpolative = _checked("interpolative", c_void_p, Array, POINTER(c_double))
rounding_of_single_data = _function("rounding_of_single_data", c_double, c_int64)
needs_second_look = _checked("needs_second_look", c_void_p, POINTER(c_int))
utv = _checked("utv", Array, POINTER(Settings), c_int64, c_int64, POINTER(c_void_p),
               POINTER(c_int64))
utv_factor = _checked("utv_factor", c_void_p, c_char, Array)
free_utv = _function("free_utv", None, c_void_p)

parse_size = _function("parse_size", c_int64, c_char_p)
usable_memory = _function("usable_memory", c_int64)
least_memory = _checked("least_memory", POINTER(Blocks), POINTER(Settings), c_int64,
                        POINTER(c_int64))
factor_by_blocks = _checked("factor_by_blocks", POINTER(Blocks), POINTER(Settings), c_int64,
                            c_char_p, Proceed, POINTER(c_void_p), POINTER(c_int64))
solve_by_blocks = _checked("solve_by_blocks", c_void_p, c_int, POINTER(Blocks), Array, c_void_p,
                           c_int64)
write = _checked("write", c_void_p, c_char, c_char, Transfer)
relative_error = _checked("relative_error", c_void_p, POINTER(c_double))
