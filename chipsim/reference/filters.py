"""The filters, straight from SciPy and unrounded."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, signal

from chipsim.spec.bands import BANKS
from chipsim.spec.model import Spec

Floats = NDArray[np.floating[Any]]


@functools.lru_cache(maxsize=16)
def wbf(spec: Spec) -> Floats:
    edges_hz = [spec.wbf.low_hz, spec.wbf.high_hz]
    return signal.ellip(3, 1, 30, edges_hz, "bandpass", fs=spec.clock.sample_hz, output="sos")


@functools.lru_cache(maxsize=16)
def lpf(spec: Spec) -> Floats:
    if spec.envelope.filter == "bessel":
        return signal.bessel(4, spec.envelope.cutoff_hz, norm="mag", fs=spec.clock.sample_hz, output="sos")
    return signal.ellip(4, 3, 50, spec.envelope.cutoff_hz, fs=spec.clock.sample_hz, output="sos")


@functools.lru_cache(maxsize=16)
def band_passes(spec: Spec) -> list[Floats]:
    """The filter of each pass, at its own clock."""
    if spec.scf.model != "clocked":
        return [
            signal.butter(order // 2, [low_hz, high_hz], "bandpass", fs=spec.clock.sample_hz, output="sos")
            for low_hz, high_hz, order in BANKS[spec.scf.model]
        ]
    centre = 1 / spec.scf.clock_ratio
    width = centre / spec.scf.q

    def off_centre(low: float) -> float:
        return np.tan(np.pi * low) * np.tan(np.pi * (low + width)) - np.tan(np.pi * centre) ** 2

    low = optimize.brentq(off_centre, 0, centre, xtol=1e-18)
    return [signal.butter(2, [low, low + width], "bandpass", fs=1, output="sos")] * spec.bands
