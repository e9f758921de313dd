"""Expected values are from Miyakawa (2003), unless SciPy or plain integers give them."""

import numpy as np
import pytest
import scipy.fft
from scipy.signal import lfilter
from scipy.signal.windows import hamming

from chipsim.rivals.mfcc.fixed_point import fft, fixed_cepstra, log2_q3, magnitude, twiddles_q15
from chipsim.rivals.mfcc.front_end import float_cepstra, frames_of, tables
from chipsim.rivals.mfcc.partitions import PUBLISHED, mean_correlation, merged, seeded
from chipsim.rivals.registry import build
from tests.rivals.words import corpus

WORDS, LABELS = corpus(2)


def test_the_magnitudes_coefficients_and_worst_error():
    radius = 10**8
    alpha = magnitude(radius, 0) / radius
    assert (alpha, magnitude(-radius, radius) / radius - alpha) == pytest.approx((0.9475, 0.3925), abs=2e-5)
    points = radius * np.exp(1j * np.linspace(0, 2 * np.pi, 4001))
    errors = np.array([magnitude(int(z.real), int(z.imag)) / radius - 1 for z in points])
    assert abs(errors).max() == pytest.approx(0.0525, abs=5e-5)
    assert abs(errors.mean()) < 1e-3


@pytest.mark.parametrize(("value", "expected"), [(50, 44), (1, 0), (3, 12), (8, 24), (2**31 - 1, 247)])
def test_the_logarithm_in_q3(value, expected):
    assert log2_q3(value) == expected


@pytest.mark.parametrize("peak", [100, 2**24])
def test_the_integer_fft_is_scipys(peak):
    real = np.random.default_rng(0).integers(-peak, peak, 256).astype(np.int32)
    expected, imaginary = scipy.fft.fft(real) / 256, np.zeros_like(real)
    fft(real, imaginary, twiddles_q15(256))
    assert abs(real + 1j * imaginary - expected).max() < 3 + peak / 2**16


def test_the_float_twin_follows_section_2_1():
    frames = frames_of(WORDS[0], 16000)
    assert frames.shape == ((len(WORDS[0].samples) - 410) // 80 + 1, 410)
    spectrum = scipy.fft.rfft(lfilter([1, -0.97], [1], frames) * hamming(410), 512) / 2
    expected = scipy.fft.dct(np.log(abs(spectrum) ** 2 @ tables(16000).mel.T), norm="ortho")[:, :14]
    assert float_cepstra(frames, 16000) == pytest.approx(expected)


def test_mel_filters_are_even_in_mel():
    mel = tables(16000).mel
    centres_hz = mel @ scipy.fft.rfftfreq(512, 1 / 16000) / mel.sum(axis=1)
    assert 2595 * np.log10(1 + centres_hz / 700) == pytest.approx(np.arange(1, 41) * 2840 / 41, abs=6)


def plain_integer_cepstra(frame, t):
    """The stated formats in Python's unbounded integers, checking that each value fits 32 bits."""

    def word(value):
        assert -(2**31) <= value < 2**31
        return value

    def transform(x):
        if len(x) == 1:
            return x
        low, high = [], []
        for k, ((a, b), (c, d)) in enumerate(zip(transform(x[::2]), transform(x[1::2]), strict=True)):
            turn = 2**15 * np.exp(-2j * np.pi * k / len(x))
            cos, sin = round(turn.real), round(turn.imag)
            for out, sign in ((low, 1), (high, -1)):
                pair = (a * 2**15 + sign * (c * cos - d * sin), b * 2**15 + sign * (c * sin + d * cos))
                out.append([word((value + 2**15) // 2**16) for value in pair])
        return low + high

    x = [
        word((256 * a - 248 * b) * round(256 * w) // 256) for a, b, w in zip(frame, [0, *frame], t.window, strict=False)
    ]
    spectrum = transform([(value, 0) for value in x + [0] * (t.fft_size - len(x))])
    sizes = [(31048 * max(map(abs, z)) + 12861 * min(map(abs, z))) // 2**15 for z in spectrum]
    logs = []
    for taps in t.mel:
        terms = [size * round(256 * tap**0.5) // 256 for size, tap in zip(sizes, taps, strict=False)]
        shift = max(max(terms).bit_length() - 12, 0)
        digits = f"{word(sum((term >> shift) ** 2 for term in terms)) or 1:b}"
        logs.append(2839 * (8 * (len(digits) - 1 + 2 * shift) + int((digits + "000")[1:4], 2)))
    return [
        word(sum(log * round(2**15 * cos) // 2**14 for log, cos in zip(logs, row, strict=True))) // 256
        for row in t.cosines
    ]


@pytest.mark.parametrize("sample_hz", [8000, 16000])
def test_the_fixed_front_end_bit_for_bit_from_silence_to_full_scale(sample_hz):
    t, rng = tables(sample_hz), np.random.default_rng(0)
    noises = [rng.integers(-peak, peak + 1, len(t.window)) for peak in (0, 2, 300, 32767)]
    frames = np.array([*noises, np.resize([32767, -32768], len(t.window))])
    expected = [plain_integer_cepstra(frame, t) for frame in frames.tolist()]
    assert (256 * fixed_cepstra(frames, sample_hz)).tolist() == expected


@pytest.mark.parametrize("gain", [0.05, 4])
def test_the_fixed_front_end_stays_near_its_twin(gain):
    frames = np.round(gain * frames_of(WORDS[0], 8000))
    errors = fixed_cepstra(frames, 8000) - float_cepstra(frames, 8000)
    # The logarithm reads low by 0.08 on average, which the DCT gathers into c0 times the root of 40.
    # Rounding down takes a little more from a quiet word.
    assert -1 < errors[:, 0].mean() < -0.4
    assert 10 / np.log(10) * errors[:, 1:].std() < 0.5  # dB of filter energy, as the DCT is orthonormal


TABLE_4_1 = np.array(
    [
        [1, 0.6, 0.4, 0.3, 0.1],
        [0.6, 1, 0.4, 0.2, 0.4],
        [0.4, 0.4, 1, 0.1, 0.2],
        [0.3, 0.2, 0.1, 1, 0.8],
        [0.1, 0.4, 0.2, 0.8, 1],
    ]
)


def test_merging_follows_table_4_1():
    assert merged(TABLE_4_1, 4) == [[0], [1], [2], [3, 4]]
    assert merged(TABLE_4_1, 3) == [[0, 1], [2], [3, 4]]
    means = [mean_correlation(TABLE_4_1, group) for group in ([0, 1, 2], [0, 1, 3, 4], [2, 3, 4])]
    assert means == pytest.approx([0.467, 0.4, 0.367], abs=5e-4)


def test_seeding_starts_from_the_least_correlated():
    assert seeded(TABLE_4_1, 2) == [[0, 1, 2], [3, 4]]
    assert seeded(TABLE_4_1, 3) == [[0, 1], [2], [3, 4]]


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_partition_spends_its_bits_and_pays_for_its_trees(name):
    partition = PUBLISHED[name]
    assert sorted(n for part in partition for n in part) == list(range(14))
    rival = build("mfcc", {"quantiser": "vector", "partition": name, "frame_bits": 17, "codewords": 2})
    rival.train(WORDS, LABELS)
    assert sum(rival._code.allocation) == 17
    trees = sum(len(part) * (2 * 2**bits - 2) for part, bits in zip(partition, rival._code.allocation, strict=True))
    assert rival.memory_bits == 3 * 4 * 2 * 14 * 8 + 16 * trees
