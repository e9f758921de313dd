"""The decision logic: the least score wins, unless a threshold rejects it."""

import numpy as np

from chipsim.data.datapath import Datapath
from chipsim.data.trace import Signal
from chipsim.numeric.arrays import Ints
from chipsim.numeric.fixed import Format
from chipsim.spec.model import Spec

REJECTED = -1


def signals(spec: Spec, words: int) -> list[Signal]:
    return [
        Signal("decision.word", "word", "the index of the least score", Format.holding(words - 1)),
        Signal("decision.rejected", "word", "a threshold rejected it", Format(1)),
    ]


def registers(spec: Spec, words: int) -> int:
    scores = 4 if spec.decision.false_reject_rate else 2  # best, runner-up, and the ROM's two thresholds
    return scores * Datapath(spec).score.word + Format.holding(words - 1).word + 1


def best_and_margin(scores: Ints) -> tuple[Ints, Ints]:
    """The least of each row, and the runner-up's distance from it, which is endless for one word."""
    ordered = np.sort(scores, axis=1)
    if scores.shape[1] == 1:
        return ordered[:, 0], np.full(len(scores), np.iinfo(np.int64).max)
    return ordered[:, 0], ordered[:, 1] - ordered[:, 0]


class Decision:
    def __init__(self, max_score: int | None, min_margin: int | None) -> None:
        self._max_score, self._min_margin = max_score, min_margin

    def process(self, scores: Ints) -> Ints:
        """[heard, word] to each one's word index, or REJECTED."""
        words = scores.argmin(axis=1)
        best, margin = best_and_margin(scores)
        if self._max_score is not None:
            words[best > self._max_score] = REJECTED
        if self._min_margin is not None:
            words[margin < self._min_margin] = REJECTED
        return words
