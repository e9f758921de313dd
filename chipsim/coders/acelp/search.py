"""Choose each subframe's lag, pulses and gains by trying them, and keeping those of least weighted error."""

import numpy as np

from chipsim.coders.acelp import pulses
from chipsim.coders.acelp.excitation import (
    CODE_GAIN,
    FIELDS,
    LAG,
    LAGS,
    LEAST_LAG,
    MOST_FINE_LAG,
    MOST_LAG,
    PAST,
    PITCH_GAIN,
    REACH,
    SUBFRAME,
    USUAL_DB,
    code_vector,
    least_relative_lag,
    mix,
    predicted_db,
    repeat_past,
)
from chipsim.coders.filters import recurse
from chipsim.coders.lsf import ORDER
from chipsim.dsp.vectors import dot, padded, slide
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.jit import inline, kernel
from chipsim.numeric.lanes import store

MOST_PITCH_GAIN = 1.2
_SHORTER_LAG_SHARE = 0.85  # a shorter lag wins with this share of a longer one's peak, which may be its multiple
_LEAST_GAIN = 1e-6
_HALF = 2 * SUBFRAME
_TRY = SUBFRAME * (SUBFRAME + 1) // 2 + 2 * SUBFRAME  # a vector filtered, and set against the target
# The operations of one frame. The four terms are the first estimates of the lag, the 34 whole lags that are tried,
# each subframe's 5 fractional lags and its pulses, and each subframe's filters and gains.
OPERATIONS = (
    2 * (MOST_LAG - LEAST_LAG + 1 + 3) * (_HALF + 1)
    + 34 * _TRY
    + 4 * (5 * (_TRY + 2 * REACH * SUBFRAME) + pulses.OPERATIONS + _TRY)
    + 4 * (3 * 3 * ORDER * SUBFRAME + 5 * SUBFRAME + 2 * (16 + 32))
)


@kernel
def open_loop_lags(weighted: Floats) -> Ints:
    """Return a first estimate of the pitch lag for each 10 ms (13.34)."""
    signal, lags = padded(weighted, 4 * SUBFRAME, 0), np.zeros(len(weighted) // _HALF, np.int64)
    products = np.empty(4 * SUBFRAME)  # the autocorrelation, from the longest lag down
    for half in range(len(lags)):
        at, held = len(products) + half * _HALF, -np.inf
        for start in range(0, len(products), SUBFRAME):
            slide(signal[at : at + _HALF], signal, half * _HALF + start, 1, products[start:])
        for least, most in ((72, MOST_LAG), (36, 71), (LEAST_LAG, 35)):
            lag = least + products[-least : -most - 1 : -1].argmax()
            peak = products[-lag] / np.sqrt(dot(signal[at - lag :], signal[at - lag :], _HALF) + 1e-30)
            if peak > _SHORTER_LAG_SHARE * held:
                held, lags[half] = peak, lag
    return lags


@inline
def _weigh(drive: Floats, filters: Floats, error: Floats, weighted: Floats, at: int) -> None:
    """Filter one subframe through 1 / Â(z) into `error`, and on through the weighting filter into `weighted`."""
    for n in range(SUBFRAME):
        store(error, at + n, drive[n])
    recurse(filters[0], error, at)
    slide(filters[1], error, at, -1, weighted[at:])
    recurse(filters[2], weighted, at)


@inline
def _fit(vector: Floats, response: Floats, target: Floats, filtered: Floats) -> tuple[float, float]:
    """Filter a vector into `filtered`. Return its best gain, and the root of the target's energy that it explains."""
    slide(vector, response, PAST, -1, filtered)
    match, energy = dot(target, filtered, SUBFRAME), dot(filtered, filtered, SUBFRAME) + 1e-30
    return match / energy, match / np.sqrt(energy)


@kernel
def _closed_loop_lag(excitation: Floats, at: int, least: int, most: int, fine: int, h: Floats, target: Floats) -> int:
    """Return the best lag in sixths of a sample. Whole lags are tried first, and fractions only up to `fine`."""
    best, chosen, vector, filtered = -np.inf, least, excitation[at : at + SUBFRAME], np.empty(SUBFRAME)
    for step in (6, 2, 1):
        first, last, stride = (least, most, 6) if step == 6 else (chosen - step, chosen + step, 2 * step)
        for lag in range(first, last + 1, stride):
            if step == 6 or lag <= fine:
                repeat_past(excitation, at, lag)
                _, merit = _fit(vector, h, target, filtered)
                if merit > best:
                    best, chosen = merit, lag
    return chosen


@inline
def _nearest(table: Floats, value: float) -> int:
    best = 0
    for index in range(len(table)):
        if abs(table[index] - value) < abs(table[best] - value):
            best = index
    return best


@kernel
def search(
    residual: Floats, filters: Floats, open_loop: Ints, pitch_gains: Floats, steps_db: Floats
) -> tuple[Ints, Floats]:
    """Return the fields [subframe, field], and each subframe's two gains before they were quantised.

    `filters` is [subframe, filter, coefficient]. The three filters are the quantised predictor Â(z), and the numerator
    and the denominator of the weighting filter.
    """
    subframes, wanted = np.zeros((len(filters), FIELDS), np.int64), np.zeros((len(filters), 2))
    size = PAST + len(residual)
    excitation, error, weighted = np.zeros(size), np.zeros(size), np.zeros(size)
    impulse, filtered = np.zeros(SUBFRAME), np.zeros(SUBFRAME)
    ringing, h = np.zeros(PAST + SUBFRAME), np.zeros(PAST + SUBFRAME)  # the impulse response follows a silent past
    impulse[0], lag, code_db = 1.0, 0, USUAL_DB
    for index in range(len(filters)):
        fields, at = subframes[index], PAST + SUBFRAME * index
        drive = residual[at - PAST : at - PAST + SUBFRAME].copy()
        _weigh(impulse, filters[index], ringing, h, PAST)
        _weigh(drive, filters[index], error, weighted, at)
        target = weighted[at : at + SUBFRAME]

        if index % 2:
            base = least_relative_lag(lag)
            lag = _closed_loop_lag(excitation, at, base + 3, base + 57, base + 60, h, target)
            fields[LAG] = lag - base
        else:
            middle = 6 * min(max(open_loop[index // 2], LEAST_LAG + 3), MOST_LAG - 3)
            lag = _closed_loop_lag(excitation, at, middle - 18, middle + 18, MOST_FINE_LAG, h, target)
            while LAGS[fields[LAG]] < lag:
                fields[LAG] += 1
        repeat_past(excitation, at, lag)
        wanted[index, 0] = min(max(_fit(excitation[at : at + SUBFRAME], h, target, filtered)[0], 0.0), MOST_PITCH_GAIN)
        fields[PITCH_GAIN] = _nearest(pitch_gains, wanted[index, 0])
        pitch_gain = pitch_gains[fields[PITCH_GAIN]]
        for n in range(SUBFRAME):
            target[n] -= pitch_gain * filtered[n]

        pulses.search(target, h[PAST:], fields)
        code, expected_db = code_vector(fields), predicted_db(code_db)
        _fit(code, h, target, filtered)
        # The gain that matches the target's energy: that of least error leaves noisy sounds too quiet.
        gain = np.sqrt(dot(target, target, SUBFRAME) / dot(filtered, filtered, SUBFRAME))
        wanted[index, 1] = 20 * np.log10(max(gain, _LEAST_GAIN)) - expected_db
        fields[CODE_GAIN] = _nearest(steps_db, wanted[index, 1])
        code_db = expected_db + steps_db[fields[CODE_GAIN]]

        mix(excitation, at, pitch_gain, code, code_db)
        for n in range(SUBFRAME):
            drive[n] -= excitation[at + n]
        _weigh(drive, filters[index], error, weighted, at)
    return subframes, wanted
