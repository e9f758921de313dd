"""A trained ROM: its words, its cells and the spec that it was trained for."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from chipsim.data.layout import Region, check_fits, layout, rom_cells
from chipsim.errors import ChipsimError
from chipsim.numeric.arrays import Ints
from chipsim.spec.keys import Tag, keys_of
from chipsim.spec.model import Spec
from chipsim.spec.overrides import differences


def to_digits(numbers: Sequence[int], region: Region, bits: int) -> Ints:
    """Each number spread over a row of cells: the inverse of `Rom.numbers`."""
    return np.array(
        [[number >> place * bits & (1 << bits) - 1 for place in range(region.shape[1])] for number in numbers]
    )


@dataclass(frozen=True, eq=False)
class Rom:
    spec: Spec = field(repr=False)
    words: tuple[str, ...]
    cells: Ints = field(repr=False)
    note: str = ""  # what it was trained on, and any credit that this data asks for

    def __post_init__(self) -> None:
        if not self.words or len(set(self.words)) < len(self.words):
            raise ChipsimError("a ROM needs at least one word, and no word twice")
        check_fits(self.spec, len(self.words))
        expected = rom_cells(self.spec, len(self.words))
        if self.cells.shape != (expected,):
            raise ChipsimError(f"the ROM has {self.cells.size:,} cells where its spec needs {expected:,}")
        if self.cells.min() < 0 or self.cells.max() >= 1 << self.spec.rom.bits:
            raise ChipsimError(f"a ROM cell does not fit rom.bits ({self.spec.rom.bits})")
        self.cells.flags.writeable = False

    @classmethod
    def of_regions(cls, spec: Spec, words: Sequence[str], regions: Mapping[str, Ints], note: str = "") -> "Rom":
        parts = [regions[name].reshape(region.cells) for name, region in layout(spec, len(words)).items()]
        return cls(spec, tuple(words), np.concatenate(parts).astype(np.int64), note)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Rom)
            and (self.spec, self.words) == (other.spec, other.words)
            and np.array_equal(self.cells, other.cells)
        )

    @property
    def layout(self) -> dict[str, Region]:
        return layout(self.spec, len(self.words))

    def region(self, name: str) -> Ints:
        region = self.layout[name]
        return self.cells[region.start : region.start + region.cells].reshape(region.shape)

    def numbers(self, name: str) -> list[int]:
        """The values of a region that spreads each over several cells."""
        return [
            sum(digit << place * self.spec.rom.bits for place, digit in enumerate(row))
            for row in self.region(name).tolist()
        ]

    def regions(self) -> dict[str, Ints]:
        return {name: self.region(name) for name in self.layout}

    def changed_keys(self, spec: Spec, tag: Tag) -> list[str]:
        changed = differences(self.spec, spec)
        return [key.name for key in keys_of(spec) if key.name in changed and key.tag is tag]

    def with_spec(self, spec: Spec) -> "Rom":
        """The same cells in another chip, unless that contradicts their shape."""
        blamed = self.changed_keys(spec, Tag.ROM)
        sizing = ["downsampler.frames"] * spec.has_time_costs  # times are counted in frames
        if layout(spec, len(self.words)) != self.layout:
            sizing += ["scf.model", "scf.centres_hz"]
        blamed += [name for name in differences(self.spec, spec) if name in sizing]
        if blamed:
            old, new = differences(self.spec, spec)[blamed[0]]
            raise ChipsimError(
                f"{blamed[0]} = {new} contradicts the ROM's shape: it was trained with {old}; train a new ROM"
            )
        return dataclasses.replace(self, spec=spec)
