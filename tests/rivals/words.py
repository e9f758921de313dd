"""Made-up words: runs of noise through resonances, with a filter-bank picture to match."""

import numpy as np
from scipy.signal import lfilter

from chipsim.rivals.interface import Utterance

SAMPLE_HZ = 16000
# The first two have the same sounds, so only their order tells them apart.
WORDS_HZ = {3: (500, 1500, 2800), 5: (2800, 1500, 500), 9: (900, 2200, 900)}


def say(resonances_hz, rng, sound_samples=None):
    samples, bands_db = [], []
    for hz in resonances_hz:
        count = sound_samples or int(rng.integers(1200, 1700))
        poles = [1, -2 * 0.97 * np.cos(2 * np.pi * hz / SAMPLE_HZ), 0.97**2]
        sound = lfilter([1], poles, rng.normal(size=count))
        samples.append(0.05 * sound / sound.std())
        shape_db = -20 * abs(np.log2(np.geomspace(200, 6400, 16) / hz))
        bands_db.append(np.clip(shape_db + rng.normal(size=(count // 80, 16)), -60, 0))
    return Utterance(np.concatenate(samples), SAMPLE_HZ, np.concatenate(bands_db))


def corpus(examples, seed=0):
    rng = np.random.default_rng(seed)
    labels = np.tile(list(WORDS_HZ), examples)
    return [say(WORDS_HZ[label], rng) for label in labels], labels


def silence(samples):
    return Utterance(np.zeros(samples), SAMPLE_HZ, np.full((samples // 80, 16), -60.0))
