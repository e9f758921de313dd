"""Line spectral frequencies (LSFs) and their quantiser (Vaseghi 2007, 13.4.1).

LSFs describe a predictor by angles, in radians a sample, which can be quantised and interpolated without making the
filter unstable.
"""

from collections.abc import Sequence

import numpy as np

from chipsim.coders.interface import NARROW_HZ
from chipsim.dsp.lpc import autocorrelation_operations, autocorrelations, levinson, levinson_operations
from chipsim.dsp.vectors import first_least
from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.jit import inline, kernel
from chipsim.numeric.lbg import lbg

ORDER = 10
FLAT = np.pi * np.arange(1, ORDER + 1) / (ORDER + 1)  # of A(z) = 1
LEAST_GAP = 2 * np.pi * 50 / NARROW_HZ
TO_PREDICTOR_OPERATIONS = ORDER * (ORDER + 3)  # a cosine and a product of quadratics for each, and their sum
_PREDICTION = 0.65  # 13.30
# Smoothing the spectrum by 60 Hz keeps a high voice's harmonics from being taken for formants.
_LAG_WINDOW = np.exp(-0.5 * (2 * np.pi * 60 / NARROW_HZ * np.arange(ORDER + 1)) ** 2)


@inline
def _next_root(series: Floats, degree: int, x: float) -> float:
    """Return the highest root of a Chebyshev series, whose roots are all real and below `x`, and divide it out.

    From there Newton's method falls towards the root at every step, until rounding stops it. The first row of `series`
    holds the terms, of which the lowest counts half. The second row is room to work in.
    """
    while True:
        b1 = b2 = slope1 = slope2 = 0.0
        for k in range(degree, 0, -1):  # Clenshaw's recurrence, whose terms are the quotient's
            b1, b2, slope1, slope2 = series[0, k] - b2 + 2 * x * b1, b1, 2 * b1 - slope2 + 2 * x * slope1, slope1
            series[1, k - 1] = b1
        lower = x - (series[0, 0] / 2 - b2 + x * b1) / (b1 - slope2 + x * slope1)
        if not lower < x:
            break
        x = lower
    for k in range(degree):
        series[0, k] = series[1, k]
    return x


@kernel
def from_predictors(predictors: Floats) -> Floats:
    """Return the rising LSFs [frame, frequency] of stable predictors, whose order must be even."""
    order, half = predictors.shape[1] - 1, predictors.shape[1] // 2
    lsfs, both = np.empty((len(predictors), order)), np.ones((2, 2, half + 1))
    for frame, a in enumerate(predictors):
        # P and Q without their roots at z = -1 and z = 1. Both are then symmetric: Chebyshev series in cos ω.
        both[0, 0, half] = both[1, 0, half] = x = 1.0
        for k in range(1, half + 1):
            both[0, 0, half - k] = a[k] + a[order + 1 - k] - both[0, 0, half - k + 1]
            both[1, 0, half - k] = a[k] - a[order + 1 - k] + both[1, 0, half - k + 1]
        for n in range(order):  # their roots alternate
            x = _next_root(both[n % 2], half - n // 2, x)
            lsfs[frame, n] = np.arccos(max(x, -1.0))
    return lsfs


@kernel
def to_predictors(lsfs: Floats) -> Floats:
    count, order = lsfs.shape
    both, cosines = np.zeros((2, order + 3, count)), 2 * np.cos(lsfs.T.copy())  # P and Q, after two zeros
    both[:, 2], both[0, 3], both[1, 3] = 0.5, 0.5, -0.5
    for n in range(order):
        terms = both[n % 2]
        for k in range(min(n + 5, order + 2), 2, -1):
            term, last, before, cosine = terms[k], terms[k - 1], terms[k - 2], cosines[n]
            for row in range(count):
                term[row] += before[row] - cosine[row] * last[row]
    return (both[0, 2:] + both[1, 2:]).T.copy()


def analysed(frames: Floats, window: Floats) -> Floats:
    """Return the LSFs of frames of samples."""
    return from_predictors(levinson(autocorrelations(frames, ORDER, window) * _LAG_WINDOW)[0])


def analysis_operations(width: int) -> int:
    """Count the operations for one frame's LSFs. Finding a polynomial's n roots is taken as 10 n³."""
    return autocorrelation_operations(width, ORDER) + ORDER + levinson_operations(ORDER) + 20 * (ORDER // 2) ** 3


@kernel
def stable(lsfs: Floats) -> Floats:
    """Sort the LSFs and keep them `LEAST_GAP` from each other and from both ends, which makes the filter stable."""
    out = lsfs.copy()
    for row in out:
        for n in range(1, ORDER):  # an insertion sort, since they are nearly in order
            while n and row[n] < row[n - 1]:
                row[n - 1], row[n], n = row[n], row[n - 1], n - 1
        slack = 0.0
        for n in range(ORDER):
            slack = min(max(slack, row[n] - LEAST_GAP * (n + 1)), np.pi - LEAST_GAP * ORDER - LEAST_GAP)
            row[n] = slack + LEAST_GAP * (n + 1)
    return out


@kernel
def interpolated(lsfs: Floats, shares: tuple[float, ...]) -> Floats:
    """Return, for each row, a new row at each of `shares` of the way from the previous row (13.32 and 13.33)."""
    out = np.empty((len(lsfs) * len(shares), ORDER))
    for row in range(len(out)):
        to, share = row // len(shares), shares[row % len(shares)]
        for n in range(ORDER):
            out[row, n] = lsfs[max(to - 1, 0), n] + share * (lsfs[to, n] - lsfs[max(to - 1, 0), n])
    return out


@kernel
def _search(lsfs: Floats, mean: Floats, books: Floats, sizes: Ints) -> Ints:
    """Return the nearest codewords. Frequencies that lie close together mark a formant, and weigh most."""
    sets = books.shape[1] // 2
    indices = np.zeros((len(lsfs) // sets, len(books)), np.int64)
    for split, book in enumerate(books):
        errors, predicted = np.full(sizes[split] + 7, np.inf), np.zeros(2)
        for frame in range(len(indices)):
            errors[: sizes[split]] = 0
            for value in range(len(book)):
                row, n, codewords = lsfs[sets * frame + value // 2], 2 * split + value % 2, book[value]
                below, above = row[n] - (row[n - 1] if n else 0), (row[n + 1] if n + 1 < ORDER else np.pi) - row[n]
                weight, target = 1 / (below + LEAST_GAP) + 1 / (above + LEAST_GAP), row[n] - mean[n] - predicted[n % 2]
                for index in range(sizes[split]):
                    errors[index] += weight * (target - codewords[index]) ** 2
            indices[frame, split] = best = first_least(errors, sizes[split])
            predicted[0], predicted[1] = _PREDICTION * book[-2, best], _PREDICTION * book[-1, best]
    return indices


@kernel
def _look_up(indices: Ints, mean: Floats, books: Floats) -> Floats:
    sets = books.shape[1] // 2
    lsfs = np.empty((len(indices) * sets, ORDER))
    for row in range(len(lsfs)):
        for n in range(ORDER):
            frame, split = row // sets, n // 2
            predicted = _PREDICTION * books[split, n % 2 - 2, indices[frame - 1, split]] if frame else 0.0
            lsfs[row, n] = books[split, 2 * (row % sets) + n % 2, indices[frame, split]] + predicted + mean[n]
    return lsfs


class SplitQuantiser:
    """Codes a frame's `sets` of LSFs with one codebook for each pair of frequencies (13.28 to 13.31).

    What is coded is the residual: the LSFs less their mean and less a prediction from the previous frame.
    """

    def __init__(self, sets: int, bits: Sequence[int]) -> None:
        self._sets, self._sizes, self._mean = sets, 1 << np.array(bits), FLAT
        self._books = np.zeros((len(bits), 2 * sets, self._sizes.max()))  # [split, value, codeword]
        self.values = int(self._sizes.sum()) * 2 * sets + ORDER
        self.search_operations = int(self._sizes.sum()) * (4 * sets + 1) + 5 * ORDER * sets

    def train(self, words: Sequence[Floats], rng: np.random.Generator) -> None:
        """Train the codebooks on each word's LSFs. In training, the prediction uses unquantised residuals."""
        self._mean = np.concatenate(words).mean(axis=0)
        shape = -1, self._sets, len(self._books), 2
        words = [(lsfs - self._mean).reshape(shape) for lsfs in words]
        for word in words:
            for frame in range(1, len(word)):
                word[frame] -= _PREDICTION * word[frame - 1, -1]
        for book, size, pairs in zip(self._books, self._sizes, np.moveaxis(np.concatenate(words), 2, 0), strict=True):
            book[:, :size] = lbg(pairs.reshape(len(pairs), -1).copy(), size, rng).T

    def indices(self, lsfs: Floats) -> Ints:
        """Return the codewords [frame, split]."""
        return _search(lsfs, self._mean, self._books, self._sizes)

    def lsfs(self, indices: Ints) -> Floats:
        return stable(_look_up(indices.copy(), self._mean, self._books))
