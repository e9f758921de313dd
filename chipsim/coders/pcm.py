"""Plain samples under the µ-law, which spends more of its levels on quiet samples than on loud ones."""

import numpy as np

from chipsim.coders.interface import VALUE_BITS, Coder, Cost
from chipsim.numeric.arrays import Floats, Ints

_MU = 255


class MuLaw(Coder):
    """Each sample is a sign bit and a magnitude, as in G.711, so the levels reach both −1 and +1."""

    frame_samples = 1

    def __init__(self, bits: int, sample_hz: int) -> None:
        self.sample_hz = sample_hz
        self.field_bits = (1, bits - 1)
        self._top_code = 2 ** (bits - 1) - 1
        self._levels = np.expm1(np.linspace(0, np.log1p(_MU), self._top_code + 1)) / _MU

    def _fields(self, samples: Floats) -> Ints:
        compressed = np.log1p(_MU * np.minimum(np.abs(samples), 1)) / np.log1p(_MU)
        return np.array([samples < 0, np.rint(compressed * self._top_code)], np.int64).T

    def _samples(self, fields: Ints) -> Floats:
        negative, magnitude = fields.T
        return np.where(negative, -1, 1) * self._levels[magnitude]

    @property
    def cost(self) -> Cost:
        """Coding takes one comparison for each bit, and decoding takes one look-up for each sample."""
        return Cost(
            coder_operations_per_s=self.frame_bits * self.sample_hz,
            decoder_operations_per_s=self.sample_hz,
            ram_bits=VALUE_BITS,
            rom_bits=len(self._levels) * VALUE_BITS,
            delay_s=0.0,
        )
