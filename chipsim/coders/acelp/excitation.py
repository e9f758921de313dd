"""Build a subframe's excitation from its fields (13.35). Coder and decoder share this, so that they stay in step."""

import numpy as np

from chipsim.dsp.vectors import SPAN
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.jit import inline, kernel
from chipsim.numeric.lanes import like, load_from, store_block

SUBFRAME, TRACKS, PLACES = SPAN, 5, 8
LAG, PITCH_GAIN, CODE_GAIN, PULSES = range(4)  # a subframe's fields; each track then has a sign and two places
FIELDS = PULSES + 3 * TRACKS
LEAST_LAG, MOST_LAG, REACH = 18, 143, 10
PAST = MOST_LAG + 1 + REACH  # samples of excitation that a lag can reach
# Lags are in sixths of a sample. The first and third subframes' have nine bits.
MOST_FINE_LAG = 6 * 94 + 3
LAGS = np.r_[np.arange(6 * 17 + 3, MOST_FINE_LAG + 1), 6 * np.arange(95, MOST_LAG + 1)]
GRAY = np.arange(PLACES) ^ np.arange(PLACES) >> 1
_FROM_GRAY = np.argsort(GRAY)
_OFFSETS = np.arange(-REACH, REACH) + np.arange(6)[:, np.newaxis] / 6
SINC = np.sinc(_OFFSETS) * (0.54 + 0.46 * np.cos(np.pi * _OFFSETS / REACH))
# The code's gain is sent in dB, against a prediction that leaks from the last one towards a usual level.
USUAL_DB, _KEPT = -55.0, 0.85
_LIMIT = 64.0  # no speech comes near; it keeps bits that no coder wrote from growing without end


@inline
def least_relative_lag(lag: int) -> int:
    """Return the lag from which the second or fourth subframe's lag counts, given the previous subframe's."""
    return 6 * min(max((lag + 2) // 6, LEAST_LAG + 5), MOST_LAG - 4) - 33


@inline
def predicted_db(last_db: float) -> float:
    return USUAL_DB + _KEPT * (last_db - USUAL_DB)


@inline
def repeat_past(excitation: Floats, at: int, lag: int) -> None:
    """Write the adaptive codebook's vector at `at`. A lag shorter than the subframe repeats what it has written."""
    whole, sixths, out = lag // 6, lag % 6, excitation[at:]
    for start in range(0, SUBFRAME, 8):  # the shortest lag reaches no nearer than 8 samples back
        total = load_from(excitation, at + start - whole, 8)
        if sixths:
            total = like(total, 0.0)
            for k in range(2 * REACH):
                total = total + SINC[sixths, k] * load_from(excitation, at + start - whole - REACH + k, 8)
        store_block(out, start // 8, total)


@kernel
def code_vector(fields: Ints) -> Floats:
    """Return the ten pulses of ±1 that a subframe's fields describe."""
    code = np.zeros(SUBFRAME)
    for track in range(TRACKS):
        at = PULSES + 3 * track
        sign, first, second = 1 - 2 * fields[at], _FROM_GRAY[fields[at + 1]], _FROM_GRAY[fields[at + 2]]
        code[track + TRACKS * first] += sign
        code[track + TRACKS * second] += -sign if second < first else sign
    return code


@inline
def mix(excitation: Floats, at: int, pitch_gain: float, code: Floats, code_db: float) -> None:
    """Scale the repeated past at `at` by the pitch gain, and add the pulses at their gain."""
    gain = 10 ** (code_db / 20)
    for n in range(SUBFRAME):
        excitation[at + n] = min(max(pitch_gain * excitation[at + n] + gain * code[n], -_LIMIT), _LIMIT)


@kernel
def decoded(subframes: Ints, pitch_gains: Floats, steps_db: Floats) -> Floats:
    excitation, lag, code_db = np.zeros(PAST + SUBFRAME * len(subframes)), 0, USUAL_DB
    for index in range(len(subframes)):
        fields, at = subframes[index], PAST + SUBFRAME * index
        lag = least_relative_lag(lag) + fields[LAG] if index % 2 else LAGS[fields[LAG]]
        code_db = predicted_db(code_db) + steps_db[fields[CODE_GAIN]]
        repeat_past(excitation, at, lag)
        mix(excitation, at, pitch_gains[fields[PITCH_GAIN]], code_vector(fields), code_db)
    return excitation[PAST:]
