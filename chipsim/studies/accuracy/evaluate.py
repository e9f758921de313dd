"""Measure accuracy on a corpus, perhaps with the float reference, noise, a die or words outside the vocabulary."""

import dataclasses
import functools
import importlib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from chipsim.batch.clips import (
    Clip,
    CorpusSource,
    Noise,
    TooLongError,
    check_seed,
    in_chunks,
    labels_of,
    report_unreadable,
)
from chipsim.batch.deciding import NO_WORD, ChipToTest, decide_in_turn
from chipsim.batch.workers import Workers, workers
from chipsim.chip.custom import Blocks
from chipsim.errors import ChipsimError, warn
from chipsim.formats.audio.audio_file import AudioOptions, stream_audio
from chipsim.formats.corpus.folder import list_audio
from chipsim.formats.stored.rom_file import load_rom
from chipsim.numeric.arrays import Floats, Ints
from chipsim.rom.rom import Rom
from chipsim.signals.die import NOMINAL, Die, as_die
from chipsim.signals.scores import REJECTED
from chipsim.stimuli.signals import MAX_SNR_DB
from chipsim.studies.accuracy.rejection import Rejection, rejection
from chipsim.studies.verdicts.evidence import (
    clips_for_testing,
    independent_clips,
    one_word_flaw,
    synthetic_files,
    warn_of_words_never_right,
)
from chipsim.studies.verdicts.measurement import Measurement, share_of
from chipsim.studies.verdicts.statistics import Interval, wilson

MAX_NOISE_S = 120
_UNREAD = NO_WORD - 1  # no decision of the chip's, so such a file never counts as agreement


@dataclass(frozen=True)
class Mistake:
    file: str
    word: str
    decided: str | None


@dataclass(frozen=True)
class Evaluation:
    """How a ROM did on a corpus. A file counts by the first word that the chip accepts, and is an error with none."""

    files: int
    synthetic_files: int  # those of them that `speak` or `demo` made
    correct: int
    accuracy: float
    interval: Interval  # 95 %, Wilson's
    no_word: int  # files with no accepted word: none found, all rejected, or unreadable
    rejected: int
    unreadable: list[str]
    confusion: dict[str, dict[str, int]]  # spoken, then decided
    no_word_by_word: dict[str, int]
    saturations: dict[str, int]
    mistakes: list[Mistake] = dataclasses.field(repr=False)
    measurement: Measurement = dataclasses.field(repr=False, compare=False)  # the accuracy, for a requirement
    reference_accuracy: float | None = None
    agreement: float | None = None  # the share of files whose first decision is the reference's
    rejection: Rejection | None = None
    mistaken: list[Clip] = dataclasses.field(default_factory=list, repr=False, compare=False)  # those that can be read


def evaluate(
    rom: Rom | str | os.PathLike[str],
    corpus: CorpusSource,
    *,
    reference: bool = False,
    noise: str | os.PathLike[str] | None = None,
    snr_db: float | None = None,
    seed: int = 0,
    other_words: str | os.PathLike[str] | None = None,
    die: Die | int = NOMINAL,
    blocks: Mapping[str, Any] | None = None,
    audio: AudioOptions | None = None,
    jobs: int | None = None,
) -> Evaluation:
    """Run each file of a corpus through the chip from reset, and count the words that it gets right.

    Args:
        rom: A ROM, a ROM file, or the name of a preset.
        corpus: A folder with a folder for each word, or a list of files. Copies of a recording count once.
        reference: Whether to run the float reference too, and measure how often the chip agrees with it.
        noise: An audio file to mix into every word. It needs `snr_db`.
        snr_db: How far the noise is below the speech.
        seed: Picks the stretch of the noise that each file gets.
        other_words: A folder of words that are no command, to measure the chip's rejection with.
        die: The manufactured chip to simulate; by default the nominal one.
        blocks: Your own models, by the name of the block that each replaces.
        audio: How to read files that have several channels or no header.
        jobs: The number of threads; by default one a core.

    Returns:
        The `accuracy` with its 95 % `interval`, the `confusion` between the words, and the `mistakes`.

    Raises:
        ChipsimError: If no file can be read, or the corpus has a word that the ROM lacks.

    Example:
        >>> result = chipsim.evaluate("my.rom", "words/test", die=3)
        >>> result.correct, result.files
        (32, 32)
    """
    rom, own, die = load_rom(rom), Blocks(blocks), as_die(die)
    mix = _noise(noise, snr_db, seed, rom.spec.clock.sample_hz, audio)
    clips = clips_for_testing(rom, corpus, audio, jobs)
    other_files = [] if other_words is None else list_audio(other_words)
    others = [Clip(path, "", None, audio or AudioOptions(), mix) for path in other_files]
    others = independent_clips(others, rom.trained_on, "the other words", jobs)
    if noise is not None:
        independent_clips([Clip(Path(noise), "")], rom.trained_on, "the noise", jobs)
    if other_words is not None and not others:
        raise ChipsimError(f"{other_words} holds no audio files, so there are no other words to reject")
    if mix:
        clips = [dataclasses.replace(clip, noise=mix) for clip in clips]
    labels, extras = labels_of(clips, rom.words), dict[str, Any]()
    with workers(jobs) as pool:
        (decided,) = decide_in_turn(clips, [ChipToTest(rom, die)], pool, "Running the chip", own)
        report_unreadable(decided.errors, len(clips), "count as errors")
        if reference:
            order = decided.by_length
            floats = _reference([clips[place] for place in order], rom, pool)[order.argsort()]
            extras["reference_accuracy"] = float(np.mean(floats == labels))
            extras["agreement"] = float(np.mean(floats == decided.firsts))
            if 2 * np.count_nonzero(decided.firsts == NO_WORD) > len(clips):
                warn("the chip finds no word in most files, so its agreement with the reference says little")
        if others:
            (on_others,) = decide_in_turn(others, [ChipToTest(rom, die)], pool, "Running other words", own)
            report_unreadable(on_others.errors, len(others), "are left out of the other words")
            if 2 * np.count_nonzero(on_others.firsts == NO_WORD) > len(others):
                warn("the chip finds no word in most of the other words' files, so few of them test its rejection")
            extras["rejection"] = rejection(decided, on_others)
    counts = np.zeros((len(rom.words), len(rom.words) + 1), np.int64)
    np.add.at(counts, (labels, np.maximum(decided.words, -1)), 1)
    correct = int(np.trace(counts))
    confusion = {
        spoken: dict(zip(rom.words, row[:-1].tolist(), strict=True))
        for spoken, row in zip(rom.words, counts, strict=True)
        if row.any()
    }
    warn_of_words_never_right(clips, decided.words == labels)
    wrong = [(clip, word) for clip, word, label in zip(clips, decided.words, labels, strict=True) if word != label]
    return Evaluation(
        files=len(clips),
        synthetic_files=synthetic_files(clips),
        correct=correct,
        accuracy=correct / len(clips),
        interval=wilson(correct, len(clips)),
        no_word=int(counts[:, -1].sum()),
        rejected=int(np.count_nonzero(decided.words == REJECTED)),
        unreadable=decided.errors,
        confusion=confusion,
        measurement=share_of(correct / len(clips), len(clips), flaw=one_word_flaw(rom)),
        no_word_by_word=dict(zip(rom.words, counts[:, -1].tolist(), strict=True)),
        saturations=dict(decided.saturations),
        mistakes=[Mistake(clip.name, clip.word, rom.words[word] if word >= 0 else None) for clip, word in wrong],
        mistaken=[clip for clip, _ in wrong if not any(clip.name in error for error in decided.errors)],
        **extras,
    )


def _noise(
    path: str | os.PathLike[str] | None,
    snr_db: float | None,
    seed: int,
    sample_hz: int,
    audio: AudioOptions | None,
) -> Noise | None:
    """Check the noise's arguments, and read the start of its file."""
    check_seed(seed)
    if path is None and snr_db is None:
        return None
    if path is None or snr_db is None:
        raise ChipsimError("noise needs both its file and an SNR in dB (--noise and --snr)")
    pieces, room = [], MAX_NOISE_S * sample_hz
    for piece in stream_audio(path, sample_hz, AudioOptions(raw_hz=audio.raw_hz if audio else None)):
        pieces.append(piece[:room])
        if (room := room - len(piece)) <= 0:
            break
    samples = np.concatenate(pieces)
    if not np.ptp(samples):
        raise ChipsimError(f"{path}: the noise is silent")
    if not isinstance(snr_db, Real) or not abs(float(snr_db)) <= MAX_SNR_DB:
        raise ChipsimError(f"the SNR must be within ±{MAX_SNR_DB:g} dB, not {snr_db}")
    return Noise(samples, snr_db, seed)


def _reference(clips: Sequence[Clip], rom: Rom, pool: Workers) -> Ints:
    """Return the float reference's first decision for each clip."""
    from threadpoolctl import threadpool_limits

    importlib.import_module("chipsim.reference.wiring")  # before the threads, and so that its BLAS is limited
    task = functools.partial(_reference_words, rom=rom)
    with threadpool_limits(1):  # the pool has the threads
        return np.concatenate(list(pool.map(task, in_chunks(clips), "Running the reference")))


def _reference_words(clips: Sequence[Clip], rom: Rom) -> Ints:
    from chipsim.reference.wiring import recognise

    words = np.full(len(clips), NO_WORD)

    def readable() -> Iterator[tuple[int, Floats]]:
        for place, clip in enumerate(clips):
            try:
                yield place, clip.whole(rom.spec.clock.sample_hz)
            except TooLongError:
                raise
            except ChipsimError:  # already named and counted in the chip's run
                words[place] = _UNREAD

    for place, word in recognise(readable(), rom.regions(), rom.thresholds(), rom.spec).items():
        words[place] = word
    return words
