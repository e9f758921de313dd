"""Automatic gain control."""

import functools

import numpy as np

from chipsim.data.die import NOMINAL, Die
from chipsim.data.trace import Signal
from chipsim.numeric.arrays import Floats
from chipsim.numeric.biquad import SETTLE_SAMPLES, settle
from chipsim.numeric.fixed import saturate
from chipsim.numeric.grid import from_db, one_pole
from chipsim.numeric.jit import kernel
from chipsim.spec import listen
from chipsim.spec.model import Spec

Constants = tuple[float, float, float, float, float, float]


def signals(spec: Spec) -> list[Signal]:
    return [
        Signal("agc.gain", "sample", "the gain, as a factor"),
        Signal("agc.out", "sample", "the output, clipped at the rails"),
    ]


@functools.lru_cache(maxsize=64)
def _constants(agc: listen.Agc, sample_hz: int, die: Die) -> Constants:
    attack, release = one_pole(agc.attack_s, sample_hz), one_pole(agc.release_s, sample_hz)
    error = from_db(die.error("agc.gain", agc.gain_sigma_db))
    return attack, release, agc.target, from_db(agc.min_gain_db), from_db(agc.max_gain_db), error


@kernel
def _run(x: Floats, constants: Constants, detector: float, start: int, gain: Floats, y: Floats) -> tuple[float, int]:
    attack, release, target, least_gain, most_gain, gain_error = constants
    clips = 0
    for n in range(len(x)):
        if (start + n) % SETTLE_SAMPLES == 0:
            detector = settle(detector)
        gap = abs(x[n]) - detector
        # Of the two steps, the rising one is the larger exactly when the attack is the faster.
        steps = gap * attack, gap * release
        detector += max(steps) if attack >= release else min(steps)
        gain[n] = saturate(target / detector, least_gain, most_gain) * gain_error
        unclipped = x[n] * gain[n]
        y[n] = saturate(unclipped, -1.0, 1.0)
        clips += abs(unclipped) > 1.0
    return detector, clips


class Agc:
    def __init__(self, spec: Spec, die: Die = NOMINAL) -> None:
        self._constants = _constants(spec.agc, spec.clock.sample_hz, die)
        self._detector, self._samples = 0.0, 0
        self.gain: Floats = np.empty(0)  # during the latest call
        self.saturations = 0

    def process(self, samples: Floats) -> Floats:
        self.gain, out = np.empty(len(samples)), np.empty(len(samples))
        self._detector, clips = _run(samples, self._constants, self._detector, self._samples, self.gain, out)
        self._samples += len(samples)
        self.saturations += clips
        return out
