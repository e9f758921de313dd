"""Measure an excitation as harmonics plus noise, and make one from such measurements (Vaseghi 2007, 13.7.2).

The harmonicity of a band is the share of its power that lies in the harmonics.
"""

import functools

import numpy as np
from scipy import fft

from chipsim.coders.filters import centred_frames
from chipsim.coders.interface import NARROW_HZ, fft_operations
from chipsim.coders.pitch import LOW_HZ
from chipsim.numeric.arrays import Array, Floats
from chipsim.numeric.jit import inline, kernel
from chipsim.numeric.lanes import if_less, like, load_block, store_block

_EDGES_HZ = (500, 1000, 2000, 3000)
BANDS = len(_EDGES_HZ) + 1
SHAPED = 8  # the lowest harmonics, whose levels are coded; the predictor alone shapes the others
_HARMONICS = int(NARROW_HZ / 2 / LOW_HZ) + 2  # the most that a frame can have, counted from 0
_SIZE = 512
_WINDOW = np.hanning(257)[:-1]
_BINS_HZ = fft.rfftfreq(_SIZE, 1 / NARROW_HZ)
_NOISE_WIDTH_HZ = NARROW_HZ * np.sum(_WINDOW**4) / np.sum(_WINDOW**2) ** 2
_LOBE = np.abs(fft.rfft(_WINDOW, NARROW_HZ))[: 2 * NARROW_HZ // len(_WINDOW) + 1]  # M(f) of 13.19, at each hertz
_TO_MIDDLE = 1j ** np.arange(len(_BINS_HZ))  # time counts from the window's middle, so a harmonic's lobe is real


@inline
def _band(hz: float) -> int:
    return (hz > _EDGES_HZ[0]) + (hz > _EDGES_HZ[1]) + (hz > _EDGES_HZ[2]) + (hz > _EDGES_HZ[3])


def measure(residual: Floats, pitch_hz: Floats, hop: int) -> tuple[Floats, Floats]:
    """Return the harmonicity [frame, band] (13.20), and the lowest harmonics' levels in dB over the frame's mean."""
    return _measured(fft.rfft(centred_frames(residual, len(_WINDOW), hop) * _WINDOW, _SIZE), pitch_hz)


@kernel
def _measured(spectra: Array, pitch_hz: Floats) -> tuple[Floats, Floats]:
    harmonicity, shape_db = np.empty((len(spectra), BANDS)), np.empty((len(spectra), SHAPED))
    for frame, hz in enumerate(pitch_hz):
        fit, sums, bands = np.zeros(_HARMONICS, np.complex128), np.zeros((3, _HARMONICS)), np.zeros((2, BANDS))
        norm, energy, bins = sums[0], sums[1], sums[2]
        for n, bin_hz in enumerate(_BINS_HZ):
            k, value = int(np.rint(bin_hz / hz)), spectra[frame, n] * _TO_MIDDLE[n]
            off_hz = abs(bin_hz - k * hz)
            if off_hz < len(_LOBE) - 1:
                lobe = _LOBE[int(off_hz)] + (_LOBE[int(off_hz) + 1] - _LOBE[int(off_hz)]) * (off_hz - int(off_hz))
                fit[k], norm[k] = fit[k] + value * lobe, norm[k] + lobe**2
            energy[k], bins[k] = energy[k] + value.real**2 + value.imag**2, bins[k] + 1
        for k in range(1, _HARMONICS):  # 13.13, a harmonic at a time: under the window they are all but orthogonal
            bands[0, _band(k * hz)] += (fit[k].real ** 2 + fit[k].imag ** 2) / (norm[k] + 1e-30)
            bands[1, _band(k * hz)] += energy[k]
        by_chance = min(_NOISE_WIDTH_HZ / hz, 0.8)  # what a lobe fits of mere noise
        for band in range(BANDS):
            share = bands[0, band] / (bands[1, band] + 1e-30)
            harmonicity[frame, band] = min(max((share - by_chance) / (1 - by_chance), 0), 1)
        mean = energy[1:].sum() / bins[1:].sum() + 1e-30
        for k in range(1, SHAPED + 1):
            shape_db[frame, k - 1] = min(max(10 * np.log10((energy[k] / max(bins[k], 1) + 1e-30) / mean), -20), 20)
    return harmonicity, shape_db


def measure_cost() -> tuple[int, int]:
    """Return the operations that `measure` takes for a frame, and the values that it needs in ROM."""
    return len(_WINDOW) + fft_operations(_SIZE) + 9 * len(_BINS_HZ) + 5 * _HARMONICS, len(_WINDOW) // 2 + len(_LOBE)


@functools.lru_cache(maxsize=8)
def _random_phases(frames: int, bins: int) -> Array:
    """Noise is made of these at set magnitudes, since Gaussian noise would add its own ripple to the spectrum."""
    return np.exp(2j * np.pi * np.random.default_rng(0).random((frames, bins)))


def excitation(pitch_hz: Floats, harmonicity: Floats, shape_db: Floats, hop: int) -> Floats:
    """Make an excitation of about unit power. Each frame's measurements hold at the middle of that frame."""
    amplitudes, magnitudes = _spectra(pitch_hz, harmonicity, shape_db, fft.rfftfreq(2 * hop, 1 / NARROW_HZ))
    phases = _random_phases(1 << len(pitch_hz).bit_length(), hop + 1)[: len(pitch_hz)]
    pieces = fft.irfft(magnitudes * phases) * np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop))
    noise = np.zeros((len(pieces) + 1, hop))
    noise[:-1] += pieces[:, :hop]
    noise[1:] += pieces[:, hop:]
    return _harmonics(pitch_hz, amplitudes, hop) + noise.ravel()[hop // 2 : -hop // 2]


@kernel
def _spectra(pitch_hz: Floats, harmonicity: Floats, shape_db: Floats, bins_hz: Floats) -> tuple[Floats, Floats]:
    """Return the amplitudes [frame, harmonic], and the noise's magnitudes [frame, bin]."""
    voiced, unvoiced = np.zeros((len(pitch_hz), _HARMONICS)), np.empty((len(pitch_hz), len(bins_hz)))
    powers = np.ones(_HARMONICS)
    for frame, hz in enumerate(pitch_hz):
        for k in range(SHAPED + 1):
            powers[k] = 10 ** (shape_db[frame, k - 1] / 10) if k else 0.01
        for k in range(_HARMONICS):
            voiced[frame, k] = powers[k] * harmonicity[frame, _band(k * hz)] * hz * (k * hz < NARROW_HZ / 2)
        for n, bin_hz in enumerate(bins_hz):
            unvoiced[frame, n] = powers[int(np.rint(bin_hz / hz))] * (1 - harmonicity[frame, _band(bin_hz)])
    return np.sqrt(4 * voiced / NARROW_HZ), np.sqrt(2 * (len(bins_hz) - 1) * unvoiced)


@kernel
def _harmonics(pitch_hz: Floats, amplitudes: Floats, hop: int) -> Floats:
    """Sum the harmonics for 16 samples at a time. Half a hop must be a multiple of that."""
    out, phase = np.zeros(len(pitch_hz) * hop), 0.0
    shares, cosines, counts, sounding = np.empty(16), np.empty(16), np.empty(16), amplitudes.sum(axis=1) > 0
    for start in range(0, len(out), 16):
        before = max(start - hop // 2, 0) // hop
        after = min(before + 1, len(pitch_hz) - 1)
        for n in range(16):
            shares[n] = max((start + n + 0.5) / hop - 0.5, 0.0) - before
            hz = pitch_hz[before] + shares[n] * (pitch_hz[after] - pitch_hz[before])
            phase += 2 * np.pi * hz / NARROW_HZ
            cosines[n], counts[n] = phase, NARROW_HZ / 2 / hz
        if not (sounding[before] or sounding[after]):
            continue
        for n in range(16):
            cosines[n] = np.cos(cosines[n])
        share, first, count = load_block(shares, 0, 16), load_block(cosines, 0, 16), load_block(counts, 0, 16)
        lower, cosine, total = like(first, 1.0), first, like(first, 0.0)
        for k in range(1, int(max(counts[0], counts[-1])) + 1):
            amplitude = amplitudes[before, k] + share * (amplitudes[after, k] - amplitudes[before, k])
            total = total + if_less(count, k, 0.0, amplitude * cosine)
            lower, cosine = cosine, 2.0 * first * cosine - lower
        store_block(out, start // 16, total)
    return out


def excitation_cost(hop: int) -> int:
    """Count the operations that `excitation` takes for a frame at the lowest pitch, which has the most harmonics."""
    return hop * (3 * (_HARMONICS - 2) + 4) + 4 * _HARMONICS + fft_operations(_SIZE) + 6 * hop + 2 * hop
