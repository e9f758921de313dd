"""From a word's samples to its features."""

import numpy as np
from scipy.signal import sosfilt

from chipsim.reference import filters
from chipsim.reference.filters import Floats
from chipsim.reference.listen import envelope
from chipsim.spec.model import Spec


def scf(samples: Floats, band: int, spec: Spec) -> Floats:
    """One pass: hold, filter at the divided clock, rectify, and average over each sample's cycles."""
    sos = filters.band_passes(spec)[band]
    if spec.scf.model != "clocked":
        return np.abs(sosfilt(sos, samples))
    sample_cycles, divider = spec.sample_cycles // spec.speedups[band], spec.dividers[band]
    ticks = np.arange(0, len(samples) * sample_cycles, divider)
    held = np.abs(sosfilt(sos, samples[ticks // sample_cycles]))
    # The held output's integral is a straight line between ticks.
    integral = np.append(0, np.cumsum(held)) * divider
    edges = np.arange(len(samples) + 1) * sample_cycles
    return np.diff(np.interp(edges, np.append(ticks, ticks[-1] + divider), integral)) / sample_cycles


def normalise(bands: Floats, wide: Floats, peak: float, spec: Spec) -> Floats:
    divisor = wide if spec.compressor.divisor == "frame" else np.full(len(wide), peak)
    return bands.clip(0) / divisor.clip(10 ** (spec.endpoint.reference_dbfs / 20))[:, np.newaxis]


def compress(ratios: Floats, spec: Spec) -> Floats:
    keys = spec.compressor
    if keys.curve:
        return np.interp(ratios, *np.transpose(keys.curve))
    return np.minimum(20 * np.log10(ratios + 10 ** (keys.bias_db / 20)), keys.top_db)


def downsample(levels_db: Floats, spec: Spec) -> Floats:
    samples, frames = len(levels_db), spec.downsampler.frames
    steps = np.arange(frames)
    if spec.downsampler.method == "nearest":
        return levels_db[(2 * steps * (samples - 1) + frames - 1) // (2 * (frames - 1))]
    times = steps * (samples - 1) / (frames - 1)
    return np.transpose([np.interp(times, np.arange(samples), band) for band in levels_db.T])


def in_lsb(levels_db: Floats, spec: Spec) -> Floats:
    """On the VQ memory's scale, unrounded."""
    span = [spec.compressor.bias_db, spec.compressor.top_db]
    return np.interp(levels_db, span, [0, 2**spec.vq_memory.bits - 1])


def envelopes(samples: Floats, spec: Spec) -> tuple[Floats, Floats]:
    """[frame, band], and the wide-band one."""
    replay = np.pad(samples, (0, spec.downsampler.flush_frames * spec.frame_samples))
    bands = np.transpose([envelope(scf(replay, band, spec), spec) for band in range(spec.bands)])
    return bands, envelope(replay, spec)


def from_envelopes(bands: Floats, wide: Floats, peak: float, spec: Spec) -> Floats:
    return in_lsb(downsample(compress(normalise(bands, wide, peak, spec), spec), spec), spec)


def features(samples: Floats, spec: Spec, peak: float = 0.0) -> Floats:
    return from_envelopes(*envelopes(samples, spec), peak, spec)
