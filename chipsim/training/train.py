"""Train a ROM on the features that the chip itself makes of a corpus."""

import logging
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chipsim.batch.clips import (
    Clip,
    CorpusSource,
    background_clips,
    check_seed,
    clips_of,
    only_words,
    report_unreadable,
    words_of,
)
from chipsim.batch.fingerprints import fingerprints, training_audio
from chipsim.batch.workers import workers
from chipsim.blocks.decision.regions import threshold_cells
from chipsim.chip import rules
from chipsim.chip.custom import BUILT_IN, Blocks
from chipsim.chip.match import Matcher
from chipsim.errors import ChipsimError, warn
from chipsim.formats.audio.audio_file import AudioOptions
from chipsim.formats.audio.spool import decoding_once
from chipsim.formats.files.paths import PathLike
from chipsim.formats.settings.spec_file import Source, load_spec
from chipsim.numeric.arrays import Bools, Ints
from chipsim.rom.layout import check_fits
from chipsim.rom.rom import Rom
from chipsim.signals.scores import REJECTED
from chipsim.spec.model import Spec
from chipsim.training.examples import Examples, collect, copies_of_chunks
from chipsim.training.garbage import EVENTS_TO_SHOW_A_RATE
from chipsim.training.regions import least_examples, train_regions
from chipsim.training.synthetic import warn_of_unrecorded_words
from chipsim.training.thresholds import garbage_thresholds, held_out, margin_for_a_count, thresholds

_GARBAGE_KEYS = {"garbage_classes": 4, "false_reject_rate": 0.05}  # for a spec that is given a background

# One part in five of the corpus is held out to set thresholds on. Where garbage sets the threshold, the words only cap
# it, so a large corpus holds out less. A corpus is large if its smaller part would still show ten false rejects.
_PARTS, _PARTS_OF_A_LARGE_CORPUS, _ENOUGH_REJECTS = 5, 12, 10


@dataclass(frozen=True)
class HeldOut:
    """What the trained thresholds do to the held-out words and background that they were set on."""

    words: int
    false_reject_rate: float
    pieces: int  # of background
    false_accept_rate: float | None
    background_hours: float | None  # heard as a stream, if decision.false_accepts_per_hour is set
    false_accepts: int | None  # in that stream


@dataclass(frozen=True)
class Training:
    rom: Rom
    examples: Examples
    held_out: HeldOut | None


def train(
    corpus: CorpusSource | Sequence[PathLike],
    spec: Source = "thesis",
    *,
    seed: int = 0,
    background: PathLike | Sequence[PathLike] = (),
    words: Sequence[str] | None = None,
    echoes: PathLike | None = None,
    blocks: Mapping[str, Any] | None = None,
    audio: AudioOptions | None = None,
    jobs: int | None = None,
) -> Rom:
    """Train a ROM for the words of a corpus. The same seed gives the same ROM, on any number of threads.

    Args:
        corpus: The recordings: a folder with one folder for each word, or a table of files and words. It may also be a
            list of those, and a recording that is in two of them then counts once.
        spec: The chip to train for, as `load_spec` takes it.
        seed: Selects the random numbers of training.
        background: Files or folders of sound that is no command: talk, noises and other words. The ROM then gets
            garbage classes and thresholds, to reject such sound.
        words: The words to train; by default all. The corpus's other words are left out.
        echoes: A file or folder of real rooms' impulse responses, for the augmented copies to go through.
        blocks: Your own models of built-in blocks, as for `Chip`.
        audio: How to read the files.
        jobs: The number of threads. The default is one for each core, up to 8.

    Returns:
        The ROM, which `save_rom` writes to a file.

    Raises:
        ChipsimError: The corpus cannot be read, a word has too few recordings, or the words do not fit the ROM.

    Example:
        >>> rom = chipsim.train("words/train", "thesis")
        >>> "yes" in rom.words
        True
    """
    sounds, rooms = background_clips(background, audio), background_clips(echoes or (), audio)
    clips = training_clips(corpus, words, audio, jobs)
    return training(clips, load_spec(spec), seed, Blocks(blocks), jobs, sounds, rooms).rom


def training_clips(
    corpora: CorpusSource | Sequence[PathLike],
    words: Sequence[str] | None = None,
    audio: AudioOptions | None = None,
    jobs: int | None = None,
) -> list[Clip]:
    """List the files of these words in one corpus or several, without those that an earlier corpus has too."""
    if words is not None and (isinstance(words, str) or not words):
        raise ChipsimError(f'words must be a list of at least one word, such as ["up", "down"], not {words!r}')
    given: Any = corpora
    several = isinstance(given, list | tuple) and given and not isinstance(given[0], Clip)
    each = [clips_of(corpus, "train", audio) for corpus in (given if several else [given])]
    clips = only_words([clip for corpus in each for clip in corpus], words)
    if len(each) == 1:
        return clips
    corpus_of = {clip: place for place, corpus in enumerate(each) for clip in corpus}
    first_corpus, kept = dict[object, int](), []
    with workers(jobs) as pool:
        for clip, samples in zip(clips, fingerprints(clips, pool), strict=True):
            if first_corpus.setdefault((clip.word, samples or clip.name), corpus_of[clip]) == corpus_of[clip]:
                kept.append(clip)
    if copies := len(clips) - len(kept):
        warn(f"{copies:,} of the {len(clips):,} files are copies of files in an earlier corpus, and are left out")
    return kept


@decoding_once()
def training(
    clips: Sequence[Clip],
    spec: Spec,
    seed: int,
    blocks: Blocks,
    jobs: int | None,
    background: Sequence[Clip] = (),
    echoes: Sequence[Clip] = (),
) -> Training:
    """Do the work of `train`, and return the examples and the held-out results beside the ROM."""
    check_seed(seed)
    check_no_commands(clips, background)
    warn_of_unrecorded_words(clips)
    if echoes and not (spec.training.echo_share and max(copies_of_chunks(clips, spec)) > 1):
        warn(
            "the echoes are not used, since this spec puts no copy of a file in a room; that takes a "
            f"training.echo_share above 0, and more training.examples than the {len(clips):,} files"
        )
    if background or spec.decision.false_accepts_per_hour:
        spec = for_a_background(spec)
    check_fits(spec, len(words_of(clips)))
    for rule in rules.broken(spec, len(words_of(clips))):
        warn(f"this chip {rule}")
    with workers(jobs) as pool:
        (examples,) = collect(clips, [spec], seed, pool, blocks, background, echoes)
        report_unreadable(examples.unreadable, len(clips), "are left out of training")
        trained = _fitted(examples, spec, seed, pool.count, blocks)
        rom = replace(trained.rom, trained_on=training_audio(clips, [*background, *echoes], pool))
    if rom.answers_everything_alike:
        warn(
            f"this ROM has one word and rejects nothing, so it answers '{rom.words[0]}' to every sound; "
            "train it with --background, or with more words"
        )
    if trained.held_out:
        _warn_of_missed_rates(trained.held_out, spec)
    return replace(trained, rom=rom)


def for_a_background(spec: Spec) -> Spec:
    """Return the spec with the garbage classes and the trained thresholds that it takes to reject sounds."""
    unset = {key: value for key, value in _GARBAGE_KEYS.items() if not getattr(spec.decision, key)}
    for key, value in unset.items():
        logging.getLogger("chipsim").info(f"For the background, decision.{key} is set to {value}.")
    return load_spec(spec, {"decision": unset})


def _warn_of_missed_rates(held: HeldOut, spec: Spec) -> None:
    asked, per_hour = spec.decision.false_reject_rate, spec.decision.false_accepts_per_hour
    if held.false_reject_rate > asked:
        cause = "its garbage classes"
        if spec.decision.min_margin is not None or spec.decision.max_score is not None:
            cause = "decision.min_margin or decision.max_score"
        elif per_hour:
            cause += f" and decision.false_accepts_per_hour = {per_hour:g}"
        warn(
            f"the ROM misses decision.false_reject_rate = {asked:g}: because of {cause}, it rejects "
            f"{100 * held.false_reject_rate:.1f} % of the {held.words:,} held-out words"
        )
    if not per_hour or held.background_hours is None or held.false_accepts is None:
        return
    if held.false_accepts > per_hour * held.background_hours:
        warn(
            f"the ROM misses decision.false_accepts_per_hour = {per_hour:g}, because decision.min_margin is set by hand"
        )
    elif held.background_hours < (needed_hours := EVENTS_TO_SHOW_A_RATE / per_hour):
        warn(
            f"the background is too short to show decision.false_accepts_per_hour = {per_hour:g}: that takes "
            f"{needed_hours:.2g} hours, and the part that is held out of training has {held.background_hours:.2g}; "
            "give more background, or measure the ROM on other sound with `chipsim room`"
        )


def check_no_commands(clips: Sequence[Clip], background: Sequence[Clip]) -> None:
    """Refuse a background that holds one of the commands' files."""
    if background and (
        both := {os.path.realpath(c.name) for c in clips} & {os.path.realpath(c.name) for c in background}
    ):
        raise ChipsimError(f"{min(both)} is both a command and a background; a background must hold no command")


def fit(
    examples: Examples, spec: Spec, seed: int, threads: int = 1, blocks: Blocks = BUILT_IN, holds_out: bool = True
) -> Rom:
    """Train a ROM on examples that are already collected.

    Without `holds_out`, it learns from all of them. Its thresholds are then too strict, and the caller must set them.
    """
    return _fitted(examples, spec, seed, threads, blocks, holds_out).rom


def _aside(examples: Examples, spec: Spec, seed: int) -> Bools:
    """Choose the examples that are kept out of training to set the thresholds on, with their copies."""
    if not (rate := spec.decision.false_reject_rate):
        return np.zeros(len(examples.files), bool)
    is_large = len(examples.file_labels) * rate > _ENOUGH_REJECTS * _PARTS_OF_A_LARGE_CORPUS
    parts = _PARTS_OF_A_LARGE_CORPUS if examples.garbage and is_large else _PARTS
    aside = held_out(examples.file_speakers, examples.file_labels, seed, 1 / parts)[examples.files]
    if np.count_nonzero(aside & examples.original) < (least := 1 if examples.garbage else math.ceil(1 / rate)):
        raise ChipsimError(
            f"too few files for decision.false_reject_rate = {rate}: the thresholds are set on a fifth "
            f"of the corpus, and that fifth must hold {least} files; add recordings, or raise the rate"
        )
    if (count := np.count_nonzero(aside & examples.original)) < 1 / rate:
        warn(f"the thresholds rest on only {count} held-out words, too few to show a false reject rate of {rate}")
    return aside


def _fitted(
    examples: Examples, spec: Spec, seed: int, threads: int, blocks: Blocks, holds_out: bool = True
) -> Training:
    words, garbage = examples.words, examples.garbage
    check_fits(spec, len(words))
    if (per_hour := spec.decision.false_accepts_per_hour) and not (garbage and spec.decision.false_reject_rate):
        raise ChipsimError(
            "decision.false_accepts_per_hour needs decision.garbage_classes and decision.false_reject_rate; set both"
        )
    aside = _aside(examples, spec, seed)
    learnt = ~(aside & holds_out)
    counts = np.bincount(examples.labels[examples.original & learnt], minlength=len(words))
    if counts.min() < (least := least_examples(spec)):
        raise ChipsimError(
            f"too few examples of '{words[counts.argmin()]}': the chip found a word in {counts.min()} of its "
            f"files, and this spec needs {least}; add recordings, or raise input.gain_db if they are quiet"
        )
    codes, labels = examples.codes[learnt], examples.labels[learnt]
    note = f"Trained on {len(examples.file_labels)} files with seed {seed}."
    if garbage:
        if len(garbage.codes) < least * spec.decision.garbage_classes or not len(garbage.held_out):
            raise ChipsimError(
                "the chip records too little of the background to learn from; give more, or livelier, sound"
            )
        codes, labels = np.concatenate([codes, garbage.codes]), np.append(labels, [len(words)] * len(garbage.codes))
        note += f" Its garbage is {garbage.source}."
    regions = train_regions(codes, labels, spec, seed, threads)
    if not (rate := spec.decision.false_reject_rate):
        return Training(Rom.of_regions(spec, words, regions, note), examples, None)

    def with_thresholds(limits: list[int]) -> Rom:
        return Rom.of_regions(spec, words, {**regions, **threshold_cells(limits, spec)}, note)

    good, unset = examples.codes[aside & examples.original], Matcher(with_thresholds([0, 0]), blocks=blocks)
    wakes, classes = garbage.wakes if garbage else None, spec.decision.garbage_classes
    if garbage:
        scores = unset.match(good).scores, unset.match(garbage.held_out).scores
        max_score, margin = garbage_thresholds(*scores, spec.decision)
        if per_hour and wakes is not None and len(wakes):
            allowed = int(per_hour * garbage.held_out_hours)
            margin = max(margin, margin_for_a_count(unset.match(wakes).scores, classes, allowed))
        rom = with_thresholds([max_score, margin])
    else:
        rom = with_thresholds(thresholds(unset.match(good).scores, rate))

    def accepted(codes: Ints) -> int:
        return int(np.count_nonzero(Matcher(rom, blocks=blocks).match(codes).words != REJECTED)) if len(codes) else 0

    held = HeldOut(
        words=len(good),
        false_reject_rate=(len(good) - accepted(good)) / len(good),
        pieces=len(garbage.held_out) if garbage else 0,
        false_accept_rate=accepted(garbage.held_out) / len(garbage.held_out) if garbage else None,
        background_hours=garbage.held_out_hours if garbage and per_hour else None,
        false_accepts=None if wakes is None else accepted(wakes),
    )
    return Training(rom, examples, held)
