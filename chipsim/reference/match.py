"""From features and the ROM's cells to scores and a word."""

from collections.abc import Mapping

import numpy as np
from scipy.spatial.distance import cdist

from chipsim.reference.filters import Floats
from chipsim.spec.model import Spec

Regions = Mapping[str, np.ndarray]


def _minifloat(cells: np.ndarray, bits: int) -> Floats:
    """As a share of the format's range."""
    exponent, fraction = np.divmod(cells / 2 ** (bits - 4), 1)
    return np.where(exponent > 0, (1 + fraction) * 2.0 ** (exponent - 1), fraction) / 2**15


def _time_costs(regions: Regions, spec: Spec, bits: int) -> Floats:
    """[word, codeword, frame]."""
    cost_range = 8 * 4.0**bits if spec.vq.distance == "l2" else 64 * 2.0**bits
    if spec.vq.method == "probability-tables":
        return _minifloat(regions["time_costs"], spec.rom.bits) * cost_range
    frames = spec.downsampler.frames
    times = regions["times"] / 2**spec.rom.bits * 2 ** np.ceil(np.log2(frames))
    gaps = np.abs(np.arange(frames) - times[..., np.newaxis])
    costs = (_minifloat(regions["time_weights"], spec.rom.bits) * cost_range / 4)[..., np.newaxis] * gaps**2
    return np.take_along_axis(costs, gaps.argmin(axis=2, keepdims=True), axis=2)[:, :, 0].clip(0, cost_range)


def layers(regions: Regions, spec: Spec) -> list[tuple[Floats, Floats]]:
    """The projection's weights [output, input] and biases, with each layer's shift folded in."""
    zero, shifts = 2 ** (spec.rom.bits - 1), regions["shifts"]
    scales = 0.5 ** (shifts @ (2.0**spec.rom.bits) ** np.arange(shifts.shape[1]))
    return [
        ((regions[f"weights_{layer}"] - zero) * scale, (regions[f"biases_{layer}"] - zero) * 128 * scale)
        for layer, scale in enumerate(scales, 1)
    ]


def project(features: Floats, regions: Regions, spec: Spec) -> Floats:
    """The vectors that the core searches: without a projection, the features themselves."""
    if not spec.projects:
        return features
    keys, full_scale = spec.projection, 2**spec.projection.bits - 1
    before = keys.context_frames // 2
    padded = np.pad(features - features.mean(axis=0), [(before, keys.context_frames), (0, 0)], mode="edge")
    starts = range(keys.stride // 2, spec.positions * keys.stride, keys.stride)
    values = np.array([padded[start : start + keys.context_frames].ravel() for start in starts])
    *hidden, (weights, biases) = layers(regions, spec)
    for hidden_weights, hidden_biases in hidden:
        values = (values @ hidden_weights.T + hidden_biases).clip(0, full_scale)
    return (values @ weights.T + biases + 2 ** (keys.bits - 1)).clip(0, full_scale)


def scores(features: Floats, regions: Regions, spec: Spec) -> Floats:
    """`features` is [position, dimension] in its own LSB; the scores are in the wider of that and the ROM's."""
    feature_bits = spec.projection.bits if spec.projects else spec.vq_memory.bits
    bits = max(feature_bits, spec.rom.bits)
    vectors = features * ((2**bits - 1) / (2**feature_bits - 1))
    codewords = regions["codewords"] * ((2**bits - 1) / (2**spec.rom.bits - 1))
    metric = "sqeuclidean" if spec.vq.distance == "l2" else "cityblock"
    distances = np.array([cdist(codebook, vectors, metric) for codebook in codewords])  # [word, codeword, frame]
    if spec.vq.method == "time-components":
        distances += _time_costs(regions, spec, bits)
    frames = np.arange(len(features))
    offsets = np.arange(spec.codebook_size)[:, np.newaxis] - frames * spec.segments // len(frames) * spec.segment_stride
    distances[:, (offsets < 0) | (offsets >= spec.vq.codewords)] = np.inf
    total = distances.min(axis=1).sum(axis=1)
    if spec.vq.method == "probability-tables":
        nearest = distances.argmin(axis=1, keepdims=True)
        total += np.take_along_axis(_time_costs(regions, spec, bits), nearest, axis=1).sum(axis=(1, 2))
    return total.clip(0, 2**spec.vq.accumulator_bits - 1) if spec.vq.accumulator_bits else total


def decide(scored: Floats, max_score: int | None, min_margin: int | None) -> int:
    """The word's index, or -1 if it is rejected."""
    best, runner_up = np.sort(np.append(scored, np.inf))[:2]
    rejected = (max_score is not None and best > max_score) or runner_up - best < (min_margin or 0)
    return -1 if rejected else int(scored.argmin())
