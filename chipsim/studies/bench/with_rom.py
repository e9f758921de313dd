"""The benches that need a ROM."""

from pathlib import Path

import numpy as np

from chipsim.chip.match import Matcher
from chipsim.data.datapath import Datapath
from chipsim.data.die import Die
from chipsim.data.rom import Rom
from chipsim.errors import ChipsimError
from chipsim.formats.table import read_table
from chipsim.numeric.arrays import Ints
from chipsim.studies.bench.result import Bench, Curve


def _whole_numbers(path: Path, width: int, most: int, what: str, rows: int | None = None) -> Ints:
    table = read_table(path, "input table")
    values = np.transpose([table.numbers(column) for column in range(table.width)])
    if table.width != width or (values != values.round()).any() or values.min() < 0 or values.max() > most:
        raise ChipsimError(f"{table.name}: each row needs {width} whole numbers from 0 to {most}, one for each {what}")
    if rows not in (None, len(values)):
        raise ChipsimError(f"{table.name} has {len(values)} rows, and this block needs {rows}")
    return values.astype(np.int64)


def drive_with_rom(name: str, path: Path, rom: Rom, die: Die) -> Bench:
    spec, matcher = rom.spec, Matcher(rom, die)
    if name == "decision":
        words = matcher.decision.process(_whole_numbers(path, len(rom.words), Datapath(spec).score.most, "word"))
        return Bench([Curve("Decisions", "row", np.arange(len(words), dtype=float), {"out": words}, "index", True)])
    if name == "projection":
        memory = _whole_numbers(path, spec.bands, 2**spec.vq_memory.bits - 1, "band", spec.downsampler.frames)
        out = matcher.projection().process(memory[np.newaxis]).ravel()
        return Bench(
            [Curve("Vectors, one after another", "value", np.arange(len(out), dtype=float), {"out": out}, "code", True)]
        )
    codes = _whole_numbers(path, spec.dimensions, 2 ** Datapath(spec).feature_bits - 1, "dimension", spec.positions)
    scores, overflow = matcher.core.process(codes[np.newaxis])
    curve = Curve("Scores", "word", np.arange(len(rom.words), dtype=float), {"out": scores[0]}, "score", held=True)
    return Bench([curve], {"overflow": bool(overflow[0])})


def projection_response(rom: Rom, die: Die) -> Bench:
    """How far the vectors move as one band steps up halfway through the word."""
    spec, block = rom.spec, Matcher(rom, die).projection()
    middle, heights = (
        1 << spec.vq_memory.bits - 1,
        np.unique(np.linspace(0, 2 ** (spec.vq_memory.bits - 1) - 1, 64, dtype=int)),
    )
    moves = {}
    for band in range(0, spec.bands, 5):
        codes = np.full((len(heights), spec.downsampler.frames, spec.bands), middle)
        codes[:, spec.downsampler.frames // 2 :, band] += heights[:, np.newaxis]
        vectors = block.process(codes)
        moves[f"band_{band + 1}"] = np.sqrt(np.square(vectors - vectors[0]).mean(axis=(1, 2)))
    return Bench([Curve("Response to a step in one band", "step_lsb", heights.astype(float), moves, "RMS change, LSB")])
