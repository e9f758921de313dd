"""The third stage: features and ROM to scores and a word. Pure, and all in integers."""

from chipsim.blocks.decision import Decision
from chipsim.blocks.projection import Projection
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
        self._layers = reader.layers()
        self.core = Core(rom.spec, reader.codewords(), reader.time_costs())
        self.decision = Decision(*reader.thresholds())

    def projection(self) -> Projection:
        return self._blocks.fresh("projection", Projection(self._rom.spec, self._layers), self._rom.spec)

    def match(self, codes: Ints) -> Matches:
        """`codes` is the VQ memory after each of one or more recordings: [recording, frame, band]."""
        spec, words = self._rom.spec, len(self._rom.words)
        vectors, saturations = codes, {}
        if spec.projects:
            projection = self.projection()
            vectors = projection.process(codes)
            saturations["projection"] = projection.saturations
        scores, overflow = self._blocks.fresh("vq", self.core, spec, words).process(vectors)
        decided = self._blocks.fresh("decision", self.decision, spec, words).process(scores)
        return Matches(vectors, scores, overflow, saturations | {"vq": int(overflow.sum())}, decided)
