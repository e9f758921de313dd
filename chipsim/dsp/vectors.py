"""The inner loops of the coders' kernels, in vector instructions. None of them checks an array's bounds."""

import numpy as np

from chipsim.numeric.arrays import Floats
from chipsim.numeric.jit import inline, kernel
from chipsim.numeric.lanes import if_less, lane_least, lane_sum, like, load_block, load_from, store_block

SPAN = 40  # 5 ms at 8 kHz. It is held as 32 lanes and 8, since LLVM keeps only powers of two in registers.
_COUNTING = np.arange(8.0)


@kernel
def padded(signal: Floats, before: int, after: int) -> Floats:
    """Return the signal between zeros. Numba takes seconds to compile NumPy's ways of doing so."""
    out = np.zeros(before + len(signal) + after)
    for n in range(len(signal)):
        out[np.uint64(before + n)] = signal[n]
    return out


@inline
def slide(taps: Floats, signal: Floats, at: int, step: int, out: Floats) -> None:
    """Set out[n] to the sum of taps[k] × signal[at + n + step × k], for the first `SPAN` values of n.

    A step of 1 makes that a correlation, and a step of −1 a filter.
    """
    head, tail = like(load_from(signal, at, 32), 0.0), like(load_from(signal, at, 8), 0.0)
    for k in range(len(taps)):
        head = head + taps[k] * load_from(signal, at + step * k, 32)
        tail = tail + taps[k] * load_from(signal, at + step * k + 32, 8)
    store_block(out, 0, head)
    store_block(out, 4, tail)


@inline
def dot(one: Floats, other: Floats, count: int) -> float:
    """Return the dot product of the first `count` values, which must be a multiple of 8."""
    total = load_block(one, 0, 8) * load_block(other, 0, 8)
    for block in range(1, count // 8):
        total = total + load_block(one, block, 8) * load_block(other, block, 8)
    return lane_sum(total)


@inline
def first_least(values: Floats, count: int) -> int:
    """Return the index of the first least of `count` values. They are read in eights, so infinities must follow."""
    least, counting = load_block(values, 0, 8), load_block(_COUNTING, 0, 8)
    where = counting
    for start in range(8, count, 8):
        block = load_from(values, start, 8)
        where, least = if_less(block, least, counting + start, where), if_less(block, least, block, least)
    return int(lane_least(if_less(like(least, lane_least(least)), least, np.inf, where)))
