"""Linear prediction (LPC) by the autocorrelation method, and the measures of distortion that are built on it.

A predictor is the coefficients (1, a1, ..., ap) of the inverse filter A(z). "Lags" are a frame's autocorrelation at the
lags 0 to p. The distortions are those of Gray, Buzo, Gray and Matsuyama (1980), as Burton, Shore and Buck (1985) use
them.
"""

import numpy as np

from chipsim.numeric.arrays import Floats
from chipsim.numeric.jit import kernel
from chipsim.numeric.lanes import like, load_from, store_block
from chipsim.numeric.lbg import Metric

# A trace of white noise keeps silence and pure tones solvable.
_NOISE_ENERGY = 1e-20
_NOISE_SHARE = 1e-6


@kernel
def _lag_products(rows: Floats, lags: int) -> Floats:
    products, padded = np.empty((len(rows), lags + 15)), np.zeros(rows.shape[1] + lags + 15)
    for row in range(len(rows)):
        for n in range(rows.shape[1]):
            padded[n] = rows[row, n]
        for lag in range(0, lags, 16):
            total = like(load_from(padded, 0, 16), 0.0)
            for n in range(rows.shape[1]):
                total = total + padded[n] * load_from(padded, n + lag, 16)
            store_block(products[row, lag:], 0, total)
    return products[:, :lags].copy()


def autocorrelations(frames: Floats, order: int, window: Floats | None = None) -> Floats:
    """Return each frame's lags 0 to `order`, under a window that is Hamming's by default."""
    window = np.hamming(frames.shape[1]) if window is None else window
    lags = _lag_products(np.ascontiguousarray(frames * window), order + 1)
    lags[:, 0] = lags[:, 0] * (1 + _NOISE_SHARE) + _NOISE_ENERGY
    return lags


@kernel
def levinson(lags: Floats) -> tuple[Floats, Floats]:
    """Return each frame's predictor and the energy of its residual, by the Levinson-Durbin recursion."""
    predictors = np.zeros(lags.shape)
    residuals = np.empty(len(lags))
    for row in range(len(lags)):
        r, a = lags[row], predictors[row]
        a[0], residual = 1.0, r[0]
        for m in range(1, len(r)):
            reflection = 0.0
            for k in range(m):
                reflection -= a[k] * r[m - k]
            reflection /= residual
            for k in range(m // 2 + 1):
                a[k], a[m - k] = a[k] + reflection * a[m - k], a[m - k] + reflection * a[k]
            residual *= 1 - reflection**2
        residuals[row] = residual
    return predictors, residuals


def gain_normalised(lags: Floats) -> Floats:
    """Scale each frame's lags so that its own predictor leaves a residual energy of 1."""
    return lags / levinson(lags)[1][:, np.newaxis]


def residual_weights(lags: Floats) -> Floats:
    """Return each row's predictor as weights, whose dot product with any frame's lags is the residual energy."""
    weights = _lag_products(levinson(lags)[0], lags.shape[1])
    weights[:, 1:] *= 2
    return weights


def residual_energies(lags: Floats, weights: Floats) -> Floats:
    """Return the energy [frame, model] that each model leaves of each frame.

    This is not a matrix product, since BLAS differs in the last bit between machines.
    """
    return np.einsum("fk,mk->fm", lags, weights)


# Frames and codewords are both gain-normalised lags, whose mean is the centroid.
GAIN_NORMALISED = Metric(
    lambda lags, book: residual_energies(lags, residual_weights(book)) - 1, lambda lags: lags.mean(axis=0)
)


def gain_optimised(lags: Floats, weights: Floats) -> Floats:
    """Return Itakura's log likelihood ratio [frame, model] of gain-normalised lags."""
    # Rounded weights can dip under the least possible ratio, which is 1.
    return np.log(np.maximum(residual_energies(lags, weights), 1))


def cepstra(predictors: Floats, count: int) -> Floats:
    """Return the cepstral coefficients c1 to c`count` of each all-pole model 1 / A(z)."""
    a = np.pad(predictors, ((0, 0), (0, max(count + 1 - predictors.shape[1], 0))))
    c = np.zeros((len(a), count + 1))
    for m in range(1, count + 1):
        c[:, m] = -a[:, m] - (c[:, 1:m] * a[:, m - 1 : 0 : -1] * np.arange(1, m)).sum(axis=1) / m
    return c[:, 1:]


def autocorrelation_operations(width: int, order: int) -> int:
    """Count the operations for one frame's lags: the window, and then each lag's products."""
    return width + sum(max(width - lag, 0) for lag in range(order + 1))


def levinson_operations(order: int) -> int:
    """Count the operations of the recursion: step m takes m multiply-adds, a divide, m - 1 updates and two more."""
    return order * (order + 3)
