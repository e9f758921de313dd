import numpy as np
import pytest
from numpy.random import default_rng

from chipsim.errors import ChipsimError
from chipsim.stimuli.signals import add_noise, noise
from tools.tones import sweep, tone

HZ = 16000


def test_a_tone_starts_at_phase_0():
    assert tone(4000, 4 / HZ, HZ, 0.5) == pytest.approx([0, 0.5, 0, -0.5])


def test_a_sweep_spends_the_same_time_in_each_octave():
    seconds = sweep(100, 1600, 4, HZ, 0.5).reshape(4, HZ)
    cycles = np.count_nonzero(np.diff(seconds > 0), axis=1) / 2
    assert cycles == pytest.approx(np.array([100, 200, 400, 800]) / np.log(2), abs=1)


@pytest.mark.parametrize("slope_db", [0, -3, 6])
def test_noise_level_and_slope(slope_db):
    samples = noise(4, HZ, 0.1, default_rng(0), slope_db)
    power = np.abs(np.fft.rfft(samples)) ** 2
    assert np.sqrt(np.mean(samples**2)) == pytest.approx(0.1)
    rise_db = 10 * np.log10(power[16000:32000].mean() / power[2000:4000].mean())
    assert rise_db == pytest.approx(3 * slope_db, abs=0.4)


@pytest.mark.parametrize("noise_s", [0.1, 10])
@pytest.mark.parametrize("margin", [0, 256 * 50])
def test_the_snr_ignores_silence_around_the_word(noise_s, margin):
    speech = np.pad(tone(500, 0.512, HZ, 0.2 * np.sqrt(2)), margin)
    source = 0.3 + noise(noise_s, HZ, 0.1, default_rng(0))
    added = add_noise(speech, source, 20, default_rng(1)) - speech
    assert added.std() == pytest.approx(0.02)
    assert added[-1000:].std() == pytest.approx(0.02, rel=0.1)
    assert np.array_equal(added, add_noise(speech, source, 20, default_rng(1)) - speech)
    assert not np.array_equal(added, add_noise(speech, source, 20, default_rng(2)) - speech)


@pytest.mark.parametrize(
    "make",
    [
        lambda: noise(-1, HZ, 1, default_rng(0)),
        lambda: noise(1e9, HZ, 1, default_rng(0)),
        lambda: noise(np.nan, HZ, 1, default_rng(0)),
        lambda: noise(1, HZ, 1, default_rng(0), np.nan),
        lambda: add_noise(np.ones(9), np.zeros(9), 0, default_rng(0)),
        lambda: add_noise(np.ones(9), np.zeros(0), 0, default_rng(0)),
        lambda: add_noise(np.ones(9), np.arange(9.0), np.nan, default_rng(0)),
    ],
)
def test_refusals(make):
    with pytest.raises(ChipsimError):
        make()
