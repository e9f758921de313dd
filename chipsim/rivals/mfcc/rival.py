"""Mel cepstra, quantised as for a radio link, then segmental VQ (Miyakawa 2003, chapters 3 and 4).

The paper's recognizer is SUMMIT; ours is the chip's segmental VQ. Before it, each word loses its
cepstral mean, as in SUMMIT (2.2), and the cepstra are weighted, which SUMMIT's Gaussians would do by
themselves. As in the paper, the recognizer is trained on cepstra that were not quantised. The word
errors that steer the bit allocation are counted on a sample of the training words.
"""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from chipsim.dsp.framing import spread
from chipsim.numeric.arrays import Floats, Ints
from chipsim.rivals.codebooks import SegmentalCodebooks
from chipsim.rivals.interface import Operations, Parameters, Rival, Utterance, parameter
from chipsim.rivals.mfcc.fixed_point import fixed_cepstra
from chipsim.rivals.mfcc.front_end import CEPSTRA, FRAME_HZ, float_cepstra, frame_operations, frames_of
from chipsim.rivals.mfcc.partitions import PUBLISHED, SUBVECTORS, PartitionName, partition_of
from chipsim.rivals.quantisers import MAX_BITS, Kind, ProductCode, allocate_greedily

_PAIRS_UNTIL_BITS = 30  # below this, a vector quantiser is given two bits at a time


class MfccParameters(Parameters):
    front_end: Literal["fixed", "float"] = parameter("fixed", "", "Compute in 32-bit integers, or in floats.")
    train_on_float: bool = parameter(False, "", "Train on floating-point cepstra, whatever `front_end` is.")
    quantiser: Kind = parameter("none", "", "How the cepstra are coded on their way to the recognizer.")
    frame_bits: int = parameter(32, "bits", "What a quantiser may spend on one frame.", CEPSTRA, 112)
    partition: PartitionName = parameter("III", "", "The subvectors of the vector quantiser.")
    tuning_words: int = parameter(480, "words", "How many training words steer the allocation.", 1, 100_000)
    sample_hz: int = parameter(8000, "Hz", "The rate of the analysis.", 8000, 16000)
    frame_hz: int = parameter(FRAME_HZ, "Hz", "The rate of the frames.", 25, 400)
    frames: int = parameter(40, "frames", "The length to which every word is normalised.", 2, 200)
    remove_mean: bool = parameter(True, "", "Take the word's mean off each cepstrum, not only off c0.")
    lifter: float = parameter(0.5, "power", "Cepstrum n is weighted by (n + 1) to this power.", 0, 2)
    segments: int = parameter(4, "segments", "The equal parts of a word, each with a codebook.", 1, 200)
    codewords: int = parameter(16, "codewords", "The size of a segment's codebook.", 1, 256)
    bits: int = parameter(8, "bits", "The width of a codeword's values.", 2, 32)

    @model_validator(mode="after")
    def _sizes_fit(self) -> Self:
        if self.segments > self.frames:
            raise ValueError(f"segments ({self.segments}) must not exceed frames ({self.frames})")
        subvectors = len(PUBLISHED[self.partition]) if self.partition in PUBLISHED else SUBVECTORS
        if self.quantiser == "vector" and self.frame_bits > (most := subvectors * MAX_BITS["vector"]):
            raise ValueError(f"frame_bits ({self.frame_bits}) must not exceed {most} with this partition")
        return self


class Mfcc(Rival[MfccParameters]):
    name = "mfcc"
    parameters_type = MfccParameters

    def _cepstra(self, utterance: Utterance, fixed: bool) -> tuple[Floats, int]:
        """Return the cepstra of the frames that the recognizer uses, and how many frames the whole word has."""
        p = self.parameters
        frames = frames_of(utterance, p.sample_hz, p.frame_hz)
        picked = frames[spread(len(frames), p.frames)]
        return (fixed_cepstra if fixed else float_cepstra)(picked, p.sample_hz), len(frames)

    def _normalised(self, cepstra: Floats) -> Floats:
        """Take each word's mean off its cepstra [word, frame, cepstrum], and weight them."""
        means = cepstra.mean(axis=1, keepdims=True)
        if not self.parameters.remove_mean:
            means[..., 1:] = 0
        return (cepstra - means) * np.arange(1, CEPSTRA + 1) ** self.parameters.lifter

    def _recognise(self, cepstra: Floats) -> Floats:
        decoded = self._code.quantise(cepstra.reshape(-1, CEPSTRA)).reshape(cepstra.shape)
        return self._books.scores(self._normalised(decoded))

    def _train(self, words: list[list[Utterance]], rng: np.random.Generator) -> int:
        p = self.parameters
        fixed = p.front_end == "fixed" and not p.train_on_float
        cepstra = [np.array([self._cepstra(u, fixed)[0] for u in word]) for word in words]
        self._books = SegmentalCodebooks(map(self._normalised, cepstra), p.segments, p.codewords, p.bits, rng)
        examples = np.concatenate(cepstra)
        labels = np.repeat(np.arange(len(words)), [len(word) for word in words])
        tuning = rng.permutation(len(labels))[: p.tuning_words]
        frames = examples.reshape(-1, CEPSTRA)
        partition = partition_of(p.partition, frames) if p.quantiser == "vector" else [[n] for n in range(CEPSTRA)]
        self._code = ProductCode(frames, p.quantiser, partition, rng)
        if p.quantiser != "none":
            self._allocate([len(columns) for columns in partition], examples[tuning], labels[tuning])
        return self._books.memory_bits + self._code.memory_bits

    def _allocate(self, start: list[int], examples: Floats, labels: Ints) -> None:
        def errors(allocation: list[int]) -> int:
            self._code.allocate(allocation)
            return int((self._recognise(examples).argmin(axis=1) != labels).sum())

        p = self.parameters
        pairs_until = _PAIRS_UNTIL_BITS if p.quantiser == "vector" else 0
        self._code.allocate(allocate_greedily(start, p.frame_bits, p.quantiser, errors, pairs_until))

    def _scores(self, utterance: Utterance) -> tuple[Floats, Operations]:
        p = self.parameters
        fixed = p.front_end == "fixed"
        cepstra, frames = self._cepstra(utterance, fixed)
        front_end = frames * (frame_operations(p.sample_hz, fixed) + self._code.operations) + 3 * cepstra.size
        return self._recognise(cepstra[np.newaxis])[0], Operations(front_end, self._books.operations)
