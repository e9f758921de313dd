"""Multisection VQ of LPC frames (Burton, Shore and Buck 1985).

The analysis defaults are those of their section II-E. Two substitutes: their energy threshold of 250
has no stated scale, so ours is relative to the word's loudest frame; and a word's distortion is the
mean over the frames that were encoded, since dividing by all frames (their equation 3) would reward a
left-aligned codebook for ending early. A section never has more codewords than training frames.
"""

from typing import Literal

import numpy as np

from chipsim.dsp import lpc
from chipsim.dsp.framing import frames_every, frames_spread, pre_emphasised
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.lbg import kmeans, lbg, split
from chipsim.rivals.interface import Operations, Parameters, Rival, Utterance, parameter, stored

_MAX_RATE = 8  # bits, so a section has at most 256 codewords


class MultisectionParameters(Parameters):
    alignment: Literal["length-normalised", "left-aligned"] = parameter(
        "length-normalised", "", "Stretch every word to `frames`, or frame it at a fixed shift."
    )
    frames: int = parameter(24, "frames", "The normalised length.", 1, 200)
    section_frames: int = parameter(
        4, "frames", "The frames in a section; the word's length or more gives a single section.", 1, 1000
    )
    codebook: Literal["fixed-size", "fixed-distortion", "unclustered"] = parameter(
        "fixed-size", "", "Size a section by `rate`, by `distortion`, or keep every training frame."
    )
    rate: int = parameter(4, "bits", "A fixed-size section has 2**rate codewords.", 0, _MAX_RATE)
    distortion: float = parameter(
        0.3,
        "ratio",
        "A fixed-distortion codebook doubles, up to 256 codewords, until its mean is at most this.",
        0,
        100,
    )
    sample_hz: int = parameter(8000, "Hz", "The rate of the analysis.", 4000, 16000)
    window_samples: int = parameter(130, "samples", "The width of the Hamming window.", 40, 1024)
    shift_samples: int = parameter(180, "samples", "The step between left-aligned frames.", 20, 1024)
    order: int = parameter(10, "poles", "The order of the prediction.", 1, 32)
    pre_emphasis: float = parameter(0.94, "ratio", "The share of the previous sample taken off each.", 0, 1)
    silence_db: float = parameter(-50.0, "dB", "Frames this far below the loudest are ignored.", -200, 0)
    bits: int = parameter(16, "bits", "The width of a stored value.", 2, 32)


class Multisection(Rival[MultisectionParameters]):
    name = "multisection"
    parameters_type = MultisectionParameters

    def _analyse(self, utterance: Utterance) -> tuple[Floats, Ints, int]:
        """Return the gain-normalised lags of a word's loud frames, the section of each, and the operations spent."""
        p = self.parameters
        samples = pre_emphasised(utterance.samples_at(p.sample_hz), p.pre_emphasis)
        if p.alignment == "left-aligned":
            frames = frames_every(samples, p.window_samples, p.shift_samples)
        else:
            frames = frames_spread(samples, p.window_samples, p.frames)
        lags = lpc.autocorrelations(frames, p.order)
        loud = np.flatnonzero(lags[:, 0] >= lags[:, 0].max() * 10 ** (p.silence_db / 10))
        operations = (
            len(samples)
            + len(frames) * (lpc.autocorrelation_operations(p.window_samples, p.order) + 2)
            + len(loud) * (lpc.levinson_operations(p.order) + p.order + 1)
        )
        return lpc.gain_normalised(lags[loud]), loud // p.section_frames, operations

    def _design(self, lags: Floats, rng: np.random.Generator) -> Floats:
        """Return one section's codebook, trained on the lags of its frames."""
        p, metric = self.parameters, lpc.GAIN_NORMALISED
        if p.codebook == "unclustered":
            return lags
        if p.codebook == "fixed-size":
            return lbg(lags, min(2**p.rate, len(lags)), rng, metric)
        book = lbg(lags, 1, rng, metric)
        while (
            2 * len(book) <= min(2**_MAX_RATE, len(lags))
            and metric.distortions(lags, book).min(axis=1).mean() > p.distortion
        ):
            book = kmeans(lags, split(lags, book, len(book), rng, metric), metric)
        return book

    def _train(self, words: list[list[Utterance]], rng: np.random.Generator) -> int:
        books = {}
        for index, word in enumerate(words):
            analyses = [self._analyse(utterance) for utterance in word]
            lags = np.concatenate([analysis[0] for analysis in analyses])
            sections = np.concatenate([analysis[1] for analysis in analyses])
            for section in np.unique(sections):
                books[index, section] = lpc.residual_weights(self._design(lags[sections == section], rng))
        rounded, memory_bits = stored(list(books.values()), self.parameters.bits)
        self._books = dict(zip(books, rounded, strict=True))
        self._words = len(words)
        return memory_bits

    def _scores(self, utterance: Utterance) -> tuple[Floats, Operations]:
        lags, sections, front_end = self._analyse(utterance)
        frames_of = {section: lags[sections == section] for section in np.unique(sections)}
        totals, encoded, distortions = np.zeros(self._words), np.zeros(self._words), 0
        for (word, section), book in self._books.items():
            if (frames := frames_of.get(section)) is not None:
                totals[word] += lpc.gain_optimised(frames, book).min(axis=1).sum()
                encoded[word] += len(frames)
                distortions += len(frames) * len(book)
        # A distortion is a dot product and a compare; only each frame's least needs its logarithm.
        matching = distortions * (self.parameters.order + 2) + int(encoded.sum())
        return np.where(encoded > 0, totals / np.maximum(encoded, 1), np.inf), Operations(front_end, matching)
