import numpy as np
import pytest
from scipy.signal import lfilter

from chipsim.coders import lsf
from chipsim.coders.filters import all_pole, all_zero, centred_frames
from chipsim.stimuli.words import VOCABULARY, synthesise


def predictors(count, order=10):
    rng = np.random.default_rng(0)
    poles = rng.uniform(0.3, 0.995, (count, order // 2)) * np.exp(1j * rng.uniform(0.05, 3.1, (count, order // 2)))
    return np.array([np.poly([*row, *row.conj()]).real for row in poles])


def are_stable(lsfs):
    return all(np.abs(np.roots(a)).max() < 1 for a in lsf.to_predictors(lsfs))


@pytest.mark.parametrize("order", [4, 10, 12])
def test_lsfs_are_the_roots_of_p_and_q_and_lead_back(order):
    given = predictors(40, order)
    lsfs = lsf.from_predictors(given)
    for a, found in zip(np.pad(given, ((0, 0), (0, 1))), lsfs, strict=True):
        angles = np.angle([*np.roots(a + a[::-1]), *np.roots(a - a[::-1])])
        assert found == pytest.approx(np.sort(angles[(angles > 1e-6) & (angles < np.pi - 1e-6)]), abs=1e-7)
    assert lsf.to_predictors(lsfs) == pytest.approx(given, abs=1e-8)


def test_a_flat_spectrum_has_even_lsfs():
    assert lsf.from_predictors(np.eye(1, 11))[0] == pytest.approx(np.pi * np.arange(1, 11) / 11)


def test_interpolation_is_linear_and_stable():
    lsfs = lsf.from_predictors(predictors(20))
    between = lsf.interpolated(lsfs, (0.5, 1.0))
    assert between[1::2] == pytest.approx(lsfs)
    assert between[2::2] == pytest.approx((lsfs[1:] + lsfs[:-1]) / 2)
    assert are_stable(between)


def test_any_values_are_made_stable_and_good_ones_are_left():
    assert are_stable(lsf.stable(np.random.default_rng(0).uniform(-0.5, 3.6, (100, 10))))
    assert lsf.stable(lsf.FLAT[np.newaxis])[0] == pytest.approx(lsf.FLAT)


@pytest.mark.parametrize("sets", [1, 2])
def test_more_bits_quantise_closer_and_any_indices_are_stable(sets):
    def of_voice(voice):
        speech = np.concatenate([synthesise(word, voice, 0, 8000) for word in VOCABULARY[:5]])
        return lsf.analysed(centred_frames(speech, 240, 80)[:300], np.hamming(240))

    lessons, test, errors_hz = [of_voice(voice) for voice in range(4)], of_voice(5), []
    for bits in (2, 6):
        quantiser = lsf.SplitQuantiser(sets, [bits] * 5)
        quantiser.train(lessons, np.random.default_rng(0))
        errors_hz.append(np.abs(quantiser.lsfs(quantiser.indices(test)) - test).mean() * 8000 / 2 / np.pi)
        assert are_stable(quantiser.lsfs(np.random.default_rng(0).integers(2**bits, size=(50, 5))))
    # Four more bits halve the error of four values, and quarter that of two.
    assert errors_hz[1] < 0.6 * errors_hz[0] / (3 - sets)


def test_the_filters_are_scipys_and_undo_each_other():
    noise, changing = np.random.default_rng(0).standard_normal(200), predictors(5)
    assert all_pole(noise, changing[:1]) == pytest.approx(lfilter([1], changing[0], noise))
    assert all_zero(noise, changing)[80:120] == pytest.approx(lfilter(changing[2], [1], noise)[80:120])
    assert all_zero(all_pole(noise, changing), changing) == pytest.approx(noise, abs=1e-6)
