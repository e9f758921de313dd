"""Make the bench's stimulus, and measure a filter's response to it. The model and ngspice are measured alike."""

import math
from dataclasses import dataclass

import numpy as np

from chipsim.contract.response import HALF_POWER_DB, centre_between, edges
from chipsim.contract.schematic import Schematic
from chipsim.numeric.arrays import Floats

_STEP, _STRUCK, _TONE = -0.25, 0.75, 0.5  # of the rail
_RINGS_DOWN = 10  # time constants
_TONE_TICKS, _TONE_PERIOD, _REST_TICKS = 250, 25, 50


@dataclass(frozen=True)
class Figures:
    """A filter's pass band, in the frequencies of the recorded word. All are None if its output is silent.

    The centre of a low-pass filter is where it lags by 180°, and its Q is the gain there over the gain at DC.
    """

    centre_hz: float | None
    q: float | None
    low_hz: float | None
    high_hz: float | None


def step_ticks(schematic: Schematic) -> int:
    """Return the ticks that the filter takes to ring down after a step."""
    return math.ceil(-_RINGS_DOWN / math.log(schematic.radius))


def _radians_a_tick(schematic: Schematic) -> float:
    step = np.full(step_ticks(schematic), _STEP)
    centre = None if schematic.rectifies else figures(schematic.model(step), schematic, 1).centre_hz
    return 2 * np.pi * (centre or 1 / _TONE_PERIOD)


def stimulus(schematic: Schematic, struck: bool = False) -> Floats:
    """Return a step that is held until the filter has rung down, then a loud tone in its band, then silence.

    With `struck`, a tone that dies away takes the step's place. It has over ten times the step's amplitude in the band.
    Transistors need that, since the charge that they inject varies with ngspice's time steps, and rings in the band.
    """
    angle, ticks = _radians_a_tick(schematic), np.arange(step_ticks(schematic))
    opening = _STRUCK * schematic.radius**ticks * np.sin(angle * (ticks + 1)) if struck else np.full(len(ticks), _STEP)
    tone = _TONE * np.sin(angle * np.arange(_TONE_TICKS))
    return np.concatenate([opening, tone.round(6), np.zeros(_REST_TICKS)])


def figures(out: Floats, schematic: Schematic, clock_hz: float, struck: bool = False) -> Figures:
    """Measure the pass band from the response to the step, or to the struck tone."""
    # These taps turn that opening into a single pulse, and so its response into the response to a pulse.
    taps = [1, -2 * schematic.radius * math.cos(_radians_a_tick(schematic)), schematic.radius**2] if struck else [1, -1]
    pulse = np.convolve(out, taps)[: step_ticks(schematic)]
    size = 2 ** max(18, math.ceil(math.log2(32 * len(pulse))))
    response, hz = np.fft.rfft(pulse, size), np.fft.rfftfreq(size, 1 / clock_hz)
    if not response.any():
        return Figures(None, None, None, None)
    gain_db = 20 * np.log10(np.maximum(np.abs(response), 1e-30))
    low_hz, high_hz = edges(hz, gain_db, gain_db.max() - HALF_POWER_DB)
    if schematic.rectifies:
        inside = hz <= 4 * high_hz
        lag = np.maximum.accumulate(np.angle(response[0]) - np.unwrap(np.angle(response[inside])))
        centre_hz = float(np.interp(np.pi, lag, hz[inside]))
        return Figures(centre_hz, float(10 ** ((np.interp(centre_hz, hz, gain_db) - gain_db[0]) / 20)), 0.0, high_hz)
    centre_hz = centre_between(low_hz, high_hz, clock_hz)
    return Figures(centre_hz, centre_hz / (high_hz - low_hz), low_hz, high_hz)
