"""The codebook ROM as the chip reads it: a die's programming errors, and the cells' decoders."""

import dataclasses

import numpy as np

from chipsim.data.datapath import WEIGHT_FRACTION_BITS, Datapath
from chipsim.data.die import NOMINAL, Die
from chipsim.data.projection import BIAS_SHIFT, SHIFT_BITS, Layer
from chipsim.data.rom import Rom
from chipsim.numeric.arrays import Array, Ints
from chipsim.numeric.fixed import Format, minifloat_values, widen


def _shifted(values: Array, left: int) -> Array:
    return values << left if left >= 0 else values >> -left


class RomReader:
    def __init__(self, rom: Rom, die: Die = NOMINAL) -> None:
        self._spec, self._path = rom.spec, Datapath(rom.spec)
        if die.sigma(rom.spec.rom.write_sigma_lsb):
            analog = np.concatenate([np.full(region.cells, region.analog) for region in rom.layout.values()])
            errors = die.errors("rom.write", rom.spec.rom.write_sigma_lsb, len(rom.cells)) * analog
            cells, _ = Format(rom.spec.rom.bits, rounding="around").quantise(rom.cells + errors)
            rom = dataclasses.replace(rom, cells=cells)
        self.rom = rom

    def codewords(self) -> Ints:
        """[word, codeword, dimension] at the datapath's width."""
        return widen(self.rom.region("codewords"), self._spec.rom.bits, self._path.bits)

    def time_costs(self) -> Ints | None:
        """[word, codeword, frame], if the method has any."""
        if not self._spec.has_time_costs:
            return None
        values = minifloat_values(self._spec.rom.bits)
        if self._spec.vq.method == "probability-tables":
            return _shifted(values[self.rom.region("time_costs")], self._path.cost_shift)
        fraction = self._path.time.fraction
        frames = np.arange(self._spec.downsampler.frames) << fraction
        gaps = np.abs(frames - self.rom.region("times")[..., np.newaxis])  # [word, codeword, component, frame]
        weights = values[self.rom.region("time_weights")][..., np.newaxis]
        shift = self._path.cost_shift - WEIGHT_FRACTION_BITS - 2 * fraction
        # Both factors can be 32 bits wide, so the product goes through Python's integers.
        costs = np.minimum(_shifted(weights.astype(object) * gaps**2, shift), self._path.cost.most)
        return np.take_along_axis(costs.astype(np.int64), gaps.argmin(axis=2, keepdims=True), axis=2)[:, :, 0]

    def layers(self) -> list[Layer]:
        """The projection's."""
        zero, cells = 1 << self._spec.rom.bits - 1, self.rom.region
        return [
            Layer(
                cells(f"weights_{layer}").T - zero, cells(f"biases_{layer}") - zero << BIAS_SHIFT, shift % 2**SHIFT_BITS
            )
            for layer, shift in enumerate(self.rom.numbers("shifts") if self._spec.projects else (), 1)
        ]

    def thresholds(self) -> tuple[int | None, int | None]:
        """The most score and the least margin. The spec's own values stand before the trained ones."""
        decision = self._spec.decision
        trained = self.rom.numbers("thresholds") if decision.false_reject_rate else (None, None)
        return (
            trained[0] if decision.max_score is None else decision.max_score,
            trained[1] if decision.min_margin is None else decision.min_margin,
        )
