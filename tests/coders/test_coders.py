import copy
import io

import numpy as np
import pytest
import soundfile
from scipy.signal import firwin, lfilter, resample_poly

from chipsim import ChipsimError
from chipsim.coders import harmonics, lsf
from chipsim.coders.acelp import excitation, pulses
from chipsim.coders.acelp.coder import HIGH_PASS
from chipsim.coders.acelp.post_filter import post_filtered
from chipsim.coders.adpcm import ImaAdpcm
from chipsim.coders.distortion import spectral_distortions_db
from chipsim.coders.interface import CodedStore, resampled
from chipsim.coders.pcm import MuLaw
from chipsim.coders.registry import CODERS
from chipsim.dsp.vectors import first_least
from chipsim.stimuli.words import VOCABULARY, synthesise
from tools.coder_peers import AMR_LIBRARY, Amr, praat_pitch, vowel

BITS_IN_20_MS = {"mulaw8": 2560, "mulaw4": 1280, "adpcm": 1280, "pcm-8k": 1280, "acelp": 244, "hnm": 80}


@pytest.fixture(scope="module")
def coders():
    lessons = [synthesise(word, voice, 0, 8000) for voice in range(4) for word in VOCABULARY]
    built = {name: build(16_000) for name, build in CODERS.items()}
    for coder in built.values():
        coder.train(lessons, np.random.default_rng(0))
    return built


@pytest.fixture(scope="module")
def speech():
    return np.concatenate([synthesise(word, 7 + n, 0, 8000) for n, word in enumerate(VOCABULARY[:6])])


def through(coder, samples):
    return coder.decode(coder.encode(samples))[: len(samples)]


def snr_db(signal, copy):
    return 10 * np.log10(np.sum(signal**2) / np.sum((signal - copy) ** 2))


def distortion_db(coder, samples):
    return spectral_distortions_db(samples, through(coder, samples), 8000).mean()


@pytest.mark.parametrize("name", CODERS)
def test_a_word_is_its_bits_alone(coders, speech, name):
    coder, decoder = coders[name], copy.deepcopy(coders[name])
    second = speech[: coder.sample_hz]
    bits = coder.encode(second)
    assert len(bits) == coder.bits_per_s == 50 * BITS_IN_20_MS[name] == CodedStore(coder, 16_000).bits(16_000)
    assert set(bits.tolist()) == {0, 1}
    assert np.array_equal(decoder.decode(bits), through(coder, second))
    assert np.array_equal(decoder.decode(bits), coder.replayed(second))
    with pytest.raises(ChipsimError, match="no whole number of frames"):
        coder.decode(bits[1:])


@pytest.mark.parametrize("name", CODERS)
def test_any_input_and_any_bits_give_finite_samples(coders, name):
    coder, rng = coders[name], np.random.default_rng(0)
    for sample_hz in (8000, 12_800, 16_000):
        for odd in ([], [0.5], np.ones(999), np.sign(np.sin(np.arange(2000) / 3)), np.eye(1, 700, 300)[0]):
            replayed = CodedStore(coder, sample_hz).process(np.array(odd, float))
            assert replayed.shape == np.shape(odd) and np.all(np.abs(replayed) < 8)
    assert np.abs(through(coder, np.zeros(1600))).max() < 1e-3
    for bits in (rng.integers(2, size=100 * coder.frame_bits), np.ones(100 * coder.frame_bits, int)):
        assert np.isfinite(coder.decode(bits)).all()


@pytest.mark.parametrize("name", ["acelp", "hnm"])
def test_nothing_is_heard_sooner_than_the_stated_delay(coders, speech, name):
    coder = coders[name]
    for end in (2400, 3200):
        settled = end + 160 - round(coder.cost.delay_s * 8000)  # a frame's first sample waits for the whole delay
        assert through(coder, speech[:end])[:settled] == pytest.approx(through(coder, speech)[:settled], abs=1e-9)


@pytest.mark.parametrize(("up", "down"), [(1, 2), (2, 1), (5, 8), (8, 5), (80, 441), (441, 80)])
def test_resampling_is_scipys(up, down):
    taps = firwin(32 * max(up, down) + 1, 1 / max(up, down), window=("kaiser", 6))
    for length in (1, 79, 80, 1001):
        noise = np.random.default_rng(length).standard_normal(length)
        expected = resample_poly(noise, up, down, window=taps)
        assert resampled(noise, 100 * down, 100 * up) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("count", [1, 7, 8, 9, 64])
def test_the_first_of_equal_leasts_is_found(count):
    for values in np.random.default_rng(0).integers(5, size=(50, count)):
        assert first_least(np.append(values, [np.inf] * 7), count) == values.argmin()


def test_mu_law_has_the_textbook_snr():
    # 6.02 B + 4.77 - 20 log10 ln(1 + µ), for a signal well above the law's linear part.
    tone = 0.8 * np.sin(np.arange(8000))
    assert snr_db(tone, through(MuLaw(8, 8000), tone)) == pytest.approx(38.1, abs=1)


@pytest.mark.parametrize("bits", [4, 8])
def test_mu_law_treats_both_signs_alike_and_reaches_full_scale(bits):
    ramp = np.linspace(0, 1, 1000)
    replayed = through(MuLaw(bits, 8000), ramp)
    assert np.array_equal(through(MuLaw(bits, 8000), -ramp), -replayed)
    assert (replayed[0], replayed[-1]) == pytest.approx((0, 1))


@pytest.mark.parametrize("gain", [0.01, 1, 100])  # the last is clipped, and so meets the limits of the state
def test_adpcm_gives_the_samples_of_libsndfile(speech, gain):
    # A WAV file's block starts from its first sample, so a zero there is our reset. At this rate a block holds 4,089.
    pcm = np.rint(np.append(0, gain * speech[1000:5000]) * 2**15).clip(-(2**15), 2**15 - 1).astype(np.int16)
    file = io.BytesIO()
    soundfile.write(file, pcm, 48_000, "IMA_ADPCM", format="WAV")
    expected = soundfile.read(io.BytesIO(file.getvalue()))[0][1 : len(pcm)]
    assert expected.any() and np.array_equal(through(ImaAdpcm(16_000), pcm[1:] / 2**15), expected)


def test_distortion_of_a_gain_is_that_gain(speech):
    assert spectral_distortions_db(speech, 2 * speech, 8000) == pytest.approx(6.02, abs=0.01)


def test_acelp_follows_the_waveform_at_any_level(coders, speech):
    plain = copy.copy(coders["acelp"])
    plain.post_filter = False
    for gain in (1, 0.01):
        assert snr_db(lfilter(*HIGH_PASS, gain * speech), through(plain, gain * speech)) > 15


@pytest.mark.skipif(not AMR_LIBRARY, reason="needs libopencore-amrnb0")
def test_acelp_distorts_about_as_much_as_amr(coders, speech):
    assert len(Amr().encode(speech)) == len(coders["acelp"].encode(speech))
    assert distortion_db(coders["acelp"], speech) < distortion_db(Amr(), speech) + 0.5 < 4


def test_the_search_finds_the_pulses_that_made_its_target():
    rng = np.random.default_rng(0)
    for _ in range(20):
        code = np.zeros(40)
        for track in range(5):
            code[track + 5 * rng.choice(8, 2, replace=False)] = rng.choice([-1, 1], 2)
        response, fields = 0.3 ** np.arange(40), np.zeros(excitation.FIELDS, np.int64)
        pulses.search(np.convolve(code, response)[:40], response, fields)
        assert np.array_equal(excitation.code_vector(fields), code)


@pytest.mark.parametrize("lag", [105, 200, 243, 567, 858])
def test_a_lag_delays_the_past_by_its_sixths(lag):
    at, tone = excitation.PAST, np.sin(0.7 * np.arange(excitation.PAST + 40))
    excitation.repeat_past(tone, at, lag)
    assert tone[at : at + 7] == pytest.approx(np.sin(0.7 * (np.arange(at, at + 7) - lag / 6)), abs=0.01)


def test_the_post_filter_is_that_of_the_equations_and_keeps_the_level():
    a = lsf.to_predictors(np.array([[0.3, 0.4, 0.7, 0.8, 1.3, 1.4, 2.0, 2.1, 2.3, 2.4]]))[0]
    speech = lfilter([1], a, np.random.default_rng(0).standard_normal(4000))
    zeros, poles = a * 0.7 ** np.arange(11), a * 0.75 ** np.arange(11)
    h = lfilter(zeros, poles, np.eye(22)[0])
    expected = lfilter(np.convolve(zeros, [1, -0.8 * (h[1:] @ h[:-1]) / (h @ h)]), poles, speech)
    filtered = post_filtered(speech, np.tile(a, (100, 1)))
    assert snr_db(expected * speech.std() / expected.std(), filtered) > snr_db(speech, filtered) + 6


@pytest.mark.parametrize("share", [0.0, 0.5, 1.0])
def test_harmonicity_is_the_harmonics_share_of_the_power(share):
    pitch_hz = np.full(60, 190.0)
    made = harmonics.excitation(pitch_hz, np.full((60, 5), share), np.zeros((60, 8)), 160)
    tones = sum(np.cos(2 * np.pi * 190 * k * np.arange(9600) / 8000 + k**2) for k in range(1, 21)) / np.sqrt(10)
    mixed = np.sqrt(share) * tones + np.sqrt(1 - share) * np.random.default_rng(0).standard_normal(9600)
    for signal in (made, mixed):
        assert signal.var() == pytest.approx(1, abs=0.1)
        assert harmonics.measure(signal, pitch_hz, 160)[0][2:-2].mean() == pytest.approx(share, abs=0.1)


def test_hnm_keeps_pitch_level_and_envelope(coders, speech):
    for hz in (90, 160, 280):
        voice, true_hz = vowel(hz, 40)
        replayed = through(coders["hnm"], voice)
        assert praat_pitch(replayed).hz[4:-4] == pytest.approx(true_hz[4:-4], rel=0.03)
        assert 20 * np.log10(replayed.std() / voice.std()) == pytest.approx(0, abs=0.5)
    noise = 0.1 * np.random.default_rng(0).standard_normal(8000)
    assert np.isnan(praat_pitch(through(coders["hnm"], noise)).hz).mean() > 0.9
    assert distortion_db(coders["hnm"], speech) < 4
