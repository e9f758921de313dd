"""Words in one continuous stream over noise, as the chip would meet them in a room."""

from collections.abc import Sequence

import numpy as np

import chipsim
from chipsim.numeric.arrays import Floats
from chipsim.stimuli.signals import active_rms
from chipsim.studies.clips import Clip

SLOT_S, LEAD_S = 3, 6


def stream_accuracy(rom: chipsim.Rom, clips: Sequence[Clip], noise: Floats, below_db: float = 30) -> tuple[float, int]:
    """The share of slots whose first word is right, and the count of all other words that the chip said.

    The words come in shuffled order, each at its own level. The noise lies `below_db` under their mean power.
    """
    rate_hz = rom.spec.clock.sample_hz
    clips = [clips[index] for index in np.random.default_rng(0).permutation(len(clips)).tolist()]
    words = [clip.whole(rate_hz) for clip in clips]
    noise = noise * np.sqrt(np.mean([active_rms(word) ** 2 for word in words])) / noise.std() / 10 ** (below_db / 20)
    chip, slot = chipsim.Chip(rom), SLOT_S * rate_hz
    said = chip.feed(np.resize(noise, LEAD_S * rate_hz))
    for index, word in enumerate(words):
        samples = noise.take(LEAD_S * rate_hz + index * slot + np.arange(slot), mode="wrap")
        samples[: len(word)] += word
        said += chip.feed(samples)
    firsts: dict[int, str | None] = {}
    accepted = [word for word in said + chip.flush() if word.word]
    for heard in accepted:
        index = int((heard.end_s - LEAD_S) // SLOT_S)
        if 0 <= index < len(words) and heard.start_s < LEAD_S + index * SLOT_S + len(words[index]) / rate_hz:
            firsts.setdefault(index, heard.word)
    return sum(clips[index].word == word for index, word in firsts.items()) / len(words), len(accepted) - len(firsts)
