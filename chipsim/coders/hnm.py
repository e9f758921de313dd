"""A harmonic-plus-noise model (HNM) coder, at 80 bits in 20 ms (Vaseghi 2007, 13.5 and 13.7.1 to 13.7.3).

A linear predictor gives the spectral envelope. It is excited by harmonics and noise, in a proportion that is sent for
each band. No phase is kept.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from chipsim.coders import lsf, pitch
from chipsim.coders.filters import all_pole, all_zero, centred_frames
from chipsim.coders.harmonics import BANDS, SHAPED, excitation, excitation_cost, measure, measure_cost
from chipsim.coders.interface import NARROW_HZ, VALUE_BITS, Coder, Cost
from chipsim.dsp.vectors import dot, padded
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.jit import kernel
from chipsim.numeric.lbg import lbg

_FRAME = 160
_LSF_BITS, _PITCH_BITS, _LEVEL_BITS, _HARMONICITY_BITS, _SHAPE_BITS = (6, 7, 6, 6, 5), 7, 7, 3, 7
_PARTS = [slice(*ends) for ends in itertools.pairwise(np.cumsum([0, len(_LSF_BITS), 1, 2, BANDS, 2]))]  # of the fields
_PITCHES_HZ = np.geomspace(pitch.LOW_HZ, pitch.HIGH_HZ, 1 << _PITCH_BITS)
_LEVELS = np.r_[0, np.geomspace(10 ** (-110 / 20), 1, (1 << _LEVEL_BITS) - 1)]
_HARMONICITIES = np.linspace(0, 1, 1 << _HARMONICITY_BITS)
_QUARTERS = (1 / 8, 3 / 8, 5 / 8, 7 / 8)  # the middle of each quarter of the way from frame to frame
_VOICED = 0.35  # a frame to which the pitch tracker gives a lower score is coded as noise alone
_LPC_WINDOW, _LEVEL_WINDOW = np.hamming(240), np.hanning(_FRAME + 2)[1:-1]
_LEVEL_WEIGHT = _LEVEL_WINDOW.sum()


class _Analysis(NamedTuple):
    pitch_hz: Floats
    harmonicity: Floats  # [frame, band]
    shapes_db: Floats  # [half, frame, harmonic]


def _nearest(table: Floats, values: Floats) -> Ints:
    return np.searchsorted((table[1:] + table[:-1]) / 2, values)


@kernel
def _levels(samples: Floats) -> Floats:
    """Return the RMS level of the samples, twice for each frame."""
    signal, levels = padded(samples, _FRAME // 4, _FRAME // 4), np.empty(2 * len(samples) // _FRAME)
    for n in range(len(signal)):
        signal[n] *= signal[n]
    for n in range(len(levels)):
        levels[n] = np.sqrt(dot(signal[n * _FRAME // 2 :], _LEVEL_WINDOW, _FRAME) / _LEVEL_WEIGHT)
    return levels


def _lsfs(samples: Floats) -> Floats:
    return lsf.analysed(centred_frames(samples, len(_LPC_WINDOW), _FRAME), _LPC_WINDOW)


class Hnm(Coder):
    frame_samples = _FRAME
    field_bits = (*_LSF_BITS, _PITCH_BITS, *[_LEVEL_BITS] * 2, *[_HARMONICITY_BITS] * BANDS, *[_SHAPE_BITS] * 2)

    def __init__(self) -> None:
        self._envelope = lsf.SplitQuantiser(1, _LSF_BITS)
        self._shapes_db = np.zeros((2, 1 << _SHAPE_BITS, SHAPED // 2))

    def train(self, words: Sequence[Floats], rng: np.random.Generator) -> None:
        words = [self.whole_frames(word) for word in words]
        lsfs = [_lsfs(word) for word in words]
        self._envelope.train(lsfs, rng)
        found = [self._analyse(word, self._envelope.indices(own)) for word, own in zip(words, lsfs, strict=True)]
        halves = np.concatenate([one.shapes_db for one in found], axis=1)
        self._shapes_db = np.stack([lbg(half, 1 << _SHAPE_BITS, rng) for half in halves])

    def _predictors(self, indices: Ints) -> Floats:
        """Return four predictors for each frame, interpolated so that a frame's own LSFs hold at its middle."""
        lsfs = self._envelope.lsfs(indices)
        return lsf.to_predictors(lsf.interpolated(np.concatenate([lsfs, lsfs[-1:]]), _QUARTERS)[2:-2])

    def _analyse(self, samples: Floats, envelope: Ints) -> _Analysis:
        track = pitch.griffin(samples, _FRAME)
        harmonicity, shape_db = measure(all_zero(samples, self._predictors(envelope)), track.hz, _FRAME)
        harmonicity[track.score <= _VOICED] = 0
        return _Analysis(track.hz, harmonicity, shape_db.reshape(len(shape_db), 2, -1).swapaxes(0, 1))

    def _fields(self, samples: Floats) -> Ints:
        envelope = self._envelope.indices(_lsfs(samples))
        found = self._analyse(samples, envelope)
        return np.column_stack(
            [
                envelope,
                _nearest(_PITCHES_HZ, found.pitch_hz),
                _nearest(_LEVELS, _levels(samples)).reshape(-1, 2),
                _nearest(_HARMONICITIES, found.harmonicity),
                *(cdist(*pair).argmin(axis=1) for pair in zip(found.shapes_db, self._shapes_db, strict=True)),
            ]
        )

    def _samples(self, fields: Ints) -> Floats:
        envelope, pitches, levels, harmonicity, shapes = (fields[:, part] for part in _PARTS)
        shape_db = self._shapes_db[[0, 1], shapes].reshape(len(fields), SHAPED)
        source = excitation(_PITCHES_HZ[pitches[:, 0]], _HARMONICITIES[harmonicity], shape_db, _FRAME)
        speech = all_pole(source, self._predictors(envelope))
        gains = _LEVELS[levels.ravel()] / _levels(speech)
        return speech * np.interp(np.arange(len(speech)), (np.arange(len(gains)) + 0.5) * _FRAME / 2, gains)

    @property
    def cost(self) -> Cost:
        (tracking, tracker_ram, tracker_rom), (measuring, measure_rom) = pitch.griffin_cost(), measure_cost()
        filtering = 4 * (lsf.ORDER + lsf.TO_PREDICTOR_OPERATIONS) + _FRAME * lsf.ORDER
        levels = _FRAME + 2 * _FRAME
        envelope = lsf.analysis_operations(len(_LPC_WINDOW)) + self._envelope.search_operations
        quantising = self._shapes_db.size + 2 * len(self._shapes_db[0]) + self.frame_bits
        coder = envelope + filtering + tracking + measuring + levels + quantising
        decoder = filtering + excitation_cost(_FRAME) + levels + 2 * _FRAME
        ahead = (pitch.WIDTH - _FRAME) // 2 + pitch.LOOK_AHEAD * _FRAME
        ram = tracker_ram + 2 * (pitch.WIDTH + pitch.LOOK_AHEAD * _FRAME) + 8 * lsf.ORDER  # the speech and its residual
        tables = len(_PITCHES_HZ) + len(_LEVELS) + (len(_LPC_WINDOW) + len(_LEVEL_WINDOW)) // 2
        rom = self._envelope.values + self._shapes_db.size + tables + tracker_rom + measure_rom
        # The decoder waits for the next frame, towards which it glides.
        per_s, delay_s = NARROW_HZ // _FRAME, (2 * _FRAME + ahead) / NARROW_HZ
        return Cost(
            coder_operations_per_s=coder * per_s,
            decoder_operations_per_s=decoder * per_s,
            ram_bits=ram * VALUE_BITS,
            rom_bits=rom * VALUE_BITS,
            delay_s=delay_s,
        )
