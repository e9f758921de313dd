"""The third stage: features and ROM to scores and a word. Pure, and all in integers."""

from chipsim.blocks.decision import Decision
from chipsim.blocks.rom import RomReader
from chipsim.blocks.vq import Core
from chipsim.chip.custom import BUILT_IN, Blocks
from chipsim.data.die import NOMINAL, Die
from chipsim.data.recording import Matches
from chipsim.data.rom import Rom
from chipsim.numeric.arrays import Ints


class Matcher:
    def __init__(self, rom: Rom, die: Die = NOMINAL, blocks: Blocks = BUILT_IN) -> None:
        self._rom, self._blocks = rom, blocks
        reader = RomReader(rom, die)
        self.core = Core(rom.spec, reader.codewords(), reader.time_costs())
        self.decision = Decision(*reader.thresholds())

    def match(self, codes: Ints) -> Matches:
        """`codes` is the VQ memory after each of one or more recordings: [recording, frame, band]."""
        spec, words = self._rom.spec, len(self._rom.words)
        scores, overflow = self._blocks.fresh("vq", self.core, spec, words).process(codes)
        return Matches(scores, overflow, self._blocks.fresh("decision", self.decision, spec, words).process(scores))
