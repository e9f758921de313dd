"""How far each of the chip's roundings can move a result from the float reference's."""

import math

import numpy as np
from scipy.signal import sosfilt

from chipsim.blocks.compressor import TABLE_SEGMENTS
from chipsim.blocks.store import MU
from chipsim.data.datapath import Datapath
from chipsim.data.levels import STEPS_PER_DB, level_code
from chipsim.numeric.arrays import Floats
from chipsim.numeric.grid import GRID_BITS
from chipsim.reference import extract, filters, listen
from chipsim.spec.model import Spec

GRID = 2.0**-GRID_BITS
FLOAT_SLACK = 1e-10  # of the signal's peak, for sums that float64 takes in another order
_SLACK_DB = 1e-3  # for the rounded coefficients ahead of a comparator


def peak(signal: Floats) -> float:
    return float(np.abs(signal).max(initial=0))


def agc(spec: Spec, samples: Floats) -> float:
    """Three constants are on the grid, and the release's error grows by one for each e-fold of decay."""
    decay = math.log(max(peak(samples) * 10 ** (spec.agc.max_gain_db / 20) / spec.agc.target, 1))
    return (3 + decay) * GRID + FLOAT_SLACK


def filtered(sos: Floats, signal: Floats, ticks: int) -> float:
    """To first order: the summed change of the impulse response as each coefficient moves half a grid step."""
    impulse = np.zeros(max(1, min(ticks, 2**17)))
    impulse[0] = 1
    response = sosfilt(sos, impulse)
    bound = GRID * np.abs(response).sum() + FLOAT_SLACK
    for section in range(len(sos)):
        for coefficient in (1, 2, 4, 5):
            moved = sos.copy()
            moved[section, coefficient] += GRID / 2 * sos[section, 0 if coefficient < 3 else 3]
            bound += np.abs(sosfilt(moved, impulse) - response).sum()
    return float(bound) * peak(signal)


def in_guard_band(spec: Spec, envelope: Floats) -> bool:
    """Whether a level lies between a fixed threshold and the ⅛ dB step that the chip has for it."""
    keys, level_db = spec.endpoint, listen.levels_db(envelope, spec)
    in_use = {"v3": (keys.start_db, keys.pulse_db, keys.end_db), "v4": ()}.get(keys.version, (keys.start_db,))
    bands = [sorted((threshold_db, level_code(threshold_db) / STEPS_PER_DB)) for threshold_db in in_use]
    return any(((level_db > low - _SLACK_DB) & (level_db < high + _SLACK_DB)).any() for low, high in bands)


def _most_gain(sos: Floats) -> float:
    return float(np.abs(sosfilt(sos, np.eye(1, 2**17)[0])).sum())


def features(spec: Spec, heard: listen.Heard, boost: float, bands: Floats, wide: Floats) -> Floats:
    """For each cell, in LSB: the store's rounding at its worst through the filters, the divider and the curve."""
    rounding = boost * store(spec, heard.samples / boost) + filtered(filters.wbf(spec), np.ones(1), 2**17)
    wide_error = rounding * _most_gain(filters.lpf(spec)) + filtered(filters.lpf(spec), heard.samples, 2**17)
    band_error = wide_error * max(map(_most_gain, {sos.tobytes(): sos for sos in filters.band_passes(spec)}.values()))
    middle, *ends = (
        extract.from_envelopes(bands + sign * band_error, wide - sign * wide_error, heard.peak, spec)
        for sign in (0, -1, 1)
    )
    lsb_db = (spec.compressor.top_db - spec.compressor.bias_db) / (2**spec.vq_memory.bits - 1)
    return np.abs(np.array(ends) - middle).max(axis=0) + 0.5 + compressor(spec) / lsb_db


def store(spec: Spec, samples: Floats) -> float:
    """Half the widest step, or a whole one where the signal passes the top code."""
    step = 2.0 ** (1 - spec.store.bits) * (math.log1p(MU) * (1 + 1 / MU) if spec.store.law == "mu" else 1)
    return (step if samples.max() > 1 - step else step / 2) + FLOAT_SLACK


def compressor(spec: Spec) -> float:
    """A chord of the logarithm over one segment of the table."""
    if spec.compressor.curve:  # exact, but for the rounding of the divisor's floor
        ratios, levels_db = np.transpose(spec.compressor.curve)
        return 2 * GRID * peak(ratios[1:] * np.diff(levels_db) / np.diff(ratios)) + FLOAT_SLACK
    neper_db = 20 / math.log(10)
    segment = math.expm1((spec.compressor.top_db - spec.compressor.bias_db) / TABLE_SEGMENTS / neper_db)
    return neper_db * (segment**2 / 8 + 4 * GRID)


def projection(spec: Spec, layers: list[Floats]) -> float:
    """Six standard deviations of the roundings, taken as independent and carried through the weights.

    The worst case, in which thousands of them line up, is wider than the signal and could catch nothing.
    """
    # A band's mean is rounded once, and reaches the first layer through every tap.
    first = layers[0].reshape(len(layers[0]), -1, spec.bands).sum(axis=1)
    variance = np.full(spec.bands, 1 / 12)
    for weights in (first, *layers[1:]):
        variance = np.square(weights) @ variance + 1 / 12
    return 6 * math.sqrt(variance.max())


def codeword_lsb(spec: Spec) -> float:
    """Repeating a narrow code's bits misses the exact scale by under one LSB."""
    path = Datapath(spec)
    return float(path.bits % min(path.feature_bits, spec.rom.bits) != 0)


def score(spec: Spec, error_lsb: float, float_scores: Floats) -> float:
    """Over n terms that are each off by ε: |√S − √S'| ≤ √n·ε for l2, and |S − S'| ≤ n·ε for l1."""
    frames = spec.positions
    terms = frames * spec.dimensions
    bound = terms * error_lsb
    if spec.vq.distance == "l2":
        bound = terms * error_lsb**2 + 2 * math.sqrt(terms * peak(float_scores)) * error_lsb
    if spec.has_time_costs:  # each is rounded down; and if the nearest codeword can change, so can its cost
        bound += frames * (Datapath(spec).cost.most if error_lsb and spec.vq.method == "probability-tables" else 1)
    return bound + FLOAT_SLACK * peak(float_scores)
