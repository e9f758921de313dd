"""The analog VQ memory: frames × bands cells, each written once a word."""

import numpy as np

from chipsim.data.die import NOMINAL, Die
from chipsim.data.trace import Signal
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.brief import scaled
from chipsim.numeric.fixed import Format
from chipsim.numeric.noise import with_noise
from chipsim.spec.model import Spec


def cell_format(spec: Spec) -> Format:
    return Format(spec.vq_memory.bits, rounding="around")


def cells(spec: Spec) -> int:
    return spec.downsampler.frames * spec.bands


def signals(spec: Spec) -> list[Signal]:
    return [
        Signal("vq_memory.address", "WRITE", "frame × bands + band", Format.holding(cells(spec) - 1)),
        Signal("vq_memory.code", "WRITE", "the cell, as the search will read it", cell_format(spec)),
    ]


def registers(spec: Spec) -> int:
    return (cells(spec) - 1).bit_length() + spec.vq_memory.write_cycles.bit_length()


class VqMemory:
    """The memory as the word with input key `key` finds it, after `words_before` others."""

    def __init__(self, spec: Spec, die: Die = NOMINAL, key: int = 0, words_before: int = 0) -> None:
        self._spec, self._die, self._key = spec, die, key
        self._writes = die.aged_words + words_before + 1
        self.saturations = 0

    def process(self, levels_db: Floats) -> Ints:
        cell, span = cell_format(self._spec), self._spec.compressor
        codes, saturations = cell.quantise(scaled(levels_db, cell.most / (span.top_db - span.bias_db), span.bias_db))
        self.saturations += saturations
        if not self._die.wears:
            return codes
        read, saturations = cell.quantise(self._as_read(codes.ravel().astype(np.float64)))
        self.saturations += saturations
        return read.reshape(codes.shape)

    def _as_read(self, levels: Floats) -> Floats:
        keys, die = self._spec.vq_memory, self._die
        life, stuck = die.cells("vq_memory", keys.endurance, keys.endurance_sigma, len(levels))
        held = with_noise(levels, die.sigma(keys.write_sigma_lsb), die.noise_keys("vq write", [self._key]))
        held = np.where(self._writes > life, stuck * cell_format(self._spec).most, held)
        return with_noise(held, die.sigma(keys.read_sigma_lsb), die.noise_keys("vq read", [self._key]))
