"""The ACELP coder: a frame has two sets of line spectral frequencies (LSFs) and four subframes of excitation."""

from collections.abc import Sequence

import numpy as np

from chipsim.coders import lsf
from chipsim.coders.acelp import excitation, post_filter, pulses, search
from chipsim.coders.acelp.excitation import FIELDS, PAST, REACH, SUBFRAME, TRACKS
from chipsim.coders.filters import all_pole, all_zero, widened
from chipsim.coders.interface import NARROW_HZ, VALUE_BITS, Coder, Cost
from chipsim.dsp.framing import frames_every
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.lbg import lbg

HIGH_PASS = (0.92727435, -1.8544941, 0.92727435), (1, -1.9059465, 0.9114024)  # 13.24
_FRAME, _WIDTH = 4 * SUBFRAME, 6 * SUBFRAME
_WINDOWS = (  # 13.25 and 13.26, on the second and the fourth subframe
    np.r_[0.54 - 0.46 * np.cos(np.pi * np.arange(160) / 159), 0.54 + 0.46 * np.cos(np.pi * np.arange(80) / 79)],
    np.r_[0.54 - 0.46 * np.cos(2 * np.pi * np.arange(232) / 463), np.cos(2 * np.pi * np.arange(8) / 31)],
)
_LSF_BITS = (7, 8, 9, 8, 6)
_WEIGHTING = (0.9, 0.6)  # the error counts through A(z / 0.9) / A(z / 0.6)
_EMPHASIS = (1, -0.7)  # spends bits on the weak upper bands, which the chip hears as well as the strong ones
_INPUT_ZEROS = np.array([np.convolve(HIGH_PASS[0], _EMPHASIS)])
_INPUT_POLES, _OUTPUT_POLES = (np.pad([a], ((0, 0), (0, lsf.ORDER + 1 - len(a)))) for a in (HIGH_PASS[1], _EMPHASIS))


def _prepared(samples: Floats) -> Floats:
    return all_pole(all_zero(samples, _INPUT_ZEROS), _INPUT_POLES)


def _lsfs(speech: Floats) -> Floats:
    """Return the LSFs of the speech, two rows for each frame."""
    frames = frames_every(np.concatenate([np.zeros(_WIDTH - _FRAME), speech]), _WIDTH, _FRAME)
    return np.stack([lsf.analysed(frames, window) for window in _WINDOWS], axis=1).reshape(-1, lsf.ORDER)


def _predictors(lsfs: Floats) -> Floats:
    """Return a predictor for each subframe, interpolated between the rows of LSFs."""
    return lsf.to_predictors(lsf.interpolated(lsfs, (0.5, 1.0)))


class Acelp(Coder):
    frame_samples = _FRAME
    # Each subframe has a lag, a pitch gain, a code gain, and for each track a sign and the places of two pulses.
    field_bits = (*_LSF_BITS, *(bits for lag in (9, 6, 9, 6) for bits in (lag, 4, 5, *(1, 3, 3) * TRACKS)))

    def __init__(self) -> None:
        self.post_filter = True
        self._envelope = lsf.SplitQuantiser(2, _LSF_BITS)
        self._gains = np.linspace(0, search.MOST_PITCH_GAIN, 16), np.linspace(-31, 31, 32)

    def train(self, words: Sequence[Floats], rng: np.random.Generator) -> None:
        """Train the quantisers. Those of the gains learn what the coder asks for while its tables are evenly spaced."""
        words = [self.whole_frames(word) for word in words]
        self._envelope.train([_lsfs(_prepared(word)) for word in words], rng)
        wanted = np.concatenate([self._search(word)[1] for word in words])
        pitch, code = (lbg(wanted[:, [n]], len(table), rng).ravel() for n, table in enumerate(self._gains))
        self._gains = np.sort(pitch), np.sort(code)

    def _search(self, samples: Floats) -> tuple[Ints, Floats]:
        speech = _prepared(samples)
        lsfs = _lsfs(speech)
        envelope = self._envelope.indices(lsfs)
        exact, quantised = _predictors(lsfs), _predictors(self._envelope.lsfs(envelope))
        zeros, poles = (widened(exact, factor) for factor in _WEIGHTING)
        open_loop = search.open_loop_lags(all_pole(all_zero(speech, zeros), poles))
        filters = np.stack([quantised, zeros, poles], axis=1)
        subframes, wanted = search.search(all_zero(speech, quantised), filters, open_loop, *self._gains)
        return np.hstack([envelope, subframes.reshape(len(envelope), -1)]), wanted

    def _fields(self, samples: Floats) -> Ints:
        return self._search(samples)[0]

    def _samples(self, fields: Ints) -> Floats:
        envelope, subframes = fields[:, : len(_LSF_BITS)], fields[:, len(_LSF_BITS) :]
        predictors = _predictors(self._envelope.lsfs(envelope))
        speech = all_pole(excitation.decoded(subframes.copy().reshape(-1, FIELDS), *self._gains), predictors)
        return all_pole(post_filter.post_filtered(speech, predictors) if self.post_filter else speech, _OUTPUT_POLES)

    @property
    def cost(self) -> Cost:
        predictors, filtering = 4 * (lsf.ORDER + lsf.TO_PREDICTOR_OPERATIONS), _FRAME * lsf.ORDER
        envelope = 2 * lsf.analysis_operations(_WIDTH) + self._envelope.search_operations + 2 * predictors
        coder = 6 * _FRAME + envelope + 8 * lsf.ORDER + 3 * filtering + search.OPERATIONS
        decoder = predictors + _FRAME * (2 * REACH + 3) + filtering + 4 * post_filter.OPERATIONS
        # The speech, the weighted speech and the excitation with their past; a subframe's vectors; the predictors.
        ram = _WIDTH + 2 * (PAST + _FRAME) + 6 * SUBFRAME + 12 * (lsf.ORDER + 1) + pulses.RAM_VALUES
        rom = self._envelope.values + sum(map(len, self._gains)) + 2 * _WIDTH + excitation.SINC.size
        per_s = NARROW_HZ // _FRAME
        return Cost(
            coder_operations_per_s=coder * per_s,
            decoder_operations_per_s=decoder * per_s,
            ram_bits=ram * VALUE_BITS,
            rom_bits=rom * VALUE_BITS,
            delay_s=_FRAME / NARROW_HZ,
        )
