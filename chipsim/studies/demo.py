"""Train and test the chip on synthetic speech, which needs no data."""

from dataclasses import dataclass

from chipsim.chip.custom import BUILT_IN
from chipsim.chip.stream import Chip
from chipsim.data.recording import Word
from chipsim.data.rom import Rom
from chipsim.spec.model import Spec
from chipsim.stimuli.words import VOCABULARY, synthesise
from chipsim.studies.clips import Clip
from chipsim.studies.evaluate import Evaluation, evaluate
from chipsim.studies.train import training

TRAINING_VOICES, UNSEEN_VOICES = range(12), range(12, 16)


@dataclass(frozen=True)
class Demo:
    rom: Rom
    evaluation: Evaluation
    spoken: list[tuple[str, Word | None]]  # one unseen voice saying each word


def synthetic_clips(voices: range, takes: int, sample_hz: int) -> list[Clip]:
    return [
        Clip(synthesise(word, voice, take, sample_hz), word, f"voice {voice}")
        for voice in voices
        for word in VOCABULARY
        for take in range(takes)
    ]


def demo(spec: Spec, jobs: int | None = None) -> Demo:
    sample_hz = spec.clock.sample_hz
    rom = training(synthetic_clips(TRAINING_VOICES, 2, sample_hz), spec, 0, BUILT_IN, jobs).rom
    unseen = synthetic_clips(UNSEEN_VOICES, 1, sample_hz)
    spoken = []
    for clip in unseen[: len(VOCABULARY)]:
        chip = Chip(rom)
        spoken.append((clip.word, next(iter(chip.feed(clip.whole(sample_hz)) + chip.flush()), None)))
    return Demo(rom, evaluate(rom, unseen, reference=True, jobs=jobs), spoken)
