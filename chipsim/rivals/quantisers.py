"""Scalar and product-code quantisers, and greedy bit allocation (Miyakawa 2003, 2.4 and 4.1).

A scalar bin is decoded as the mean of its training values, which the paper leaves open.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Literal

import numpy as np

from chipsim.numeric.arrays import Floats
from chipsim.numeric.jit import kernel
from chipsim.numeric.lbg import METRICS, lbg
from chipsim.rivals.interface import stored

Kind = Literal["none", "scalar", "vector"]
Partition = Sequence[Sequence[int]]

MAX_BITS = {"scalar": 8, "vector": 13}  # of one subvector: the most that the paper tries
_VALUE_BITS = 16  # of a threshold, a level or a centroid's coordinate
_MAX_VECTORS = 20_000  # that a quantiser is trained on


class EqualBins:
    """A scalar quantiser whose bins are equally likely."""

    def __init__(self, vectors: Floats) -> None:
        self._sorted = np.sort(vectors[:, 0])
        self._tables: dict[int, list[Floats]] = {}

    def quantise(self, vectors: Floats, bits: int) -> Floats:
        if bits not in self._tables:
            # Each value once for each bin, so that the bins are equal however few the values are.
            values = self._sorted if len(self._sorted) >= 2**bits else np.repeat(self._sorted, 2**bits)
            bins = np.array_split(values, 2**bits)
            edges = np.array([(below[-1] + above[0]) / 2 for below, above in pairwise(bins)])
            self._tables[bits] = stored([edges, np.array([b.mean() for b in bins])], _VALUE_BITS)[0]
        edges, levels = self._tables[bits]
        return levels[np.searchsorted(edges, vectors)]

    def memory_bits(self, bits: int) -> int:
        return (2 ** (bits + 1) - 1) * _VALUE_BITS

    def operations(self, bits: int) -> int:
        return bits


@kernel
def _descend(vectors: Floats, tree: Floats, bits: int) -> Floats:
    leaves = np.empty(vectors.shape)
    for index in range(len(vectors)):
        node = 0
        for _ in range(bits):
            left = right = 0.0
            for k in range(vectors.shape[1]):
                left += (vectors[index, k] - tree[2 * node + 1, k]) ** 2
                right += (vectors[index, k] - tree[2 * node + 2, k]) ** 2
            node = 2 * node + 1 + (right < left)
        for k in range(vectors.shape[1]):
            leaves[index, k] = tree[node, k]
    return leaves


class SplitTree:
    """A vector quantiser made and searched by binary splitting. It grows as deep as it is asked to."""

    def __init__(self, vectors: Floats, rng: np.random.Generator) -> None:
        self._rng = rng
        self._cells = [vectors]  # the training vectors of each leaf
        self._tree = vectors.mean(axis=0, keepdims=True)  # node n has the children 2n + 1 and 2n + 2
        self._rounded = self._tree

    def quantise(self, vectors: Floats, bits: int) -> Floats:
        while len(self._cells) < 2**bits:
            self._grow()
        return _descend(np.ascontiguousarray(vectors), self._rounded, bits)

    def _grow(self) -> None:
        pairs, cells = [], []
        for parent, members in zip(self._tree[-len(self._cells) :], self._cells, strict=True):
            pairs.append(lbg(members, 2, self._rng) if len(members) > 1 else np.array([parent, parent]))
            side = METRICS["l2"].distortions(members, pairs[-1]).argmin(axis=1)
            cells += [members[side == 0], members[side == 1]]
        self._tree, self._cells = np.vstack([self._tree, *pairs]), cells
        (self._rounded,), _ = stored([self._tree], _VALUE_BITS)

    def memory_bits(self, bits: int) -> int:
        return max(2 ** (bits + 1) - 2, 1) * self._tree.shape[1] * _VALUE_BITS

    def operations(self, bits: int) -> int:
        return bits * (2 * self._tree.shape[1] + 1)


class ProductCode:
    """A quantiser for each subvector of a partition. If its kind is "none", it passes vectors through unchanged."""

    def __init__(self, vectors: Floats, kind: Kind, partition: Partition, rng: np.random.Generator) -> None:
        if len(vectors) > _MAX_VECTORS:
            vectors = vectors[rng.choice(len(vectors), _MAX_VECTORS, replace=False)]
        self._partition = [] if kind == "none" else [list(columns) for columns in partition]
        self._parts = [
            EqualBins(vectors[:, columns]) if kind == "scalar" else SplitTree(vectors[:, columns], rng)
            for columns in self._partition
        ]
        self.allocate([0] * len(self._parts))

    def allocate(self, allocation: Sequence[int]) -> None:
        """Give each subvector its bits, and finish the training that they need."""
        self.allocation = tuple(allocation)
        pairs = list(zip(self._parts, allocation, strict=True))
        for (part, bits), columns in zip(pairs, self._partition, strict=True):
            part.quantise(np.empty((0, len(columns))), bits)
        self.memory_bits = sum(part.memory_bits(bits) for part, bits in pairs)
        self.operations = sum(part.operations(bits) for part, bits in pairs)  # for one vector

    def quantise(self, vectors: Floats) -> Floats:
        """Return each row as it is after coding and decoding."""
        decoded = vectors.copy()
        for part, columns, bits in zip(self._parts, self._partition, self.allocation, strict=True):
            decoded[:, columns] = part.quantise(vectors[:, columns], bits)
        return decoded


def allocate_greedily(
    start: Sequence[int], total: int, kind: Kind, errors: Callable[[list[int]], int], pairs_until: int = 0
) -> list[int]:
    """Add bits where they leave the fewest `errors`, two at a time up to a sum of `pairs_until` (4.1.1).

    A tie goes to the lowest coefficient of a scalar quantiser, else to the subvector with fewest bits.
    """
    bits = list(start)
    while sum(bits) < total:
        step = 2 if sum(bits) + 2 <= min(pairs_until, total) and min(bits) + 2 <= MAX_BITS[kind] else 1
        open_parts = [part for part in range(len(bits)) if bits[part] + step <= MAX_BITS[kind]]
        if kind == "vector":
            open_parts.sort(key=bits.__getitem__)
        trials = [[b + step * (index == part) for index, b in enumerate(bits)] for part in open_parts]
        bits = min(trials, key=errors)
    return bits
