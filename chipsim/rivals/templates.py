"""Make reference patterns for DTW, by the modified k-means of Rogers (1996, 4.1.3).

The thesis leaves three things open, which we choose as follows. Each initial centre is the example that lowers the
total distortion most. A pseudo-average centre is the example with the most neighbours nearer than its cluster's mean
distance. A warped average starts from the pseudo-average centre, stretched to its cluster's mean length, and is then
averaged twice.
"""

from collections.abc import Sequence
from itertools import compress
from typing import Literal

import numpy as np

from chipsim.dsp.framing import spread
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.lbg import Metric, kmeans
from chipsim.rivals.interface import stored
from chipsim.rivals.warping import Constraints, Patterns, best_path

Centre = Literal["first", "minimax", "pseudo-average", "warped-average"]

_MAX_EXAMPLES = 300  # of one word, since the distance matrix grows as their square


def make_templates(
    examples: Sequence[Floats], count: int, centre: Centre, constraints: Constraints, rng: np.random.Generator
) -> list[Floats]:
    """Return up to `count` templates of one word. The centre "first" keeps the first examples as they are."""
    if centre == "first" or len(examples) <= count:
        return list(examples[:count])
    if len(examples) > _MAX_EXAMPLES:
        examples = [examples[index] for index in rng.choice(len(examples), _MAX_EXAMPLES, replace=False)]
    distances = _distance_matrix(examples, constraints)
    centres = _cluster(distances, count, centre == "minimax")
    if centre != "warped-average":
        return [examples[index] for index in centres]
    nearest = centres[distances[:, centres].argmin(axis=1)]
    return [
        warped_average(examples[index], list(compress(examples, nearest == index)), constraints)
        for index in np.unique(nearest)
    ]


def warped_average(centre: Floats, members: Sequence[Floats], constraints: Constraints) -> Floats:
    """Stretch `centre` to the members' mean length, and replace each frame by the mean of those that align with it."""
    centre = centre[spread(len(centre), round(np.mean([len(member) for member in members])))]
    for _ in range(2):
        sums, counts = np.zeros(centre.shape), np.zeros((len(centre), 1))
        for member in members:
            own, other = best_path(centre, member, constraints).T
            # Each member has one vote on a frame, however long it dwells there.
            votes = 1 / np.bincount(own)[own, np.newaxis]
            np.add.at(sums, own, votes * member[other])
            np.add.at(counts, own, votes)
        centre = np.where(counts > 0, sums / np.maximum(counts.round(), 1), centre)
    return centre


def _distance_matrix(examples: Sequence[Floats], constraints: Constraints) -> Floats:
    patterns = Patterns(examples, constraints)
    upper = np.zeros((len(examples), len(examples)))
    for index, example in enumerate(examples):
        upper[index, index + 1 :] = patterns.distortions(example, index + 1)[0]
    return upper + upper.T


def _cluster(distances: Floats, count: int, minimax: bool) -> Ints:
    """Return the indices of the examples that are centres. The shared k-means is run on indices, not on vectors."""

    def centre_of(members: Floats) -> Floats:
        among = distances[np.ix_(members[:, 0].astype(int), members[:, 0].astype(int))]
        if minimax:
            return members[among.max(axis=1).argmin()]
        return members[np.lexsort((among.sum(axis=1), -(among <= among.mean()).sum(axis=1)))[0]]

    metric = Metric(lambda x, book: distances[np.ix_(x[:, 0].astype(int), book[:, 0].astype(int))], centre_of)
    centres, least = [], np.full(len(distances), np.inf)
    for _ in range(count):
        centres.append(np.minimum(distances, least).sum(axis=1).argmin())
        least = np.minimum(least, distances[centres[-1]])
    indices = np.arange(len(distances), dtype=np.float64)[:, np.newaxis]
    return np.unique(kmeans(indices, indices[centres], metric).astype(int))


class TemplateBank:
    """The templates of every word. A word's score is the distortion of its nearest template."""

    def __init__(self, templates: Sequence[Floats], counts: Sequence[int], constraints: Constraints) -> None:
        self._patterns = Patterns(templates, constraints)
        self._firsts = np.cumsum([0, *counts[:-1]])

    def scores(self, pattern: Floats) -> tuple[Floats, int]:
        """Return each word's distortion, and the operations spent."""
        distortions, operations = self._patterns.distortions(pattern)
        return np.minimum.reduceat(distortions, self._firsts), operations + len(distortions)


def stored_bank(words: Sequence[Sequence[Floats]], bits: int, constraints: Constraints) -> tuple[TemplateBank, int]:
    """Return a bank of each word's templates, rounded to `bits`, and the bits of memory that it fills."""
    templates, memory_bits = stored([template for word in words for template in word], bits)
    return TemplateBank(templates, [len(word) for word in words], constraints), memory_bits
