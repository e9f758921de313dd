"""Keep decoded audio in a temporary file while a study runs, so that a compressed file is decoded only once.

Decoding Opus or Vorbis takes longer than the chip takes to listen to it, and a study hears each background many times.
"""

import contextlib
import tempfile
import threading
import weakref
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from chipsim.numeric.arrays import Floats

MOST_BYTES = 3 << 30  # 14 hours of mono at 16 kHz; what comes after is decoded each time


@dataclass(frozen=True)
class Spooled:
    """A block of samples that waits in a spool's file. `np.asarray` reads it back."""

    spool: "Spool"
    first_byte: int
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return self.spool.read(self).astype(np.float64 if dtype is None else dtype)


class Spool:
    """A temporary file of samples, which lasts as long as anything refers to it or to one of its blocks."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._lock, self._size = threading.Lock(), 0

    def put(self, block: Floats) -> Spooled | None:
        """Keep a block, in single precision if that changes nothing. Return None if there is no room."""
        if self._size >= MOST_BYTES:
            return None
        single = block.astype(np.float32)
        kept = single if np.array_equal(single, block) else np.ascontiguousarray(block)
        with self._lock, contextlib.suppress(OSError):  # a full disk only makes the study slower
            start, self._size = self._size, self._size + kept.nbytes
            self._file.seek(start)
            if self._file.write(kept.data) == kept.nbytes:
                return Spooled(self, start, kept.shape, kept.dtype)
        self._size = MOST_BYTES
        return None

    def read(self, kept: Spooled) -> Floats:
        block = np.empty(kept.shape, kept.dtype)
        with self._lock:
            self._file.seek(kept.first_byte)
            self._file.readinto(block.data)
        return block


# The study's spool and the files in it. This is no context variable, since worker threads read too.
_spool: tuple[Spool, dict[Hashable, list[Spooled]]] | None = None


@contextlib.contextmanager
def decoding_once() -> Iterator[None]:
    """Keep what is decoded until this block, or the function that it decorates, has ended."""
    global _spool
    if _spool:
        yield
        return
    _spool = Spool(), {}
    try:
        yield
    finally:
        _spool = None


def spooled(name: Hashable, blocks: Iterator[Floats], is_sound: Callable[[], bool]) -> Iterator[Floats]:
    """Yield the blocks that are kept under this name, or else `blocks`. Those are kept if the file then `is_sound`."""
    if (study := _spool) is None:
        yield from blocks
        return
    spool, files = study
    if name in files:
        yield from map(np.asarray, files[name])
        return
    kept = []
    for block in blocks:
        kept.append(spool.put(block))
        yield block
    if all(kept) and is_sound():
        files[name] = list(filter(None, kept))
