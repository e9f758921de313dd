"""Make noise, measure the level of speech, and mix the two. Full scale is 1."""

import math

import numpy as np

from chipsim.errors import ChipsimError
from chipsim.numeric.arrays import Bools, Floats, Ints

MAX_SAMPLES = 2**27  # 1 GiB, or 2.3 hours at 16 kHz
MAX_SNR_DB = 200.0
MAX_SLOPE_DB_PER_OCTAVE = 24.0
SLOPE_CORNER_HZ = 20.0
ACTIVE_RANGE_DB = 20.0
ACTIVE_FRAME_SAMPLES = 256


def noise(
    seconds: float, sample_hz: float, rms: float, rng: np.random.Generator, slope_db_per_octave: float = 0.0
) -> Floats:
    """Return Gaussian noise of exactly this RMS. A slope of -3 makes it pink; below 20 Hz the spectrum is flat."""
    if not abs(slope_db_per_octave) <= MAX_SLOPE_DB_PER_OCTAVE:
        raise ChipsimError(f"a slope of {slope_db_per_octave} dB an octave is beyond ±{MAX_SLOPE_DB_PER_OCTAVE:g}")
    samples = rng.standard_normal(_count(seconds, sample_hz))
    if samples.size == 0:
        return samples
    if slope_db_per_octave:
        octaves = np.log2(np.maximum(np.fft.rfftfreq(samples.size, 1 / sample_hz) / SLOPE_CORNER_HZ, 1))
        gain = 10 ** (slope_db_per_octave * octaves / 20)
        samples = np.fft.irfft(np.fft.rfft(samples) * gain, samples.size)
    return samples * (rms / _rms(samples))


def add_noise(speech: Floats, noise: Floats, snr_db: float, rng: np.random.Generator) -> Floats:
    """Add a random stretch of `noise`, looped if it is short, over the whole clip. Nothing is clipped.

    The speech level is the RMS of its active part: the frames of 256 samples within 20 dB of the
    loudest, so the silence around a word does not change it. The noise level is the stretch's RMS.
    Neither level counts a DC offset.
    """
    if not abs(snr_db) <= MAX_SNR_DB:
        raise ChipsimError(f"an SNR of {snr_db} dB is beyond ±{MAX_SNR_DB:g} dB")
    if noise.size == 0:
        raise ChipsimError("the noise holds no samples")
    if speech.size == 0:
        return np.zeros(0)
    spare = noise.size - speech.size
    start = rng.integers(spare + 1 if spare >= 0 else noise.size)
    stretch = noise[(start + np.arange(speech.size)) % noise.size]
    if np.ptp(stretch) == 0:
        raise ChipsimError("the noise is silent for the length of a clip, so no gain gives the SNR")
    stretch = stretch - stretch.mean()
    return speech + stretch * (active_rms(speech) / _rms(stretch) * 10 ** (-snr_db / 20))


def active_rms(speech: Floats) -> float:
    """Return the RMS of the frames within 20 dB of the loudest, which silence around a word does not change."""
    starts, energy, active = _active_frames(speech)
    return math.sqrt(energy[active].sum() / np.diff(starts, append=speech.size)[active].sum())


def _active_frames(speech: Floats) -> tuple[Ints, Floats, Bools]:
    starts = np.arange(0, speech.size, ACTIVE_FRAME_SAMPLES)
    energy = np.add.reduceat((speech - speech.mean()) ** 2, starts)
    return starts, energy, energy >= energy.max() * 10 ** (-ACTIVE_RANGE_DB / 10)


def _rms(samples: Floats) -> float:
    return math.sqrt(np.mean(samples**2))


def _count(seconds: float, sample_hz: float) -> int:
    if not (sample_hz > 0 and 0 <= seconds * sample_hz <= MAX_SAMPLES):
        raise ChipsimError(f"a signal of {seconds} s at {sample_hz} Hz is outside 0 to {MAX_SAMPLES:,} samples")
    return round(seconds * sample_hz)


def sounding_span(speech: Floats) -> slice:
    """Return the samples from the first to the last frame that `active_rms` counts."""
    starts, _, active = _active_frames(speech)
    first, last = starts[active][[0, -1]].tolist()
    return slice(first, last + ACTIVE_FRAME_SAMPLES)
