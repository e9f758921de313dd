"""Whole runs: a corpus, threads, silence and dies."""

import hashlib
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path

import numpy as np
import soundfile

import chipsim
from chipsim.batch.clips import Clip, clips_of
from chipsim.batch.hearing import Variant, listen
from chipsim.blocks.scf.model import Scf
from chipsim.chip.listen import Listener
from chipsim.numeric.arrays import Floats
from chipsim.stimuli.words import VOCABULARY, synthesise
from tools.benchmark.peers import ScipyPasses
from tools.benchmark.timing import Row, agree, best_s
from tools.corpora import CORPORA

RATE_HZ = 16_000


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory()


def scratch() -> Path:
    return Path(_scratch().name)


@cache
def corpus(split: str) -> Path:
    """`commands`, or without it synthetic words in as many files."""
    if (CORPORA / "commands" / split).is_dir():
        return CORPORA / "commands" / split
    for word in VOCABULARY:
        (scratch() / split / word).mkdir(parents=True)
        for voice in range(90 if split == "test" else 280):
            soundfile.write(scratch() / split / word / f"{voice}_0.flac", synthesise(word, voice, 0, RATE_HZ), RATE_HZ)
    return scratch() / split


@cache
def enlarged(split: str, times: int) -> Path:
    """A corpus of so many copies of each file. Each has its own gain, since a study counts exact copies once."""
    folder = scratch() / f"{split}-{times}"
    for place, clip in enumerate(clips_of(corpus(split), "test")):
        (folder / clip.word).mkdir(parents=True, exist_ok=True)
        samples = clip.whole(RATE_HZ)
        for copy in range(times):
            soundfile.write(folder / clip.word / f"{clip.speaker}_{place}-{copy}.wav", samples * 0.99**copy, RATE_HZ)
    return folder


def evaluation() -> Iterator[Row]:
    rom, clips = chipsim.load_rom("thesis"), clips_of(corpus("test"), "test")
    spec, size = rom.spec, rom.spec.frame_samples
    (listened,) = listen(clips, [Variant(spec)])
    peer = ScipyPasses(spec, spec.store_frames * size)
    first = next(filter(None, listened.recordings)).samples
    agree("the passes", np.allclose(Scf(spec).process(first, 7), peer.rectified(first, 7), rtol=0, atol=1e-7))

    def theirs() -> None:
        """It is handed each word as the chip recorded it, for nothing."""
        for clip, recording in zip(clips, listened.recordings, strict=True):
            soundfile.read(clip.source)
            for band in range(spec.bands if recording else 0):
                peer.rectified(recording.samples if recording else first, band)

    one, two = (partial(chipsim.evaluate, rom, corpus("test"), jobs=jobs) for jobs in (1, 2))
    agree("two threads", one() == two())
    one_s, theirs_s = best_s(one, theirs)
    hashes = [bytes(20_000_000)] * 16
    with ThreadPoolExecutor(2) as pool:
        # Hashing holds no GIL, so it shows what this machine's second core is worth at the moment.
        one, two = (partial(chipsim.evaluate, rom, corpus("train"), jobs=jobs) for jobs in (1, 2))
        works = (one, two, lambda: list(map(hashlib.sha256, hashes)), lambda: list(pool.map(hashlib.sha256, hashes)))
        alone_s, two_s, hash_one_s, hash_two_s = best_s(*works, rounds=7)
    audio_s = sum(soundfile.info(clip.source).duration for clip in clips)
    yield Row(
        "`eval` of a corpus",
        theirs_s / one_s,
        "× SciPy's decoding and passes",
        5,
        detail=f"{audio_s / one_s:,.0f}× real time",
    )
    yield Row(
        "`eval` on two threads",
        alone_s / two_s,
        "× one",
        1.5,
        detail=f"hashing alone gains {hash_one_s / hash_two_s:.2f}×",
    )


def silence() -> Iterator[Row]:
    spec, rng = chipsim.load_spec(), np.random.default_rng(0)
    # A burst first, so that every filter has a state to decay through the subnormal range.
    burst, faint = rng.normal(0, 0.1, 800), rng.normal(0, 1e-4, 900 * RATE_HZ)
    quiet, silent = (np.concatenate([burst, rest]) for rest in (faint, np.zeros(len(faint))))

    def hear(audio: Floats) -> None:
        list(Listener(spec, 10).feed(audio))
        for band in range(spec.bands):
            Scf(spec).process(audio[: 2 * RATE_HZ], band)

    silent_s, quiet_s = best_s(partial(hear, silent), partial(hear, quiet), rounds=7)
    yield Row("15 minutes of digital silence", silent_s / quiet_s, "× faint noise", at_most=1.1)


def dies() -> Iterator[Row]:
    clips = [Clip(clip.whole(RATE_HZ), clip.word) for clip in clips_of(corpus("test"), "test")]
    for preset in ("thesis", "enhanced"):
        run = partial(chipsim.evaluate, chipsim.load_rom(preset), clips, jobs=1)
        nominal_s, die_s = best_s(run, partial(run, die=chipsim.Die(1)))
        yield Row(f"a die of `{preset}`, on decoded audio", die_s / nominal_s, "× nominal", at_most=2)
