"""Segmental VQ (Rogers 1996, 4.2.2) in floating point. With one segment it is plain VQ."""

from collections.abc import Iterable

import numpy as np

from chipsim.numeric.arrays import Floats
from chipsim.numeric.jit import kernel
from chipsim.numeric.lbg import lbg
from chipsim.rivals.interface import stored


@kernel
def _scores(patterns: Floats, books: Floats) -> Floats:
    segments, values, words, size = books.shape
    frames = patterns.shape[1]
    rows = books.reshape(segments, values, words * size)
    scores = np.zeros((len(patterns), words))
    sums = np.empty(words * size)
    for index in range(len(patterns)):
        for frame in range(frames):
            sums[:] = 0
            for k in range(values):
                value, row = patterns[index, frame, k], rows[frame * segments // frames, k]
                for codeword in range(len(row)):
                    sums[codeword] += (value - row[codeword]) ** 2
            for word in range(words):
                least = np.inf
                for codeword in range(word * size, (word + 1) * size):
                    least = min(least, sums[codeword])
                scores[index, word] += least
    return scores


class SegmentalCodebooks:
    """A codebook for each equal part of each word. Each word is given as an array [example, frame, value]."""

    def __init__(
        self, words: Iterable[Floats], segments: int, codewords: int, bits: int, rng: np.random.Generator
    ) -> None:
        books = []
        for word in words:
            _, frames, values = word.shape
            segment_of = np.arange(frames) * segments // frames
            books.append([lbg(word[:, segment_of == s].reshape(-1, values), codewords, rng) for s in range(segments)])
        (rounded,), self.memory_bits = stored([np.array(books)], bits)
        # [segment, value, word, codeword], so that the search vectorises across codewords.
        self._books = np.ascontiguousarray(rounded.transpose(1, 3, 0, 2))
        self.operations = frames * len(books) * codewords * (values + 1)

    def scores(self, patterns: Floats) -> Floats:
        """Return the scores [pattern, word]: each frame's squared distance to its nearest codeword, summed."""
        return _scores(np.ascontiguousarray(patterns, np.float64), self._books)
