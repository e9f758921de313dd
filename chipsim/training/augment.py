"""Copies of a recording at another speed, tilt and level, perhaps in a room and in synthetic noise."""

import functools

import numpy as np

from chipsim.numeric.arrays import Floats

_NOISES, _NOISE_S = 24, 4.096
_IN_A_ROOM, _IN_NOISE, _STARTS_LATE = 0.3, 0.65, 0.5  # shares of the copies; the last, of the noisy ones
_SNR_DB = (12, 45)  # against the loudest 20 ms


@functools.lru_cache(maxsize=2)
def noise_bank(seed: int, sample_hz: int) -> Floats:
    """Noises of unit RMS with a random slope and broad bumps; every third also has ringing clicks."""
    rng, length = np.random.default_rng([seed, sample_hz]), round(_NOISE_S * sample_hz / 2) * 2
    octave = np.log2(np.maximum(np.fft.rfftfreq(length, 1 / sample_hz), 100) / 100)
    times_s = np.arange(round(0.15 * sample_hz)) / sample_hz
    bank = np.empty((_NOISES, length), np.float32)
    for index, row in enumerate(bank):
        shape_db = rng.uniform(-6, 1) * octave + np.interp(octave, np.linspace(0, 6.4, 9), rng.normal(0, 4, 9))
        noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(length)) * 10 ** (shape_db / 20))
        row[:] = noise / noise.std()
        for start in rng.integers(length - len(times_s), size=6 * (index % 3 == 0)):
            ring = np.sin(2 * np.pi * rng.uniform(500, 6000, (4, 1)) * times_s).sum(axis=0)
            row[start : start + len(ring)] += rng.uniform(1, 6) * ring * np.exp(-times_s / rng.uniform(0.005, 0.04))
    return bank


def _rms(samples: Floats, block: int) -> Floats:
    blocks = np.pad(samples, (0, -len(samples) % block)).reshape(-1, block)
    return np.sqrt(np.square(blocks).mean(axis=1)) + 1e-9


def augment(samples: Floats, sample_hz: int, rng: np.random.Generator, noises: Floats) -> Floats:
    import soxr
    from scipy.signal import fftconvolve

    short, long = sample_hz // 200, sample_hz // 50
    samples = np.pad(samples.astype(np.float32), (0, max(0, long - len(samples))))
    copy = soxr.resample(samples, sample_hz * np.exp(rng.uniform(-0.15, 0.15)), sample_hz, "LQ")
    copy[1:] -= rng.uniform(-0.6, 0.6) * copy[:-1]
    if rng.random() < _IN_A_ROOM:
        decay = np.exp(-6.9 * np.arange(sample_hz // 4) / (rng.uniform(0.1, 0.7) * sample_hz))
        room = rng.standard_normal(len(decay)) * decay
        room *= 10 ** (rng.uniform(-18, 3) / 20) / np.sqrt(np.square(room).sum())
        room[0] = 1
        copy = fftconvolve(copy, room.astype(np.float32))
    loudest = float(_rms(samples, long).max()) * 10 ** (rng.uniform(-10, 5) / 20)
    copy *= loudest / float(_rms(copy, long).max())
    if rng.random() < _IN_NOISE:
        level = loudest * 10 ** (-rng.uniform(*_SNR_DB) / 20)
        if rng.random() < _STARTS_LATE:
            # Once the chip's floor has settled, a recording starts only where the word rises out of the noise.
            onset = int(np.argmax(_rms(copy, short) > level * 10 ** (rng.uniform(6, 12) / 20)))
            copy = np.pad(copy[short * onset :], (0, sample_hz // 10))
        noise = np.roll(noises[rng.integers(len(noises))], rng.integers(noises.shape[1]))
        copy += np.resize(noise, len(copy)) * level
    return copy.astype(np.float64)
