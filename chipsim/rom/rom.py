"""A trained ROM: its words, its cells and the spec that it was trained for.

Its cells can be carried over to a chip with another spec. Each block says what that does to its own regions.
"""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from chipsim.errors import ChipsimError
from chipsim.numeric.arrays import Ints
from chipsim.rom.datapath import Datapath
from chipsim.rom.layout import check_fits, contents, layout, rom_cells
from chipsim.rom.region import WORD_COUNT, Cells, Region, from_digits, to_digits
from chipsim.spec.keys import Tag, keys_of
from chipsim.spec.model import Spec
from chipsim.spec.overrides import differences


@dataclass(frozen=True)
class TrainingAudio:
    """The recordings that trained a ROM, background included, and their speakers where those are known."""

    fingerprints: frozenset[str]  # a hash of each recording's samples
    speakers: frozenset[str]
    synthetic_files: int = 0  # those of the words' files that `speak` or `demo` made


@dataclass(frozen=True, eq=False)
class Rom:
    """A trained ROM: its words, its cells, and the spec of the chip that it was trained for.

    Get one from `train` or `load_rom`. It is frozen, and two are equal if their specs, words and cells are.

    Args:
        spec: The chip's spec.
        words: The vocabulary, in the order of the ROM's codebooks.
        cells: The value of every cell, by address. `layout` gives the address map, and `region` one part of it.
            The region `word_count`, if there is one, is set from `words`.
        note: What the ROM was trained on, and any credit that this data asks for.
        trained_on: The recordings and speakers that trained the ROM, or None if it does not record them.

    Raises:
        ChipsimError: There is no word or a word twice, or the cells do not fit the spec.

    Example:
        >>> rom = chipsim.load_rom("thesis")
        >>> rom.region("codewords").shape == (len(rom.words), 58, 16)
        True
    """

    spec: Spec = field(repr=False)
    words: tuple[str, ...]
    cells: Ints = field(repr=False)
    note: str = ""
    trained_on: TrainingAudio | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not self.words or len(set(self.words)) < len(self.words):
            raise ChipsimError("a ROM needs at least one word, and no word twice")
        check_fits(self.spec, len(self.words))
        expected = rom_cells(self.spec, len(self.words))
        if self.cells.shape != (expected,):
            raise ChipsimError(f"the ROM has {self.cells.size:,} cells where its spec needs {expected:,}")
        if self.cells.min() < 0 or self.cells.max() >= 1 << self.spec.rom.bits:
            raise ChipsimError(f"a ROM cell does not fit rom.bits ({self.spec.rom.bits})")
        if region := self.layout.get(WORD_COUNT):
            cells, bits = self.cells.copy(), self.spec.rom.bits
            cells[region.span] = to_digits([len(self.words)], region.cells * bits, bits)[0]
            object.__setattr__(self, "cells", cells)
        self.cells.flags.writeable = False

    @classmethod
    def of_regions(cls, spec: Spec, words: Sequence[str], regions: Mapping[str, Ints], note: str = "") -> "Rom":
        cells = np.zeros(rom_cells(spec, len(words)), np.int64)
        for name, region in layout(spec, len(words)).items():
            if name != WORD_COUNT:
                cells[region.span] = regions[name].reshape(region.cells)
        return cls(spec, tuple(words), cells, note)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Rom)
            and (self.spec, self.words) == (other.spec, other.words)
            and np.array_equal(self.cells, other.cells)
        )

    @property
    def layout(self) -> dict[str, Region]:
        return layout(self.spec, len(self.words))

    @property
    def answers_everything_alike(self) -> bool:
        """Whether the ROM has one word and no way to reject a sound, so that it is right whatever it hears."""
        most_score, _ = self.thresholds()  # a margin needs a second class to be measured from
        return len(self.words) == 1 and most_score is None and not self.spec.decision.garbage_classes

    def region(self, name: str) -> Ints:
        """Return the cells of one region, in the region's shape."""
        region = self.layout[name]
        return self.cells[region.span].reshape(region.shape)

    def numbers(self, name: str) -> list[int]:
        """Return the numbers in a region that spreads each of them over several cells."""
        return from_digits(self.region(name), self.spec.rom.bits)

    def regions(self) -> dict[str, Ints]:
        return {name: self.region(name) for name in self.layout}

    def changed_keys(self, spec: Spec, tag: Tag) -> list[str]:
        """Return the keys with this tag in which `spec` differs from the ROM's own."""
        changed = differences(self.spec, spec)
        tags = {key.name: key.tag for either in (self.spec, spec) for key in keys_of(either)}
        return [name for name in changed if tags[name] is tag]

    def thresholds(self) -> tuple[int | None, int | None]:
        """Return the highest score and the least margin that are accepted. The spec's values override trained ones."""
        keys = self.spec.decision
        trained = self.numbers("thresholds") if keys.false_reject_rate else (None, None)
        return (
            trained[0] if keys.max_score is None else keys.max_score,
            trained[1] if keys.min_margin is None else keys.min_margin,
        )

    def with_spec(self, spec: Spec) -> "Rom":
        """Return the same trained values in a chip with another spec, unless that contradicts their shape or scale."""
        old, spec = self.spec, _adapted(self.spec, spec)
        if refused := _contradictions(old, spec):
            before, after = differences(old, spec)[refused[0]]
            raise ChipsimError(
                f"{refused[0]} = {after} contradicts the ROM's shape: it was trained with {before}; train a new ROM"
            )
        same_widths = (spec.rom.bits, Datapath(spec).bits) == (old.rom.bits, Datapath(old).bits)
        if same_widths and spec.rom.max_words == old.rom.max_words:
            return dataclasses.replace(self, spec=spec)
        regions = self.regions() if same_widths else _refitted(self.regions(), old, spec)
        moved = self.of_regions(spec, self.words, regions)
        return dataclasses.replace(self, spec=spec, cells=moved.cells)


def _adapted(old: Spec, new: Spec) -> Spec:
    """Return `new`, with any key set that a block needs in order to keep the cells that were trained for `old`."""
    for owner in contents(old).values():
        new = owner.adapt(old, new)
    return new


def _contradictions(old: Spec, new: Spec) -> list[str]:
    """Return the changed keys that cells trained for `old` cannot follow."""
    pinned = {key.name for spec in (old, new) for key in keys_of(spec) if key.tag is Tag.ROM}
    if new.rom.bits < old.rom.bits:  # cells can be rounded to fewer bits
        pinned.remove("rom.bits")
    for owner in contents(old).values():
        pinned = (pinned - owner.freed_keys(old, new)) | owner.pinned_keys(old, new)
    changed = differences(old, new)
    refused = [name for name in changed if name in pinned]
    if not refused and new.bands != old.bands:
        return [name for name in changed if name in ("scf.model", "scf.centres_hz")]
    return refused


def _refitted(cells: Cells, old: Spec, new: Spec) -> Cells:
    """Return every region's cells at the widths of `new`."""
    return {name: values for owner in contents(new).values() for name, values in owner.refit(cells, old, new).items()}
