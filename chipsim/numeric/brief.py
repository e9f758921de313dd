"""Small array steps that keep the GIL.

NumPy gives it up for a few hundred elements. Done a dozen times a file, those hand-overs cost
more than a second thread gains.
"""

import numpy as np

from chipsim.numeric.arrays import Array, Floats, Ints
from chipsim.numeric.jit import brief_kernel


@brief_kernel
def scaled(values: Array, factor: float, offset: float) -> Floats:
    """(values − offset) × factor."""
    flat, out = values.ravel(), np.empty(values.size)
    for n in range(len(flat)):
        out[n] = (flat[n] - offset) * factor
    return out.reshape(values.shape)


@brief_kernel
def rows_of(values: Floats, rows: Ints) -> Floats:
    out = np.empty((len(rows), values.shape[1]))
    for n, row in enumerate(rows):
        for column in range(values.shape[1]):
            out[n, column] = values[row, column]
    return out


@brief_kernel
def put_lane(lanes: Floats, lane: int, signal: Floats) -> None:
    for n, value in enumerate(signal):
        lanes[n, lane] = value


@brief_kernel
def steps_of(values: Floats, rising: Floats) -> Ints:
    """For each value, the last entry that is not above it, or else 0."""
    # One binary search after another would wait on each load; these advance side by side.
    low, span = np.zeros(len(values), np.int64), len(rising)
    while span > 1:
        half = span >> 1
        for n in range(len(values)):
            low[n] += half * (rising[np.uint64(low[n] + half)] <= values[n])
        span -= half
    return low
