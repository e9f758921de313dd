"""Small steps on arrays that keep the GIL, and a lock for long runs of such steps.

NumPy releases the GIL for as little as a few hundred elements. Done a dozen times for each file, those hand-overs cost
more than a second thread gains.
"""

import contextlib
import threading
from collections.abc import Iterator

import numpy as np

from chipsim.numeric.arrays import Array, Floats, Ints
from chipsim.numeric.jit import brief_kernel

_TURN = threading.RLock()
_MOST_WAIT_S = 0.2


@contextlib.contextmanager
def in_turn() -> Iterator[None]:
    """Let one thread at a time make a long run of short calls, since two would only pass the GIL back and forth.

    The lock guards no data, so a thread that has waited long goes on without it.
    """
    _TURN.acquire(timeout=_MOST_WAIT_S)
    try:
        yield
    finally:
        _end_turn()


@contextlib.contextmanager
def out_of_turn() -> Iterator[None]:
    """Let other threads have this one's turn, if it has it, while it does long work without the GIL."""
    had_it = _end_turn()
    yield
    if had_it:
        _TURN.acquire(timeout=_MOST_WAIT_S)


def _end_turn() -> bool:
    with contextlib.suppress(RuntimeError):  # this thread does not hold the lock
        _TURN.release()
        return True
    return False


@brief_kernel
def scaled(values: Array, factor: float, offset: float) -> Floats:
    """Return (values − offset) × factor."""
    flat, out = values.ravel(), np.empty(values.size)
    for n in range(len(flat)):
        out[n] = (flat[n] - offset) * factor
    return out.reshape(values.shape)


@brief_kernel
def add_scaled(total: Floats, values: Floats, factor: float) -> None:
    """Add factor × values to `total`, in the total's own precision. Both arrays must be contiguous."""
    sums, terms, narrow = total.reshape(-1), values.reshape(-1), total.dtype.type(factor)
    for n in range(len(sums)):
        sums[n] += narrow * terms[n]


@brief_kernel
def rows_of(values: Floats, rows: Ints) -> Floats:
    """Return `values[rows]`."""
    out = np.empty((len(rows), values.shape[1]))
    for n, row in enumerate(rows):
        for column in range(values.shape[1]):
            out[n, column] = values[row, column]
    return out


@brief_kernel
def put_lanes(lanes: Floats, signals: tuple[Floats, ...]) -> None:
    """Fill each lane of [time, lane] with one signal and then zeros, in pieces that stay in the cache."""
    for start in range(0, len(lanes), 128):
        rows = lanes[start : start + 128]
        rows.fill(0)
        for lane in range(len(signals)):
            for n, value in enumerate(signals[lane][start : start + 128]):
                rows[n, lane] = value


@brief_kernel
def put_start(signal: Floats, start: Floats, factor: float) -> None:
    """Fill `signal` with `start` × factor, and then with zeros."""
    for n in range(len(start)):
        signal[n] = start[n] * factor
    signal[len(start) :] = 0


@brief_kernel
def steps_of(values: Floats, rising: Floats) -> Ints:
    """Return, for each value, the index of the last entry of `rising` that is not above it, or else 0."""
    # One binary search after another would wait on each load; these advance side by side.
    low, span = np.zeros(len(values), np.int64), len(rising)
    while span > 1:
        half = span >> 1
        for n in range(len(values)):
            low[n] += half * (rising[np.uint64(low[n] + half)] <= values[n])
        span -= half
    return low
