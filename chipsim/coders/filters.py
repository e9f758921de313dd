"""Frames, and filters whose predictor changes from one stretch of samples to the next.

A stretch is `SPAN` samples, and a signal must be a whole number of them. An all-pole filter's order is `ORDER`, and
an all-zero filter's is at most that.
"""

import numpy as np

from chipsim.coders.lsf import ORDER
from chipsim.dsp.framing import frames_every
from chipsim.dsp.vectors import SPAN, padded, slide
from chipsim.numeric.arrays import Floats
from chipsim.numeric.jit import inline, kernel
from chipsim.numeric.lanes import load, store


def centred_frames(samples: Floats, width: int, hop: int) -> Floats:
    """Return frames [frame, sample], one centred on each hop, with silence beyond the ends."""
    reach = (width - hop) // 2
    return frames_every(padded(samples, reach, reach + -len(samples) % hop), width, hop)


def widened(predictors: Floats, factor: float) -> Floats:
    """Return A(z / factor) for each predictor A(z), which widens the formants."""
    return predictors * factor ** np.arange(predictors.shape[1])


@kernel
def all_zero(samples: Floats, predictors: Floats) -> Floats:
    """Filter the samples through A(z). The rows of `predictors` take turns of `SPAN` samples."""
    signal, out = padded(samples, ORDER, 0), np.empty((len(samples) // SPAN, SPAN))
    for row in range(len(out)):
        slide(predictors[row % len(predictors)], signal, ORDER + SPAN * row, -1, out[row])
    return out.ravel()


@inline
def recurse(a: Floats, signal: Floats, at: int) -> None:
    """Filter `SPAN` samples from `at` through 1 / A(z), in place. The filter's past output stands before them."""
    last = signal[at - 1]
    for n in range(at, at + SPAN):
        total = load(signal, n)
        for k in range(ORDER, 1, -1):
            total -= load(a, k) * load(signal, n - k)
        last = total - a[1] * last
        store(signal, n, last)


@kernel
def all_pole(samples: Floats, predictors: Floats) -> Floats:
    """Filter the samples through 1 / A(z). The rows of `predictors` take turns of `SPAN` samples."""
    out = padded(samples, ORDER, 0)
    for row in range(len(samples) // SPAN):
        recurse(predictors[row % len(predictors)], out, ORDER + SPAN * row)
    return out[ORDER:]
