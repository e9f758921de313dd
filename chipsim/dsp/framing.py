"""Cut a word into frames, at a fixed rate or to a fixed number."""

import numpy as np

from chipsim.numeric.arrays import Floats, Ints


def spread(length: int, count: int) -> Ints:
    """Return `count` evenly spaced indices, from the first of `length` items to the last, as the chip picks frames."""
    gaps = max(count - 1, 1)
    return (2 * np.arange(count) * (length - 1) + gaps) // (2 * gaps)


def frames_every(samples: Floats, width: int, shift: int) -> Floats:
    """Return frames [frame, sample] that start `shift` samples apart. A short word is padded to one frame."""
    padded = np.concatenate([samples, np.zeros(max(width - len(samples), 0))])
    return np.ndarray(((len(padded) - width) // shift + 1, width), float, padded, strides=(8 * shift, 8))


def frames_spread(samples: Floats, width: int, count: int) -> Floats:
    """Return exactly `count` frames, spread evenly over the word."""
    frames = frames_every(samples, width, 1)
    return frames[spread(len(frames), count)]


def pre_emphasised(samples: Floats, factor: float) -> Floats:
    """Return the samples with `factor` times the previous sample taken off each, which lifts the high frequencies."""
    result = samples.copy()
    result[1:] -= factor * samples[:-1]
    return result
