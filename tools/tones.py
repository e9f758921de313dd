"""Sines for the golden suite's stimuli and for the tests. Full scale is 1."""

import math

import numpy as np

from chipsim.numeric.arrays import Floats


def tone(hz: float, seconds: float, sample_hz: float, amplitude: float) -> Floats:
    """Return a sine that starts at phase 0."""
    return amplitude * np.sin(2 * np.pi * hz / sample_hz * np.arange(round(seconds * sample_hz)))


def sweep(low_hz: float, high_hz: float, seconds: float, sample_hz: float, amplitude: float) -> Floats:
    """Return a sine that spends the same time in every octave."""
    growth_per_s = math.log(high_hz / low_hz) / seconds
    cycles = low_hz * np.expm1(growth_per_s * np.arange(round(seconds * sample_hz)) / sample_hz) / growth_per_s
    return amplitude * np.sin(2 * np.pi * cycles)
