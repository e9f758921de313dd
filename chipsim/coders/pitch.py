"""Three pitch trackers for speech at 8 kHz (Vaseghi 2007, 13.6.1).

Each tracker scores the same candidate pitches in 40 ms around the middle of every hop. It gives a pitch whether or not
the frame is voiced.
"""

import functools
from typing import NamedTuple

import numpy as np
from scipy import fft, sparse

from chipsim.coders.filters import centred_frames
from chipsim.coders.interface import NARROW_HZ, fft_operations
from chipsim.numeric.arrays import Array, Floats, Ints
from chipsim.numeric.jit import kernel
from chipsim.numeric.lanes import LANES, like, load, store

LOW_HZ, HIGH_HZ, WIDTH = 60.0, 500.0, 320
LOOK_AHEAD = 2  # frames that the Viterbi search hears before it decides one
_SIZE, _CANDIDATES, _KEPT = 1024, 256, 6
_HZ = np.geomspace(LOW_HZ, HIGH_HZ, _CANDIDATES)
_OCTAVES = np.log2(_HZ / LOW_HZ)
_BINS_HZ = fft.rfftfreq(_SIZE, 1 / NARROW_HZ)
_WINDOW = np.hanning(WIDTH + 2)[1:-1]
# Every multiple of a period is a period, so a pitch must score this much more for each octave lower.
_OCTAVE_COST = 0.07
_JUMP_COST = 0.6  # for each octave that the pitch moves between two fully voiced frames
_ROOT = 0.65  # the power spectrum is raised to this, so that one strong formant cannot pass for the pitch
_BAND = 1 / (1 + (_BINS_HZ / 2000) ** 4) * _BINS_HZ**4 / (_BINS_HZ**4 + LOW_HZ**4)  # a gain in power


class Track(NamedTuple):
    hz: Floats
    score: Floats  # near 1 for a periodic frame, and near 0 for noise


def _spectra(samples: Floats, hop: int) -> Array:
    return fft.rfft(centred_frames(samples, WIDTH, hop) * _WINDOW, _SIZE)


@kernel
def _flattened(spectra: Array) -> Array:
    for row in spectra:
        for n, value in enumerate(row):
            row[n] = np.exp(_ROOT * np.log(value.real**2 + value.imag**2 + 1e-30)) * _BAND[n]
    return spectra


@kernel
def _combed(lags: Floats, starts: Ints, places: Ints, weights: Floats) -> Floats:
    """Multiply the lags by a sparse matrix, a frame in each lane, and scale each frame to 1 at lag 0."""
    scores, columns, sums = np.empty((len(lags), _CANDIDATES)), np.zeros((WIDTH, LANES)), np.empty((_CANDIDATES, LANES))
    for first in range(0, len(lags), LANES):
        for frame in range(min(LANES, len(lags) - first)):
            for lag in range(WIDTH):
                columns[lag, frame] = lags[first + frame, lag]
        for candidate in range(_CANDIDATES):
            total = like(load(columns, 0), 0.0)
            for n in range(starts[candidate], starts[candidate + 1]):
                total = total + load(weights, n) * load(columns, load(places, n))
            store(sums, candidate, total / load(columns, 0))
        for frame in range(min(LANES, len(lags) - first)):
            for candidate in range(_CANDIDATES):
                scores[first + frame, candidate] = sums[candidate, frame]
    return scores


def _scores(samples: Floats, hop: int, multiples: int) -> Floats:
    """Return the scores [frame, candidate], from the autocorrelation of the flattened spectrum."""
    comb = _comb(multiples)
    return _combed(fft.irfft(_flattened(_spectra(samples, hop))), comb.indptr, comb.indices, comb.data)


@functools.cache
def _comb(most: int) -> sparse.csr_array:
    """Return weights [candidate, lag] that sum r(kT) for k from 1 to `most`, so that a periodic frame scores 1."""
    comb, lags = np.zeros((_CANDIDATES, WIDTH)), np.arange(WIDTH)
    for row, period in zip(comb, NARROW_HZ / _HZ, strict=True):
        multiples = np.arange(period, WIDTH - 1, period)[:most, np.newaxis]
        row += np.maximum(1 - np.abs(lags - multiples), 0).sum(axis=0)
    of_window = fft.irfft(np.abs(fft.rfft(_WINDOW, _SIZE)) ** (2 * _ROOT))[:WIDTH]
    return sparse.csr_array(comb / np.sum(comb * of_window / of_window[0], axis=1, keepdims=True))


@kernel
def _refined(scores: Floats, chosen: Ints) -> tuple[Floats, Floats]:
    """Refine each chosen pitch with a parabola through its score and those of its two neighbours."""
    hz, score = np.empty(len(chosen)), np.empty(len(chosen))
    for frame in range(len(chosen)):
        middle = min(max(chosen[frame], 1), _CANDIDATES - 2)
        before, at, after = scores[frame, middle - 1 : middle + 2]
        offset = min(max((before - after) / (2 * min(before - 2 * at + after, -1e-12)), -1), 1)
        hz[frame], score[frame] = LOW_HZ * 2 ** ((middle + offset) * _OCTAVES[1]), min(max(at, 0), 1)
    return hz, score


def autocorrelation_peak(samples: Floats, hop: int = 80) -> Track:
    """Track the pitch by the highest peak of each frame's autocorrelation."""
    scores = _scores(samples, hop, 1)
    return Track(*_refined(scores, (scores + _OCTAVE_COST * _OCTAVES).argmax(axis=1)))


def griffin(samples: Floats, hop: int = 80) -> Track:
    """Track the pitch by summing over all multiples of the period (13.14), with a Viterbi search among the peaks."""
    scores = _scores(samples, hop, WIDTH)
    merits, kept, voice = _peaks(scores)
    return Track(*_refined(scores, kept[np.arange(len(kept)), _viterbi(merits, _OCTAVES[kept], voice)]))


@kernel
def _peaks(scores: Floats) -> tuple[Floats, Ints, Floats]:
    """Return the merits and the candidates of each frame's best peaks, and the frame's best score, from 0 to 1."""
    peaks, kept = np.full((len(scores), _KEPT), -1.0), np.zeros((len(scores), _KEPT), np.int64)
    merits, voice = np.full(_CANDIDATES + 2, -np.inf), np.zeros(len(scores))
    for frame in range(len(scores)):
        for n in range(_CANDIDATES):
            merits[n + 1] = scores[frame, n] + _OCTAVE_COST * _OCTAVES[n]
            voice[frame] = max(voice[frame], scores[frame, n])
        weakest = 0
        for n in range(_CANDIDATES):
            if merits[n + 1] >= max(merits[n], merits[n + 2], peaks[frame, weakest]):
                peaks[frame, weakest], kept[frame, weakest] = merits[n + 1], n
                weakest = peaks[frame].argmin()
    return peaks, kept, np.minimum(voice, 1)


@kernel
def _viterbi(merits: Floats, octaves: Floats, voice: Floats) -> Ints:
    frames, kept = merits.shape
    totals, came_from = np.zeros((frames, kept)), np.zeros((frames, kept), np.int64)
    path = np.zeros(frames, np.int64)
    for frame in range(frames):
        leader, last = 0, max(frame - 1, 0)
        jump_cost = _JUMP_COST * voice[frame] * voice[last]  # noise has no pitch to hold on to
        for to in range(kept):
            best = -np.inf if frame else 0.0
            for start in range(kept if frame else 0):
                total = totals[last, start] - jump_cost * abs(octaves[frame, to] - octaves[last, start])
                if total > best:
                    best, came_from[frame, to] = total, start
            totals[frame, to] = best + merits[frame, to]
            if totals[frame, to] > totals[frame, leader]:
                leader = to
        for back in range(frame, max(frame - LOOK_AHEAD, 0) - 1, -1):
            path[back], leader = leader, came_from[back, leader]
    return path


def griffin_cost() -> tuple[int, int, int]:
    """Return the operations that `griffin` takes for a frame, and the values that it needs in RAM and in ROM."""
    spectrum = WIDTH + 2 * fft_operations(_SIZE) + 4 * len(_BINS_HZ) + WIDTH
    operations = spectrum + _comb(WIDTH).nnz + (4 + _KEPT) * _CANDIDATES + 3 * _KEPT**2
    ram = _SIZE + _CANDIDATES + 3 * _KEPT * (LOOK_AHEAD + 1)
    return operations, ram, WIDTH // 2 + _SIZE // 4 + len(_BAND) + 2 * _CANDIDATES


@functools.cache
def _harmonic_comb() -> Floats:
    """Return weights [candidate, bin up to 2 kHz] that are positive at each harmonic and negative between them."""
    harmonic = _BINS_HZ[: _SIZE // 4] / _HZ[:, np.newaxis]
    comb = np.cos(2 * np.pi * harmonic) * (harmonic > 0.25) / np.sqrt(np.maximum(harmonic, 1))
    return comb / np.sqrt(np.square(comb).sum(axis=1, keepdims=True))


def harmonic_sum(samples: Floats, hop: int = 80) -> Track:
    """Track the pitch by summing the log spectrum over the harmonics (13.16). The median power stands for noise."""
    powers = np.abs(_spectra(samples, hop)[:, : _SIZE // 4]) ** 2 + 1e-30
    snr = powers / np.maximum(np.median(powers, axis=1), 1e-3 * powers.max(axis=1))[:, np.newaxis]
    levels = snr / (1 + snr) * np.log1p(snr)
    scores = np.einsum("fb,cb->fc", levels / np.linalg.norm(levels, axis=1, keepdims=True), _harmonic_comb())
    return Track(*_refined(scores, scores.argmax(axis=1)))


TRACKERS = {"autocorrelation peak": autocorrelation_peak, "Griffin's sum": griffin, "harmonic sum": harmonic_sum}
