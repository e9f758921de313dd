"""Speech coders in the store's place: what each saves in WRITEs, and what it costs in accuracy and work."""

import dataclasses
import functools
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from threadpoolctl import threadpool_limits

from chipsim.batch.clips import Clip, CorpusSource, check_seed, check_words, words_of
from chipsim.batch.progress import progress
from chipsim.batch.workers import workers
from chipsim.coders.distortion import spectral_distortions_db
from chipsim.coders.interface import CodedStore, Coder, Cost, resampled
from chipsim.coders.registry import CODERS
from chipsim.errors import ChipsimError, ChipsimWarning, unknown_name, whole_number
from chipsim.formats.audio.audio_file import AudioOptions
from chipsim.formats.settings.spec_file import Source, load_spec
from chipsim.formats.settings.tech_file import TechSource, load_tech
from chipsim.numeric.arrays import Floats
from chipsim.rom.rom import Rom
from chipsim.spec.model import Spec
from chipsim.studies.accuracy.evaluate import Evaluation, evaluate
from chipsim.studies.budget.budget import Budget, budget
from chipsim.studies.budget.wear import YEAR_DAYS, lives
from chipsim.studies.comparison.coder_price import CoderPrice, operations_per_word, price, writes_per_word
from chipsim.studies.verdicts.evidence import clips_for_training_and_testing
from chipsim.studies.verdicts.statistics import Interval
from chipsim.technology.corner import at_corner
from chipsim.technology.figures import Technology
from chipsim.technology.spec_keys import in_technology
from chipsim.training.train import train as train_rom

NAMES = tuple(CODERS)
SAMPLE_FILES = 500  # the most files that train the quantisers, and the most on which the distortion is measured
MAX_CELL_BITS = 20


@dataclass(frozen=True)
class Candidate:
    """The figures of one coder, or of the chip's own store."""

    name: str
    bits_per_s: float
    writes_per_word: float  # of the store
    store_cells: int  # the spec's, or more if its seconds of speech need more
    store_useful_life_words: int
    useful_life_words: int  # of the chip: the store's or the VQ memory's, whichever is shorter
    useful_life_years: float | None  # None if a back-up ring writes between words
    accuracy: float  # with the ROM that was trained on the chip's own store
    interval: Interval
    retrained_accuracy: float
    retrained_interval: Interval
    spectral_distortion_db: float | None
    coder_operations_per_s: int
    decoder_operations_per_s: int
    ram_bits: int
    rom_bits: int
    delay_s: float
    operations_per_word: float  # coding it once, and decoding it for every replay
    operations_per_write_saved: float | None  # None if none is saved
    example: Floats = field(repr=False, compare=False)  # one word, as it is replayed
    price: CoderPrice | None = None  # with a technology


@dataclass(frozen=True)
class Coding:
    """The result of `compare_coders`."""

    files: int
    cell_bits: int
    words_per_day: float
    vq_memory_writes_per_word: float
    vq_memory_useful_life_words: int
    store: Candidate  # the chip's own, with a cell a sample; its example is the word as it is given
    coders: list[Candidate]
    spec: Spec = field(repr=False)
    tech: str | None = None
    write_j: float | None = None  # of one of its store's cells


def compare_coders(
    train: CorpusSource,
    test: CorpusSource,
    spec: Source = "thesis",
    only: Sequence[str] = NAMES,
    *,
    cell_bits: int = 8,
    tech: TechSource | None = None,
    seed: int = 0,
    audio: AudioOptions | None = None,
    jobs: int | None = None,
) -> Coding:
    """Put speech coders in the place of the chip's store, and measure what each saves and costs.

    Args:
        train: The corpus on which the ROMs and the coders' quantisers are trained.
        test: The corpus to test on.
        spec: The chip, as a spec, a preset's name or a spec's file.
        only: The coders to try, such as `["adpcm", "acelp"]`. By default, all.
        cell_bits: How many of a coder's bits one WRITE puts in a cell.
        tech: A technology in which to price each coder against the WRITEs that it saves.
        seed: The seed of all training.
        audio: How to read the audio files.
        jobs: How many threads to use. By default, one for each core.

    Returns:
        The figures of the chip's own `store` and of each of the `coders`, such as `writes_per_word`, `accuracy` and
        `retrained_accuracy`. With a technology, each coder also has a `price`.

    Raises:
        ChipsimError: A coder is unknown, a corpus cannot be read, or the technology has no SRAM.

    Example:
        >>> result = chipsim.compare_coders("words/train", "words/test", only=["adpcm"])
        >>> result.coders[0].writes_per_word / result.store.writes_per_word
        0.5
    """
    spec, names = load_spec(spec), [only] if isinstance(only, str) else list(only)
    for name in names:
        if name not in NAMES:
            raise unknown_name("coder", str(name), NAMES)
    if not names:
        raise ChipsimError(f"name at least one coder of {', '.join(NAMES)}")
    cell_bits = whole_number("the bits of a cell", cell_bits, 1, MAX_CELL_BITS)
    check_seed(seed)
    process = None if tech is None else load_tech(tech)
    if process and "cells.sram.bits" not in process.figures:
        raise ChipsimError(f"a coder needs a RAM, and {process.name} has no [cells.sram]")
    coders = {name: CODERS[name](spec.clock.sample_hz) for name in names}
    return run_coders(
        coders, *clips_for_training_and_testing(train, test, audio, jobs), spec, cell_bits, seed, jobs, process
    )


def run_coders(
    coders: Mapping[str, Coder],
    train: Sequence[Clip],
    test: Sequence[Clip],
    spec: Spec,
    cell_bits: int = 8,
    seed: int = 0,
    jobs: int | None = None,
    tech: Technology | None = None,
) -> Coding:
    check_words(test, words_of(train))
    spec = in_technology(spec, tech)
    sample_hz, report = spec.clock.sample_hz, progress.get()
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("once", ChipsimWarning)  # every run meets the same bad files
        rom = train_rom(train, spec, seed=seed, jobs=jobs)
        plain, as_built = budget(rom, corpus=test, jobs=jobs), evaluate(rom, test, jobs=jobs)
        training_words, words = _stored_words(rom, train), _stored_words(rom, test)
        example = sorted(words, key=lambda word: float(np.abs(word).max()))[len(words) // 2]
        own = _candidate(
            "store",
            plain,
            bits_per_s=spec.store.bits * sample_hz,
            cell_bits=spec.store.bits,
            mean_writes=plain.writes_per_word["store"],
            cost=Cost(0, 0, 0, 0, 0.0),
            as_it_is=as_built,
            retrained=as_built,
            distortion_db=None,
            example=example,
        )
        rows, fitted = [], functools.partial(_fitted, lessons=training_words, words=words, spec=spec, seed=seed)
        with workers(jobs) as pool:
            stores = list(pool.map(fitted, list(coders.values()), "Training the coders"))
        for name, (block, distortion_db) in zip(coders, stores, strict=True):
            token = progress.set(functools.partial(lambda name, label, *far: report(f"{name}: {label}", *far), name))
            try:
                retrained = train_rom(train, spec, seed=seed, blocks={"store": block}, jobs=jobs)
                before, after = (evaluate(one, test, blocks={"store": block}, jobs=jobs) for one in (rom, retrained))
            finally:
                progress.reset(token)
            writes = writes_per_word(block, plain, cell_bits)
            row = _candidate(
                name,
                plain,
                bits_per_s=block.coder.bits_per_s,
                cell_bits=cell_bits,
                mean_writes=writes,
                cost=block.cost,
                as_it_is=before,
                retrained=after,
                distortion_db=distortion_db,
                example=block.process(example),
            )
            rows.append(dataclasses.replace(row, price=price(tech, block, plain, cell_bits) if tech else None))
    vq_memory = plain.writes_per_word["vq_memory"], plain.wear["vq_memory"].useful_life_words
    coding = Coding(len(test), cell_bits, plain.words_per_day, *vq_memory, own, rows, spec)
    if not tech:
        return coding
    write_j = at_corner(tech, spec)[f"cells.{tech.memories['store']}.write_energy"].value
    return dataclasses.replace(coding, tech=tech.name, write_j=write_j)


def _fitted(
    coder: Coder, lessons: list[Floats], words: list[Floats], spec: Spec, seed: int
) -> tuple[CodedStore, float]:
    """Train a coder's quantisers on `lessons`. Return it as a store, with its mean distortion of `words` in dB."""
    block, hz = CodedStore(coder, spec.clock.sample_hz), spec.clock.sample_hz
    coder.train([resampled(word, hz, coder.sample_hz) for word in lessons], np.random.default_rng(seed))
    return block, float(np.concatenate([spectral_distortions_db(one, block.process(one), hz) for one in words]).mean())


class _RecordingStore:
    """A store that keeps every word that it is given."""

    def __init__(self) -> None:
        self.words: list[Floats] = []

    def __deepcopy__(self, _: object) -> "_RecordingStore":
        return self  # each chip copies its blocks, and the words must reach this one

    def process(self, samples: Floats) -> Floats:
        self.words.append(samples)
        return samples


def _stored_words(rom: Rom, clips: Sequence[Clip]) -> list[Floats]:
    store = _RecordingStore()
    with warnings.catch_warnings(action="ignore", category=ChipsimWarning):  # of bad files, counted on a part only
        evaluate(rom, clips[:: -(-len(clips) // SAMPLE_FILES)], blocks={"store": store}, jobs=1)
    if not store.words:
        raise ChipsimError("the chip finds too few words in the corpus; raise input.gain_db if it is quiet")
    return store.words


def _cell_writes(plain: Budget, share: float, cells: int) -> Floats:
    """Return the WRITEs that each cell takes for a word, if a coder needs `share` of the plain store's."""
    rates = plain.cell_writes_per_word
    if plain.spec.store.wear_levelling:
        return np.full(cells, share * rates.sum() / cells)
    # The same wear, drawn together into the first cells.
    return np.append(rates, 0)[np.minimum(np.arange(cells) / share, len(rates)).astype(np.int64)]


def _candidate(
    name: str,
    plain: Budget,
    *,
    bits_per_s: float,
    cell_bits: int,
    mean_writes: float,
    cost: Cost,
    as_it_is: Evaluation,
    retrained: Evaluation,
    distortion_db: float | None,
    example: Floats,
) -> Candidate:
    spec, samples = plain.spec, plain.writes_per_word["store"]
    sample_hz, own_cells = spec.clock.sample_hz, len(plain.cell_writes_per_word)
    cells = max(own_cells, int(np.ceil(own_cells * bits_per_s / sample_hz / cell_bits)))
    rates = _cell_writes(plain, mean_writes / samples, cells)
    life_words = {memory: int(life.useful + 1e-6) for memory, life in lives(spec, rates, 1.0).items()}
    least = min(life_words.values())
    operations = operations_per_word(cost, plain)
    return Candidate(
        name=name,
        bits_per_s=bits_per_s,
        writes_per_word=mean_writes,
        store_cells=cells,
        store_useful_life_words=life_words["store"],
        useful_life_words=least,
        useful_life_years=None if spec.backup_frames else least / plain.words_per_day / YEAR_DAYS,
        accuracy=as_it_is.accuracy,
        interval=as_it_is.interval,
        retrained_accuracy=retrained.accuracy,
        retrained_interval=retrained.interval,
        spectral_distortion_db=distortion_db,
        operations_per_word=operations,
        operations_per_write_saved=operations / (samples - mean_writes) if samples - mean_writes >= 1 else None,
        example=example,
        **dataclasses.asdict(cost),
    )
