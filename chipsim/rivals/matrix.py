"""Matrix VQ on the chip's filter bank (Rogers 1996, 4.25 to 4.28).

A codeword is a block of consecutive frames, and the block slides one frame at a time. The thesis
gives no sizes: the defaults are ours.
"""

from typing import Self

import numpy as np
from pydantic import model_validator

from chipsim.numeric.arrays import Floats
from chipsim.rivals.bands import BandParameters, band_features
from chipsim.rivals.codebooks import SegmentalCodebooks
from chipsim.rivals.interface import Operations, Rival, Utterance, parameter


class MatrixParameters(BandParameters):
    codewords: int = parameter(32, "codewords", "The size of a word's codebook.", 1, 256)
    block_frames: int = parameter(4, "frames", "The length of a codeword; 1 gives plain VQ.", 1, 16)

    @model_validator(mode="after")
    def _block_fits(self) -> Self:
        if self.block_frames > self.frames:
            raise ValueError(f"block_frames ({self.block_frames}) must not exceed frames ({self.frames})")
        return self


class Matrix(Rival[MatrixParameters]):
    name = "matrix"
    parameters_type = MatrixParameters

    def _blocks(self, utterance: Utterance) -> tuple[Floats, int]:
        features, operations = band_features(utterance, self.parameters)
        blocks = np.lib.stride_tricks.sliding_window_view(features, self.parameters.block_frames, axis=0)
        return blocks.reshape(len(blocks), -1), operations

    def _train(self, words: list[list[Utterance]], rng: np.random.Generator) -> int:
        # A generator, so that the blocks of all the words are never in memory together.
        blocks = (np.array([self._blocks(u)[0] for u in word]) for word in words)
        self._books = SegmentalCodebooks(blocks, 1, self.parameters.codewords, self.parameters.bits, rng)
        return self._books.memory_bits

    def _scores(self, utterance: Utterance) -> tuple[Floats, Operations]:
        blocks, front_end = self._blocks(utterance)
        return self._books.scores(blocks[np.newaxis])[0], Operations(front_end, self._books.operations)
