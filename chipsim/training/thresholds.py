"""Choose the decision logic's rejection thresholds for a given rate of false rejects."""

from collections.abc import Sequence

import numpy as np

from chipsim.numeric.arrays import Bools, Ints
from chipsim.rom.datapath import THRESHOLD_BITS
from chipsim.signals.scores import best_and_margin
from chipsim.spec.decision import Decision

_LEAST_SPEAKERS = 5  # with fewer, a fifth of the speakers is less than one


def held_out(speakers: Sequence[str | None], labels: Ints, seed: int, share: float = 1 / 5) -> Bools:
    """Choose the files that are kept out of training, for the thresholds to be set on.

    A ROM scores its own training files too kindly for that. Whole speakers are kept out where there are enough.
    """
    rng = np.random.default_rng(seed)
    names = sorted({speaker for speaker in speakers if speaker is not None})
    if len(names) >= _LEAST_SPEAKERS:
        chosen = set(rng.permutation(names)[: max(1, round(len(names) * share))].tolist())
        aside = np.array([speaker in chosen for speaker in speakers])
        if (2 * np.bincount(labels, aside) <= np.bincount(labels)).all():
            return aside
    # Too few speakers, or too uneven: a share of each word's files instead.
    aside = np.zeros(len(labels), bool)
    for word in np.unique(labels):
        files = rng.permutation(np.flatnonzero(labels == word))
        aside[files[: round(len(files) * share)]] = True
    return aside


def thresholds(scores: Ints, false_reject_rate: float) -> list[int]:
    """Return the highest score and the least margin to accept, from the scores of good words [word, class].

    The two thresholds reject equally many of these words, and together no more than `false_reject_rate` of them.
    """
    best, margin = best_and_margin(scores, 0)
    highest, narrowest = np.sort(best)[::-1], np.sort(margin)
    each = int(false_reject_rate * len(scores))
    while np.mean((best > highest[each]) | (margin < narrowest[each])) > false_reject_rate:
        each -= 1
    return [int(limit[each]) for limit in (highest, narrowest)]


def garbage_thresholds(scores: Ints, of_garbage: Ints, keys: Decision) -> list[int]:
    """Return the same two thresholds for a ROM with garbage classes, which rejects by margin alone.

    The margin is the one that keeps garbage out, unless that would reject more than `false_reject_rate` of the words.
    """
    words, garbage = (best_and_margin(one, keys.garbage_classes)[1] for one in (scores, of_garbage))
    margin = min(
        np.sort(words)[int(keys.false_reject_rate * len(words))],
        np.quantile(garbage, 1 - keys.garbage_accept_rate, method="higher") + 1,
    )
    return [2**THRESHOLD_BITS - 1, max(0, int(margin))]


def margin_for_a_count(scores: Ints, classes: int, most_accepted: int) -> int:
    """Return the least margin that accepts at most so many of these recordings, from their scores."""
    widest = np.sort(best_and_margin(scores, classes)[1])[::-1]
    return int(widest[most_accepted]) + 1 if len(widest) > most_accepted else 0
