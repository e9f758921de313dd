import numpy as np
import pytest

from chipsim.errors import ChipsimError
from chipsim.stimuli.words import VOCABULARY, synthesise

HZ = 16000
MARGIN = 2400


def test_only_the_same_arguments_give_the_same_samples():
    first, again, *others = (
        synthesise("yes", voice, take, HZ).tobytes() for voice, take in ((0, 0), (0, 0), (0, 1), (1, 0))
    )
    assert first == again and first not in others


@pytest.mark.parametrize("word", VOCABULARY)
def test_a_word_is_one_burst_between_quiet_margins(word):
    for voice in range(6):
        samples = synthesise(word, voice, voice, HZ)
        spoken = samples[MARGIN:-MARGIN]
        assert 0.38 < len(spoken) / HZ < 0.62
        assert 0.3 < np.abs(spoken).max() < 0.6
        assert np.abs(np.concatenate([samples[:MARGIN], samples[-MARGIN:]])).max() < 1e-3
        assert np.convolve(np.abs(spoken), np.ones(160) / 160, "valid")[160:-160].min() > 10 ** (-46 / 20)


@pytest.mark.parametrize("hz", [8000, 16000, 44100])
def test_words_differ_more_than_voices(hz):
    def shape(word, voice):
        parts = np.array_split(synthesise(word, voice, 0, hz)[int(0.15 * hz) : -int(0.15 * hz)], 6)
        power = np.abs([np.fft.rfft(part * np.hanning(len(part)), hz) for part in parts]) ** 2
        bands = np.log(np.add.reduceat(power[:, :4000], np.geomspace(200, 3000, 8).astype(int), axis=1))
        return (bands - bands.mean()).ravel()

    templates = np.array([np.mean([shape(word, voice) for voice in range(3)], axis=0) for word in VOCABULARY])
    for voice in (3, 4):
        nearest = [np.abs(templates - shape(word, voice)).sum(axis=1).argmin() for word in VOCABULARY]
        assert nearest == list(range(len(VOCABULARY)))


@pytest.mark.parametrize("arguments", [("yess", 0, 0, HZ), ("yes", -1, 0, HZ), ("yes", 0, 0, 10)])
def test_refusals(arguments):
    with pytest.raises(ChipsimError):
        synthesise(*arguments)
