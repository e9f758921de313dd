from itertools import pairwise
from typing import Literal

from pydantic import field_validator

from chipsim.spec.keys import FEATURES, Imperfection, Section, key, sigma

Curve = tuple[tuple[float, float], ...]


class Compressor(Section):
    """The log compressor: 20 log10(band / divisor + bias), saturating."""

    divisor: Literal["frame", "peak"] = key(
        "frame", FEATURES, "Divide each band by the wide-band envelope (frame), or by the word's peak level (peak)."
    )
    bias_db: float = key(-40.0, FEATURES, "The DC bias, which is the bottom of the VQ memory's range.", ge=-120, le=60)
    top_db: float = key(
        6.0, FEATURES, "The level of saturation, which is the top of the VQ memory's range.", ge=-120, le=60
    )
    curve: Curve | None = key(
        None,
        FEATURES,
        "A measured curve in place of the logarithm: a CSV file of ratio and output_db, or a list of such pairs.",
        min_length=2,
        max_length=65_536,
    )
    offset_db: float = key(0.0, FEATURES, "A fixed offset of the curve, on every chip.", ge=-60, le=60)
    slope_error: float = key(0.0, FEATURES, "A fixed relative error of the curve's slope, about 0 dB.", ge=-0.9, le=1)
    offset_sigma_db: float = sigma(0.3, "the curve's offset.", 20)
    slope_sigma: float = sigma(0.01, "the curve's relative slope, about 0 dB.", 0.2)

    imperfections = (
        Imperfection("offset_db", "dB", mild=0.2, harsh=20, signed=True, sigma="offset_sigma_db"),
        Imperfection("slope_error", "share", mild=0.005, harsh=0.5, signed=True, sigma="slope_sigma"),
    )

    @field_validator("curve")
    @classmethod
    def _rising(cls, curve: Curve | None) -> Curve | None:
        if curve and (curve[0][0] < 0 or any(low[0] >= high[0] for low, high in pairwise(curve))):
            raise ValueError("the ratios must start at 0 or above and rise from point to point")
        if curve and any(abs(level_db) > 10_000 for _, level_db in curve):
            raise ValueError("the curve's outputs must lie within ±10,000 dB")
        return curve
