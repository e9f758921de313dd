"""What every coder takes and gives, and the block that puts one in the store's place.

Operations are counted by the rule of `rivals/interface.py`, as if a frame were coded at a time. Memory is at
`VALUE_BITS` a value, which is an assumption, and the ROM holds constants as well as what is trained.
"""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import firwin

from chipsim.dsp.vectors import SPAN, slide
from chipsim.errors import ChipsimError
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.brief import out_of_turn
from chipsim.numeric.jit import kernel

NARROW_HZ = 8000  # the telephone's rate, for which speech coders are designed
VALUE_BITS = 16
_RESAMPLER_REACH = 16  # samples of the slower rate, to each side


@dataclass(frozen=True)
class Cost:
    """The work and the memory that a coder needs."""

    coder_operations_per_s: int  # for each second of speech
    decoder_operations_per_s: int
    ram_bits: int
    rom_bits: int
    delay_s: float  # one frame, plus what coder and decoder look ahead


class Coder(ABC):
    """Turns samples into frames of integer fields, and back. Every word starts from reset."""

    sample_hz = NARROW_HZ
    frame_samples: int
    field_bits: Sequence[int]

    def train(self, words: Sequence[Floats], rng: np.random.Generator) -> None:  # noqa: B027 (not all need it)
        """Fit the quantisers to words at the coder's rate."""

    @abstractmethod
    def _fields(self, samples: Floats) -> Ints:
        """Return the fields [frame, field] of samples that fill a whole number of frames."""

    @abstractmethod
    def _samples(self, fields: Ints) -> Floats: ...

    @property
    @abstractmethod
    def cost(self) -> Cost: ...

    @property
    def frame_bits(self) -> int:
        return sum(self.field_bits)

    @property
    def bits_per_s(self) -> float:
        return self.frame_bits * self.sample_hz / self.frame_samples

    def whole_frames(self, samples: Floats) -> Floats:
        """Pad the samples with silence to a whole number of frames."""
        return np.concatenate([samples, np.zeros(-len(samples) % self.frame_samples)])

    def encode(self, samples: Floats) -> Ints:
        """Return the coded word as an array of bits, with each field's most significant bit first."""
        if not len(samples):
            return np.empty(0, np.uint8)
        field, shift = self._places
        return (self._fields(self.whole_frames(samples))[:, field] >> shift & 1).astype(np.uint8).ravel()

    def decode(self, bits: Ints) -> Floats:
        if len(bits) % self.frame_bits:
            raise ChipsimError(f"{len(bits)} bits are no whole number of frames of {self.frame_bits}")
        if not len(bits):
            return np.empty(0)
        weighed = bits.reshape(-1, self.frame_bits).astype(np.int64) << self._places[1]
        return self._samples(np.add.reduceat(weighed, np.cumsum([0, *self.field_bits[:-1]]), axis=1))

    def replayed(self, samples: Floats) -> Floats:
        """Return `decode(encode(samples))`, without packing the fields into bits and unpacking them."""
        return self._samples(self._fields(self.whole_frames(samples))) if len(samples) else samples

    @functools.cached_property
    def _places(self) -> tuple[Ints, Ints]:
        """The field that each bit of a frame belongs to, and the power of two that it stands for there."""
        field = np.repeat(np.arange(len(self.field_bits)), self.field_bits)
        return field, np.cumsum(self.field_bits)[field] - 1 - np.arange(len(field))


@functools.cache
def _low_pass(factor: int) -> Floats:
    return firwin(2 * _RESAMPLER_REACH * factor + 1, 1 / factor, window=("kaiser", 6))


@kernel
def _polyphase(samples: Floats, taps: Floats, up: int, down: int) -> Floats:
    """Do as SciPy's `resample_poly` does. The input is dealt into `down` rows, so that each tap reads neighbours."""
    count, lead = -(-len(samples) * up // down), len(taps) // (up * down) + 1
    columns = -(-count // (up * SPAN)) * SPAN
    rows, out, part = np.zeros((down, columns + 2 * lead + 1)), np.zeros((columns, up)), np.empty(SPAN)
    for row in range(down):
        for column, sample in enumerate(samples[row::down]):
            rows[row, lead + column] = sample
    for phase in range(up):
        middle = phase * down + len(taps) // 2
        for tap in range(middle % up, min(len(taps), up * down), up):
            column, row = divmod((middle - tap) // up, down)
            weights, signal = up * taps[tap :: up * down], rows[row]
            for start in range(0, columns, SPAN):
                slide(weights, signal, lead + column + start, -1, part)
                for n in range(SPAN):
                    out[np.uint64(start + n), phase] += part[n]
    return out.ravel()[:count]


def resampled(samples: Floats, from_hz: int, to_hz: int) -> Floats:
    up, down = (hz // math.gcd(from_hz, to_hz) for hz in (to_hz, from_hz))
    return samples if up == down else _polyphase(samples, _low_pass(max(up, down)), up, down)


@dataclass(frozen=True)
class CodedStore:
    """A block for `store`: it keeps a word as the coder's bits, and replays what they decode to."""

    coder: Coder
    sample_hz: int  # the chip's

    def __deepcopy__(self, _: object) -> "CodedStore":
        return self  # the chip copies its blocks for each word, and this one keeps no state

    def process(self, samples: Floats) -> Floats:
        with out_of_turn():
            replayed = self.coder.replayed(resampled(samples, self.sample_hz, self.coder.sample_hz))
            return resampled(replayed, self.coder.sample_hz, self.sample_hz)[: len(samples)]

    def bits(self, samples: int) -> int:
        """Return how many bits a word takes, given its length in the chip's samples."""
        return -(-samples * self.coder.sample_hz // (self.sample_hz * self.coder.frame_samples)) * self.coder.frame_bits

    @property
    def cost(self) -> Cost:
        """The coder's cost, plus that of the filter that resamples from the chip's rate and back."""
        own, (slow_hz, fast_hz) = self.coder.cost, sorted((self.sample_hz, self.coder.sample_hz))
        if slow_hz == fast_hz:
            return own
        taps = len(_low_pass(fast_hz // math.gcd(slow_hz, fast_hz)))
        held = 2 * _RESAMPLER_REACH * fast_hz // slow_hz + 1
        return Cost(
            coder_operations_per_s=own.coder_operations_per_s + held * slow_hz,
            decoder_operations_per_s=own.decoder_operations_per_s + held * slow_hz,
            ram_bits=own.ram_bits + held * VALUE_BITS,
            rom_bits=own.rom_bits + taps * VALUE_BITS,
            delay_s=own.delay_s + 2 * _RESAMPLER_REACH / slow_hz,
        )


def fft_operations(size: int) -> int:
    """Count the operations of an FFT of real input.

    It is a complex transform of half the size and a last stage that separates its halves, at six operations a
    butterfly.
    """
    return 6 * (size // 4) * (size.bit_length() - 1)
