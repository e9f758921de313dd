"""Train each word's codebook by LBG, whole or by segment, for all five VQ methods (Rogers 1996, 3.3 and 5.2)."""

from collections.abc import Callable, Sequence

import numpy as np

from chipsim.blocks.vq.train_time import train_components, train_tables
from chipsim.contract.trainer import Trainer, TrainingSet
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.fixed import widen
from chipsim.numeric.lbg import METRICS, kmeans, lbg
from chipsim.rom.datapath import Datapath
from chipsim.rom.layout import first_codewords
from chipsim.spec.model import Spec

# What a method trains beside its codewords.
_TIME_TRAINERS: dict[str, Callable[[Sequence[Floats], Spec], dict[str, Ints]]] = {
    "probability-tables": train_tables,
    "time-components": train_components,
}


def least_examples(spec: Spec) -> int:
    """Return how many examples of a word give every segment a vector for each of its codewords."""
    return -(-spec.vq.codewords // (spec.positions // spec.segments))


def train_regions(examples: TrainingSet) -> dict[str, Ints]:
    """Return the codewords of every word and garbage class, and their time costs if the method has any."""
    spec, labels, path = examples.spec, examples.labels, Datapath(examples.spec)

    def vectors(places: Ints) -> Floats:
        """Return the examples at these places as floats. Floats take much memory, so ask for one word at a time."""
        return widen(examples.inputs[places], spec.vector_bits, path.bits).astype(np.float64)

    by_word = [np.flatnonzero(labels == word) for word in range(labels.max() + 1)]
    if classes := spec.decision.garbage_classes:  # all garbage has the last label
        garbage = by_word.pop()
        by_word += np.array_split(garbage[np.argsort(vectors(garbage).mean(axis=(1, 2)), kind="stable")], classes)
    cells = [
        path.codeword_cells(train_codebook(vectors(places), spec, np.random.default_rng([examples.seed, word])))
        for word, places in enumerate(by_word)
    ]
    regions = {"codewords": np.array(cells)}
    if trainer := _TIME_TRAINERS.get(spec.vq.method):
        regions |= trainer([distortions(vectors(own), cells[word], spec) for word, own in enumerate(by_word)], spec)
    return regions


def train_codebook(examples: Floats, spec: Spec, rng: np.random.Generator) -> Floats:
    """Return one word's codewords, from its examples [example, frame, dimension]."""
    metric, count = METRICS[spec.vq.distance], spec.vq.codewords
    firsts = np.array(first_codewords(spec))
    shared = count - spec.segment_stride if spec.segments > 1 else 0
    codebook = np.empty((spec.codebook_size, examples.shape[2]))
    for first in np.unique(firsts):
        vectors = examples[:, firsts == first].reshape(-1, examples.shape[2])
        # A segment inherits the codewords that it shares with the one before.
        inherited = shared if first else 0
        own = lbg(vectors, count - inherited, rng, metric)
        if shared:
            # Those that are used latest in the segment go to its far edge, to be shared with the next.
            frame = np.tile(np.flatnonzero(firsts == first), len(examples))
            cell = metric.distortions(vectors, own).argmin(axis=1)
            mean_frame = np.bincount(cell, frame, len(own)) / np.maximum(np.bincount(cell, None, len(own)), 1)
            own = own[np.argsort(mean_frame, kind="stable")]
        codebook[first + inherited : first + count] = own
    if not shared:
        return codebook
    # Each codeword is trained by just the frames that will search it.
    offsets = np.arange(len(codebook)) - np.tile(firsts, len(examples))[:, np.newaxis]
    return kmeans(examples.reshape(-1, examples.shape[2]), codebook, metric, (offsets >= 0) & (offsets < count))


def distortions(examples: Floats, cells: Ints, spec: Spec) -> Floats:
    """Return the distances [example, frame, codeword] to the codewords as the chip will read them."""
    codebook = widen(cells, spec.rom.bits, Datapath(spec).bits).astype(np.float64)
    flat = METRICS[spec.vq.distance].distortions(examples.reshape(-1, examples.shape[2]), codebook)
    return flat.reshape(*examples.shape[:2], -1)


TRAINER = Trainer(train=train_regions, least_examples=least_examples)
