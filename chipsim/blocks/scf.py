"""The switched-capacitor filter, with the rectifier at its output.

Its capacitor ratios are fixed, so it is one discrete-time band-pass whose centre follows its clock.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from chipsim.data.die import NOMINAL, Die
from chipsim.data.trace import Signal
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.biquad import SETTLE_SAMPLES, Cascade, Design, poles, settle
from chipsim.numeric.jit import inline, kernel
from chipsim.numeric.lanes import like, load, magnitude, store, unit_noise
from chipsim.numeric.noise import with_noise
from chipsim.spec.bands import BANKS
from chipsim.spec.model import Spec


def signals(spec: Spec) -> list[Signal]:
    return [
        Signal("scf.in", "replayed sample", "the store's held output"),
        Signal("scf.out", "SCF tick", "the filter's held output", by_default=False),
        Signal("scf.rectified", "replayed sample", "that, rectified and averaged over the sample's cycles"),
    ]


def registers(spec: Spec) -> int:
    return max(spec.dividers).bit_length()


@functools.lru_cache(maxsize=256)
def butterworth(low: float, high: float, order: int) -> Design:
    """A band-pass between two frequencies, given as fractions of its clock."""
    from scipy.signal import butter

    _, roots, gain = butter(order // 2, [low, min(high, 0.499)], "bandpass", fs=1, output="zpk")
    upper = sorted(roots[roots.imag > 0], key=np.angle)
    sos = np.array([[1, 0, -1, 1, -2 * root.real, abs(root) ** 2] for root in upper])
    sos[0, :3] *= gain
    return Design.from_sos(sos)


def design(spec: Spec, band: int, die: Die = NOMINAL) -> Design:
    """The filter that runs in a pass, with the die's errors of centre and Q."""
    scf = spec.scf
    # Exponential, so that no draw can make either negative.
    tuning = math.exp(die.error("scf.centre", scf.centre_sigma))
    widening = tuning / math.exp(die.error("scf.q", scf.q_sigma))
    if scf.model == "clocked":
        # The edges lie `width` apart, and their prewarped geometric mean is the centre.
        centre, width = tuning / scf.clock_ratio, widening / scf.clock_ratio / scf.q
        middle = math.acos(math.cos(2 * math.pi * centre) * math.cos(math.pi * width)) / (2 * math.pi)
        return butterworth(middle - width / 2, middle + width / 2, 4)
    low_hz, high_hz, order = BANKS[scf.model][band]
    middle, half = tuning * (high_hz + low_hz) / 2, widening * (high_hz - low_hz) / 2
    return butterworth(max(middle - half, 1) / spec.clock.sample_hz, (middle + half) / spec.clock.sample_hz, order)


@inline
def _resonate(x: Any, a1: float, a2: float, w1: Any, w2: Any) -> tuple[Any, Any, Any]:
    """A biquad with its zeros at DC and at half the clock."""
    w = poles(x, a1, a2, w1, w2)
    return w - w2, w, w1


@kernel
def _replay(
    samples: Floats,
    coefficients: tuple[float, ...],
    sample_cycles: int,
    divider: int,
    offset: float,
    sigma: float,
    keys: Ints | None,
    ticks: Floats | None,
    rectified: Floats,
) -> None:
    gain, a1, a2, c1, c2 = coefficients
    u1 = u2 = v1 = v2 = held = zero = like(load(samples, 0), 0.0)
    wait = tick = 0  # `wait` is the cycles until the next tick; the first shares the first sample's edge
    per_cycle = 1.0 / sample_cycles
    for n in range(len(samples)):
        if n % SETTLE_SAMPLES == 0:
            u1, u2, v1, v2 = settle(u1), settle(u2), settle(v1), settle(v2)
        x = load(samples, n) * gain
        carried, total = held * float(wait), zero
        while wait < sample_cycles:
            y, u1, u2 = _resonate(x, a1, a2, u1, u2)
            y, v1, v2 = _resonate(y, c1, c2, v1, v2)
            if keys is not None:
                y = y + (unit_noise(load(keys, 0), tick) * sigma + offset)
            if ticks is not None:
                store(ticks, tick, y)
            held = magnitude(y)
            total = total + held
            wait += divider
            tick += 1
        wait -= sample_cycles
        # Each tick counted for a whole divider; the last one's overhang belongs to the next sample.
        store(rectified, n, (carried + total * float(divider) - held * float(wait)) * per_cycle)


class Scf:
    """Each call is one pass from reset, on [time] or on [time, LANES] with one input key a lane."""

    def __init__(self, spec: Spec, die: Die = NOMINAL, inputs: Sequence[int] = (0,), probed: bool = False) -> None:
        self._spec, self._die, self._inputs, self._probed = spec, die, inputs, probed
        self._dividers = spec.dividers
        self._offset = die.error("scf.offset", spec.scf.offset_sigma)
        self._sigma = die.sigma(spec.scf.noise_sigma)
        self.ticks: Floats | None = None  # if probed, the output at each tick of the latest pass

    def process(self, samples: Floats, band: int) -> Floats:
        """The rectified output, averaged over each sample's cycles."""
        return self.run(samples, band, self._spec.sample_cycles // self._spec.speedups[band])

    def run(self, samples: Floats, band: int, sample_cycles: int) -> Floats:
        """A pass in which each sample is held for `sample_cycles`."""
        filter_ = design(self._spec, band, self._die)
        keys = None
        if self._offset or self._sigma:
            keys = self._die.noise_keys(f"scf {band}", self._inputs).reshape(1, *samples.shape[1:])
        if self._spec.scf.model != "clocked":
            out = Cascade(filter_).process(samples)
            self.ticks = out if keys is None else with_noise(out + self._offset, self._sigma, keys)
            return np.abs(self.ticks)
        divider = self._dividers[band]
        if self._probed:
            self.ticks = np.empty((-(-len(samples) * sample_cycles // divider), *samples.shape[1:]))
        coefficients = (filter_.gain, *filter_.sections[:2, 2:].ravel().tolist())
        out = np.empty(samples.shape)
        _replay(samples, coefficients, sample_cycles, divider, self._offset, self._sigma, keys, self.ticks, out)
        return out
