"""Train a ROM on the features that the chip itself makes of a corpus."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from chipsim.chip.custom import BUILT_IN, Blocks
from chipsim.data.layout import check_fits
from chipsim.data.rom import Rom
from chipsim.errors import ChipsimError
from chipsim.formats.audio import AudioOptions
from chipsim.formats.spec_file import Source, load_spec
from chipsim.numeric.arrays import Ints
from chipsim.spec.model import Spec
from chipsim.studies.clips import (
    Clip,
    CorpusSource,
    check_seed,
    clips_of,
    report_unreadable,
    words_of,
)
from chipsim.studies.hearing import Variant, hear_all
from chipsim.studies.workers import Workers, workers
from chipsim.training.methods import least_examples, train_regions


@dataclass(frozen=True)
class Examples:
    """What a ROM is trained on."""

    words: tuple[str, ...]
    codes: Ints  # [example, frame, band]
    labels: Ints
    files: int
    no_word: int  # files in which the chip found nothing
    unreadable: list[str]


@dataclass(frozen=True)
class Training:
    rom: Rom
    examples: Examples


def train(
    corpus: CorpusSource,
    spec: Source = "thesis",
    *,
    seed: int = 0,
    blocks: Mapping[str, Any] | None = None,
    audio: AudioOptions | None = None,
    jobs: int | None = None,
) -> Rom:
    """A ROM for the words of a corpus. The same seed gives the same ROM, on any number of threads."""
    return training(clips_of(corpus, "train", audio), load_spec(spec), seed, Blocks(blocks), jobs).rom


def training(clips: Sequence[Clip], spec: Spec, seed: int, blocks: Blocks, jobs: int | None) -> Training:
    check_seed(seed)
    check_fits(spec, len(words_of(clips)))
    with workers(jobs) as pool:
        (examples,) = collect(clips, [spec], seed, pool, blocks)
        report_unreadable(examples.unreadable, len(clips), "are left out of training")
        return Training(fit(examples, spec, seed), examples)


def examples_key(spec: Spec) -> Hashable:
    """Specs with the same key have the same examples."""
    return Variant(spec).features_key


def collect(
    clips: Sequence[Clip], specs: Sequence[Spec], seed: int, pool: Workers, blocks: Blocks = BUILT_IN
) -> list[Examples]:
    """The examples for each spec."""
    words = words_of(clips)
    labels = np.searchsorted(words, [clip.word for clip in clips])
    return [
        Examples(
            words,
            heard.codes,
            labels[heard.found],
            len(clips),
            len(clips) - len(heard.codes) - len(heard.errors),
            heard.errors,
        )
        for heard in hear_all(clips, [Variant(spec) for spec in specs], pool, "Extracting features", blocks)
    ]


def fit(examples: Examples, spec: Spec, seed: int) -> Rom:
    words = examples.words
    check_fits(spec, len(words))
    counts = np.bincount(examples.labels, minlength=len(words))
    if counts.min() < least_examples(spec):
        raise ChipsimError(
            f"too few examples of '{words[counts.argmin()]}': the chip found a word in {counts.min()} of its "
            f"files, and this spec needs {least_examples(spec)}; add recordings, or raise input.gain_db if "
            "they are quiet"
        )
    regions = train_regions(examples.codes, examples.labels, spec, seed)
    return Rom.of_regions(spec, words, regions, f"Trained on {examples.files} files with seed {seed}.")
