"""A recognizer that describes a word by the boundaries between its sounds (Miyakawa 2003, 2.2 and chapter 5).

The paper gives neither its boundary detector nor its recognizer. Ours puts a boundary at each peak of
the distance between the mean cepstra just before and just after a frame, and at both ends of the word;
it recognizes by DTW over the boundaries, against clustered templates that were not quantised.
The default finds about 42 boundaries a second; `change_frames` 8 gives the paper's 21, and loses accuracy.

Of the eight averages about a boundary, the text names two (frames +1 to +2, and −7 to −4). We complete
them to spans of 1, 2, 4 and 8 frames on each side, and repeat the end frames beyond the word. The
cepstra are weighted before the PCA, or c0 would swamp the distances. Eigenvalue shares of the bits are
rounded by giving each next bit to the subvector that is furthest below its share.
"""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from chipsim.numeric.arrays import Floats, Ints
from chipsim.rivals.interface import Operations, Parameters, Rival, Utterance, parameter, stored
from chipsim.rivals.mfcc.front_end import CEPSTRA, float_cepstra, frame_operations, frames_of
from chipsim.rivals.quantisers import MAX_BITS, Kind, ProductCode, allocate_greedily
from chipsim.rivals.templates import make_templates, stored_bank
from chipsim.rivals.warping import Constraints

_SPAN_EDGES = np.array([-15, -7, -3, -1, 0, 1, 3, 7, 15])  # frames from the boundary
_MEASUREMENTS = (len(_SPAN_EDGES) - 1) * CEPSTRA


class BoundaryParameters(Parameters):
    components: int = parameter(50, "values", "How many principal components are kept.", 1, _MEASUREMENTS)
    quantiser: Kind = parameter("scalar", "", "How a boundary is coded on its way to the recognizer.")
    boundary_bits: int = parameter(150, "bits", "What a quantiser may spend on one boundary.", 1, 896)
    subvector: int = parameter(5, "values", "The length of the vector quantiser's subvectors.", 1, 16)
    allocation: Literal["uniform", "eigenvalue", "tapered", "greedy"] = parameter(
        "uniform",
        "",
        "'uniform' shares the bits evenly, and 'eigenvalue' by variance. 'tapered' moves one bit from each late "
        "subvector to an early one. 'greedy' places each subvector's last bit where it saves the most word errors.",
    )
    tuning_words: int = parameter(240, "words", "How many training words 'greedy' counts errors on.", 1, 100_000)
    change_frames: int = parameter(3, "frames", "The span on each side that the detector compares.", 1, 15)
    templates: int = parameter(8, "templates", "The most templates that a word keeps.", 1, 300)
    lifter: float = parameter(0.5, "power", "Cepstrum n is weighted by (n + 1) to this power.", 0, 2)
    sample_hz: int = parameter(8000, "Hz", "The rate of the analysis.", 8000, 16000)
    bits: int = parameter(8, "bits", "The width of a value of a template or of the rotation.", 2, 32)

    @property
    def partition(self) -> list[range]:
        length = self.subvector if self.quantiser == "vector" else 1
        return [range(self.components)[first : first + length] for first in range(0, self.components, length)]

    @model_validator(mode="after")
    def _bits_fit(self) -> Self:
        if self.quantiser != "none":
            most = len(self.partition) * MAX_BITS[self.quantiser]
            if self.boundary_bits > most:
                raise ValueError(f"boundary_bits ({self.boundary_bits}) must not exceed {most} for these subvectors")
        return self


def _span_means(cepstra: Floats, frames: Ints, edges: Ints) -> Floats:
    """Return the means [frame, span, cepstrum] between consecutive `edges`, which count from each of `frames`."""
    margin = abs(edges).max() + 1
    sums = np.pad(cepstra, ((margin, margin), (0, 0)), "edge").cumsum(axis=0)
    return np.diff(sums[frames[:, np.newaxis] + edges + margin - 1], axis=1) / np.diff(edges)[:, np.newaxis]


def detect(cepstra: Floats, span: int) -> Ints:
    """Return the frames at which a new sound starts, together with the word's first and last frame."""
    sides = _span_means(cepstra, np.arange(len(cepstra)), np.array([-span, 0, span]))
    # Rounded, so that the noise of the running sums makes no peaks in a steady sound.
    change = ((sides[:, 1] - sides[:, 0]) ** 2).sum(axis=1).round(9)
    peaks = 1 + np.flatnonzero((change[1:-1] > change[:-2]) & (change[1:-1] >= change[2:]))
    return np.unique([0, *peaks, len(cepstra) - 1])


def measure(cepstra: Floats, boundaries: Ints) -> Floats:
    """Return, for each boundary, the mean cepstra of the eight spans around it, as one row of 112 values."""
    return _span_means(cepstra, boundaries, _SPAN_EDGES).reshape(len(boundaries), -1)


def principal_axes(vectors: Floats, count: int) -> tuple[Floats, Floats]:
    """Return the `count` greatest variances of the vectors, and their axes [component, value]."""
    variances, axes = np.linalg.eigh(np.cov(vectors.T, bias=True))
    variances, axes = variances[::-1][:count], axes.T[::-1][:count]
    # LAPACK may give either sign.
    signs = np.sign(axes[np.arange(count), abs(axes).argmax(axis=1)])
    return np.maximum(variances, 0), axes * signs[:, np.newaxis]


def share_bits(weights: Floats, total: int, most: int) -> list[int]:
    """Divide `total` bits in proportion to `weights`, with at most `most` in any share."""
    shares = total * weights / (weights.sum() or 1)
    bits = np.zeros(len(weights), int)
    for _ in range(total):
        bits[np.where(bits < most, shares - bits, -np.inf).argmax()] += 1
    return bits.tolist()


class Boundary(Rival[BoundaryParameters]):
    name = "boundary"
    parameters_type = BoundaryParameters

    def measurements(self, utterance: Utterance) -> tuple[Floats, int]:
        """Return the measurements at each of a word's boundaries, and the operations spent on them."""
        p = self.parameters
        cepstra = float_cepstra(frames_of(utterance, p.sample_hz), p.sample_hz)
        cepstra = (cepstra - cepstra.mean(axis=0)) * np.arange(1, CEPSTRA + 1) ** p.lifter
        measured = measure(cepstra, detect(cepstra, p.change_frames))
        # For each cepstrum, three to normalise, a running sum, and three for the change; two find a peak.
        per_frame = frame_operations(p.sample_hz, fixed=False) + 7 * CEPSTRA + 2
        return measured, len(cepstra) * per_frame + 2 * measured.size

    def _rotated(self, measured: Floats) -> Floats:
        return np.einsum("bm,cm->bc", measured, self._axes)

    def _train(self, words: list[list[Utterance]], rng: np.random.Generator) -> int:
        p, path = self.parameters, Constraints()
        measured = [[self.measurements(u)[0] for u in word] for word in words]
        variances, axes = principal_axes(np.concatenate([m for word in measured for m in word]), p.components)
        (self._axes,), axes_bits = stored([axes], p.bits)
        rotated = [[*map(self._rotated, word)] for word in measured]
        templates = [make_templates(word, p.templates, "warped-average", path, rng) for word in rotated]
        self._bank, template_bits = stored_bank(templates, p.bits, path)
        examples = [(label, example) for label, word in enumerate(rotated) for example in word]
        self._code = ProductCode(np.concatenate([e for _, e in examples]), p.quantiser, p.partition, rng)
        if p.quantiser != "none":
            tuning = [examples[index] for index in rng.permutation(len(examples))[: p.tuning_words]]
            self._code.allocate(self._choose_bits(variances, tuning))
        return axes_bits + template_bits + self._code.memory_bits

    def _choose_bits(self, variances: Floats, tuning: list[tuple[int, Floats]]) -> list[int]:
        def errors(allocation: list[int]) -> int:
            self._code.allocate(allocation)
            return sum(int(self._bank.scores(self._code.quantise(e))[0].argmin()) != label for label, e in tuning)

        p = self.parameters
        most = MAX_BITS[p.quantiser]
        if p.allocation == "eigenvalue":
            return share_bits(np.array([variances[part].sum() for part in p.partition]), p.boundary_bits, most)
        bits = share_bits(np.ones(len(p.partition)), p.boundary_bits, most)
        if p.allocation == "greedy":
            start = [max(b - 1, 0) for b in bits]
            return allocate_greedily(start, p.boundary_bits, p.quantiser, errors, p.boundary_bits)
        if p.allocation == "tapered":
            for early in range(len(bits) // 2):
                if bits[early] < most and bits[-1 - early]:
                    bits[early], bits[-1 - early] = bits[early] + 1, bits[-1 - early] - 1
        return bits

    def _scores(self, utterance: Utterance) -> tuple[Floats, Operations]:
        measured, front_end = self.measurements(utterance)
        scores, matching = self._bank.scores(self._code.quantise(self._rotated(measured)))
        return scores, Operations(front_end + len(measured) * (self._axes.size + self._code.operations), matching)
