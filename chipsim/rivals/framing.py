"""Cutting a word into frames, at a fixed rate or to a fixed number."""

import numpy as np

from chipsim.numeric.arrays import Floats, Ints
from chipsim.rivals.interface import Utterance


def samples_at(utterance: Utterance, sample_hz: int) -> Floats:
    samples = np.asarray(utterance.samples, np.float64)
    if sample_hz == utterance.sample_hz or not len(samples):
        return samples
    from scipy.signal import resample_poly

    return resample_poly(samples, sample_hz, utterance.sample_hz)


def spread(length: int, count: int) -> Ints:
    """`count` evenly spaced indices from the first of `length` to the last, as the chip picks frames."""
    gaps = max(count - 1, 1)
    return (2 * np.arange(count) * (length - 1) + gaps) // (2 * gaps)


def frames_every(samples: Floats, width: int, shift: int) -> Floats:
    """[frame, sample]. A word shorter than one frame is padded with silence."""
    padded = np.pad(samples, (0, max(width - len(samples), 0)))
    return np.lib.stride_tricks.sliding_window_view(padded, width)[::shift]


def frames_spread(samples: Floats, width: int, count: int) -> Floats:
    """Exactly `count` frames, their shift set by the word's length."""
    frames = frames_every(samples, width, 1)
    return frames[spread(len(frames), count)]


def pre_emphasised(samples: Floats, factor: float) -> Floats:
    result = samples.copy()
    result[1:] -= factor * samples[:-1]
    return result
