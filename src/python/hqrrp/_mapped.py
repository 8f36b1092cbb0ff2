"""Arrays that are mapped from files, and how to pass over one without keeping its pages."""

from __future__ import annotations

import contextlib
import mmap
import os
import tempfile
from typing import Any, Iterator, Literal

import numpy as np
from numpy.typing import NDArray

_PIECE = 2**21
# One fault may map a huge page.
_MOST_MAPPED_AT_ONCE = 2**21
_MADV_PAGEOUT = 21


def file_under(array: NDArray[Any]) -> mmap.mmap | None:
    """The mapping that the array, or what it is a view of, lies in."""
    owner: Any = array
    while owner is not None and not isinstance(owner, mmap.mmap):
        owner = owner.obj if isinstance(owner, memoryview) else getattr(owner, "base", None)
    try:
        return owner if owner is not None and owner.size() > 0 else None
    except OSError:  # memory with no file
        return None


def _kind_of_mapping(address: int) -> tuple[bool, int]:
    """Whether it is known to be shared with the file, and where in the file the address is."""
    with contextlib.suppress(OSError), open("/proc/self/maps", "rb") as maps:
        for line in maps:
            span, permissions, offset = line.split()[:3]
            start, end = (int(bound, 16) for bound in span.split(b"-"))
            if start <= address < end:
                return permissions.endswith(b"s"), int(offset, 16) + address - start
    return False, 0


class Pages:
    """Those under a matrix. It need not be mapped from a file."""

    def __init__(self, array: NDArray[Any]) -> None:
        self._file = file_under(array) if array.size > 0 else None
        if self._file is not None:
            self._address: int = np.frombuffer(self._file, np.uint8).ctypes.data
            shared, self._offset = _kind_of_mapping(self._address)
            # In mode "c", the quicker advice would throw away what the user has changed.
            self._advice = mmap.MADV_DONTNEED if shared else _MADV_PAGEOUT

    def pieces(self, part: NDArray[Any]) -> Iterator[tuple[slice, slice]]:
        """Indices that cover a part of the matrix. Each piece's pages go when the next is due."""
        height, width = (max(1, _PIECE // max(abs(stride), 1)) for stride in part.strides)
        for i in range(0, part.shape[0], height):
            for j in range(0, part.shape[1], width):
                where = slice(i, i + height), slice(j, j + width)
                with self._borrowed(part[where]):
                    yield where

    @contextlib.contextmanager
    def _borrowed(self, piece: NDArray[Any]) -> Iterator[None]:
        if self._file is None:
            yield
            return
        first = piece.ctypes.data
        reaches = [(size - 1) * stride for size, stride in zip(piece.shape, piece.strides)]
        low = first + sum(reach for reach in reaches if reach < 0)
        high = first + sum(reach for reach in reaches if reach > 0) + piece.itemsize
        if self._file.size() < self._offset + high - self._address:  # which would be a SIGBUS
            raise OSError("the file under a memory-mapped array ends early: it was truncated")
        yield
        start = max(0, low - self._address - _MOST_MAPPED_AT_ONCE) // mmap.PAGESIZE * mmap.PAGESIZE
        with contextlib.suppress(OSError):  # locked pages, or an old kernel
            self._file.madvise(self._advice, start,
                               high - self._address + _MOST_MAPPED_AT_ONCE - start)


def zeros_in_file(shape: tuple[int, int], dtype: np.dtype[Any], order: Literal["C", "F"],
                  to_be_written: int, folder: str) -> NDArray[Any]:
    """In a file with no name. Room is taken now for the first `to_be_written` entries."""
    size = shape[0] * shape[1] * dtype.itemsize
    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            file.truncate(size)
            # A full disk would later be a SIGBUS.
            os.posix_fallocate(file.fileno(), 0, max(1, to_be_written * dtype.itemsize))
        except OSError as error:
            raise OSError(error.errno, error.strerror, folder) from None
        return np.ndarray(shape, dtype, mmap.mmap(file.fileno(), size), order=order)
