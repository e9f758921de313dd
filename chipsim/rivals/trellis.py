"""Trellis VQ on the chip's filter bank (Rogers 1996, 4.29 to 4.33).

The thesis leaves the design to Juang (1988), and this is our reading of its summary. The state is the
last codeword, with one more state to start from. A memoryless codebook allows every transition; each
state then sheds, one at a time, the one whose loss adds least distortion. Codewords move to the
centroids of what the pruned trellis gives them, and the pruning is done again. The thesis's encoder
takes the best branch at each frame; the Viterbi search for the best whole path is our addition.

A greedy encoder is stranded in any state from which training never saw the word move on. So in the
pruning a state also counts the transitions seen from its nearest states, by 1 / their rank squared.
"""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.spatial.distance import cdist

from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.jit import kernel
from chipsim.numeric.lbg import lbg
from chipsim.rivals.bands import BandParameters, band_features
from chipsim.rivals.interface import Operations, Rival, Utterance, index_bits, parameter, stored

_NEIGHBOURS = 8  # the states, itself included, whose transitions a state borrows


class TrellisParameters(BandParameters):
    codewords: int = parameter(32, "codewords", "The size of a word's codebook, and its states.", 1, 256)
    branches: int = parameter(6, "transitions", "How many transitions leave each state.", 1, 256)
    search: Literal["greedy", "viterbi"] = parameter(
        "greedy", "", "Take the best branch frame by frame, or the best path through the word."
    )
    passes: int = parameter(3, "passes", "How often the codewords are fitted to the pruned trellis.", 0, 20)

    @model_validator(mode="after")
    def _branches_fit(self) -> Self:
        if self.branches > self.codewords:
            raise ValueError(f"branches ({self.branches}) must not exceed codewords ({self.codewords})")
        return self


@kernel
def greedy(distances: Floats, successors: Ints) -> tuple[float, Ints]:
    """Take the best branch at each frame, and return the total distortion and the codewords chosen.

    `distances` is [frame, codeword], and `successors` is [state, branch]. Its last state is the start.
    """
    path = np.empty(len(distances), np.int64)
    total, state = 0.0, len(successors) - 1
    for frame in range(len(distances)):
        best = successors[state, 0]
        for codeword in successors[state]:
            if distances[frame, codeword] < distances[frame, best]:
                best = codeword
        path[frame] = state = best
        total += distances[frame, best]
    return total, path


@kernel
def viterbi(distances: Floats, successors: Ints) -> tuple[float, Ints]:
    """Return the total distortion and the codewords of the best whole path. The arguments are those of `greedy`."""
    frames, states = len(distances), len(successors)
    totals = np.full((frames + 1, states), np.inf)
    totals[0, -1] = 0
    origins = np.zeros((frames, states), np.int64)
    for frame in range(frames):
        for state in range(states):
            for codeword in successors[state]:
                total = totals[frame, state] + distances[frame, codeword]
                if total < totals[frame + 1, codeword]:
                    totals[frame + 1, codeword], origins[frame, codeword] = total, state
    path = np.empty(frames, np.int64)
    path[-1] = totals[-1].argmin()
    for frame in range(frames - 1, 0, -1):
        path[frame - 1] = origins[frame, path[frame]]
    return totals[-1, path[-1]], path


def essential(distances: Floats, spare_order: Ints, count: int) -> Ints:
    """Return the `count` codewords that the frames of `distances[frame, codeword]` can least do without.

    Among codewords that cost the same to lose, the earlier in `spare_order` goes first.
    """
    kept = spare_order
    while len(kept) > count:
        among = distances[:, kept]
        two = np.partition(among, 1, axis=1)
        loss = np.bincount(among.argmin(axis=1), two[:, 1] - two[:, 0], len(kept))
        kept = np.delete(kept, loss.argmin())
    return np.sort(kept)


def _prune(distances: Floats, book: Floats, paths: Ints, branches: int) -> Ints:
    """Choose the successors [state, branch] to keep, given that training frames took `paths[example, frame]`."""
    start = len(book)
    states = np.column_stack([np.full(len(paths), start), paths[:, :-1]]).ravel()
    counts = np.zeros((start + 1, start))
    np.add.at(counts, (states, paths.ravel()), 1)
    # The start state stands where the words begin.
    between = cdist(np.vstack([book, book[paths[:, 0]].mean(axis=0)]), book, "sqeuclidean")
    successors = []
    for state, near_first in enumerate(between.argsort(axis=1, kind="stable")):
        neighbours = near_first[: 0 if state == start else _NEIGHBOURS]
        borrowed = (counts[neighbours].T / np.arange(1, len(neighbours) + 1) ** 2).sum(axis=1)
        frames = np.vstack([distances[states == state], borrowed[:, np.newaxis] * between[:start]])
        successors.append(essential(frames, near_first[::-1], branches))
    return np.array(successors)


class Trellis(Rival[TrellisParameters]):
    name = "trellis"
    parameters_type = TrellisParameters

    def _encode(self, distances: Floats, successors: Ints) -> tuple[float, Ints]:
        return (greedy if self.parameters.search == "greedy" else viterbi)(distances, successors)

    def _design(self, examples: Floats, rng: np.random.Generator) -> tuple[Floats, Ints]:
        p = self.parameters
        frames = examples.reshape(-1, examples.shape[2])
        book = lbg(frames, p.codewords, rng)
        paths = cdist(frames, book, "sqeuclidean").argmin(axis=1).reshape(examples.shape[:2])
        for remaining in range(p.passes, -1, -1):
            distances = cdist(frames, book, "sqeuclidean")
            successors = _prune(distances, book, paths, p.branches)
            if remaining:
                paths = np.array([self._encode(d, successors)[1] for d in np.split(distances, len(examples))])
                for codeword in np.unique(paths):
                    book[codeword] = examples[paths == codeword].mean(axis=0)
        return book, successors

    def _train(self, words: list[list[Utterance]], rng: np.random.Generator) -> int:
        p = self.parameters
        designs = [self._design(np.array([band_features(u, p)[0] for u in word]), rng) for word in words]
        self._books, book_bits = stored([book for book, _ in designs], p.bits)
        self._successors = [successors for _, successors in designs]
        return book_bits + sum(table.size for table in self._successors) * index_bits(p.codewords)

    def _scores(self, utterance: Utterance) -> tuple[Floats, Operations]:
        p = self.parameters
        features, front_end = band_features(utterance, p)
        scores = [
            self._encode(cdist(features, book, "sqeuclidean"), successors)[0]
            for book, successors in zip(self._books, self._successors, strict=True)
        ]
        # A greedy encoder needs only the distances along its branches. Viterbi needs them all, then
        # a compare for each transition and an add for each state.
        bands = features.shape[1]
        per_frame = p.branches * (bands + 1) if p.search == "greedy" else p.codewords * (bands + p.branches + 1)
        return np.array(scores), Operations(front_end, len(scores) * p.frames * per_frame)
