"""Temporal probability tables (Rogers 1996, 4.2.3)."""

from collections.abc import Sequence

import numpy as np

from chipsim.numeric.arrays import Floats, Ints
from chipsim.numeric.grid import on_grid
from chipsim.spec.model import Spec
from chipsim.training.time_costs import to_minifloat

LEAST_PROBABILITY = 1e-4  # σ of equation 4.40


def train_tables(distortions: Sequence[Floats], spec: Spec) -> dict[str, Ints]:
    """`distortions` has each word's [example, frame, codeword] against its own codebook."""
    mean_distortion = np.concatenate([word.min(axis=2) for word in distortions]).mean()
    tables, chosen = [], []
    for word in distortions:
        occurred = word <= word.min(axis=2, keepdims=True) + spec.vq.delta * mean_distortion
        counts = occurred.sum(axis=0)  # [frame, codeword]
        table = on_grid(-np.log(np.maximum(counts / counts.sum(axis=1, keepdims=True), LEAST_PROBABILITY)))
        tables.append(table.T)
        chosen.append(table[np.arange(len(table)), word.argmin(axis=2)])
    # τ gives the time cost the same mean as the spectral distortion.
    mean_surprise = np.concatenate(chosen).mean()
    tau = mean_distortion / mean_surprise if mean_surprise else 0.0
    costs = np.array(tables) * tau * spec.vq.alpha / (1 - spec.vq.alpha)
    return {"time_costs": to_minifloat(costs, spec, "time costs")}
