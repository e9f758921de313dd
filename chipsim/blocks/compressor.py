"""The log compressor: normalisation, then a transfer curve that is read from a table."""

import functools

import numpy as np

from chipsim.data.die import NOMINAL, Die
from chipsim.data.levels import ladder
from chipsim.data.trace import Signal
from chipsim.numeric.arrays import Floats
from chipsim.numeric.grid import on_grid, significant
from chipsim.numeric.jit import kernel
from chipsim.spec import extract
from chipsim.spec.model import Spec

TABLE_SEGMENTS = 256


def signals(spec: Spec) -> list[Signal]:
    return [
        Signal("compressor.ratio", "replayed frame", "the band's envelope over the divisor"),
        Signal("compressor.out", "replayed frame", "its level in dB"),
    ]


def normalise(bands: Floats, wide: Floats, peak: float, spec: Spec) -> Floats:
    """[frame, band] over the wide-band envelope [frame], or over its peak. The LPF undershoots, so both are floored."""
    divisor = wide[:, np.newaxis] if spec.compressor.divisor == "frame" else peak
    return np.maximum(bands, 0) / np.maximum(divisor, ladder(spec.endpoint.reference_dbfs)[0])


@functools.lru_cache(maxsize=64)
def _table(keys: extract.Compressor, die: Die) -> tuple[Floats, Floats]:
    if keys.curve:
        ratios, levels_db = np.array(keys.curve).T.copy()
    else:
        levels_db = on_grid(np.linspace(keys.bias_db, keys.top_db, TABLE_SEGMENTS + 1))
        biased = significant(10 ** (levels_db / 20))
        ratios = biased - biased[0]
    slope = 1 + die.error("compressor.slope", keys.slope_sigma)
    return ratios, levels_db * slope + die.error("compressor.offset", keys.offset_sigma_db)


@kernel
def _look_up(ratios: Floats, table_ratios: Floats, table_db: Floats, out_db: Floats) -> int:
    # Not numpy.interp, whose multiply and add are fused on some machines.
    saturations = 0
    for n, ratio in enumerate(ratios):
        saturations += not table_ratios[0] <= ratio <= table_ratios[-1]
        ratio = min(max(ratio, table_ratios[0]), table_ratios[-1])
        low, span = 0, len(table_ratios) - 1
        while span > 1:
            half = span // 2
            low += half * (table_ratios[low + half] <= ratio)
            span -= half
        share = (ratio - table_ratios[low]) / (table_ratios[low + 1] - table_ratios[low])
        out_db[n] = table_db[low] + share * (table_db[low + 1] - table_db[low])
    return saturations


class Compressor:
    def __init__(self, spec: Spec, die: Die = NOMINAL) -> None:
        self._table = _table(spec.compressor, die)
        self.saturations = 0

    def process(self, ratios: Floats) -> Floats:
        out_db = np.empty(ratios.size)
        self.saturations += _look_up(ratios.ravel(), *self._table, out_db)
        return out_db.reshape(ratios.shape)
