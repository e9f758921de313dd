from typing import Literal

from chipsim.spec.keys import FEATURES, FREE, Imperfection, Section, cell_endurance, key, sigma


class Store(Section):
    """The nonvolatile store of the word's samples, one cell a sample."""

    seconds: float = key(
        2.0, FEATURES, "The sound that the store holds; a word that fills it ends there.", thesis=True, gt=0
    )
    bits: int = key(16, FEATURES, "The resolution of a cell.", thesis=True, ge=2, le=20)
    law: Literal["linear", "mu"] = key("linear", FEATURES, "The cells' scale: linear, or mu for µ = 255 companding.")
    endurance: int = cell_endurance()
    wear_levelling: bool = key(False, FREE, "Start each word where the last one ended, so that all cells wear alike.")
    finish_s: float = key(0.0, FREE, "The wait before the first replay, while the last WRITEs finish.", ge=0, le=1)
    noise_sigma: float = sigma(0.0002, "each WRITE's noise, as a fraction of the rail.", 1)
    endurance_sigma: float = sigma(0.3, "the logarithm of a cell's endurance.", 5)

    imperfections = (
        Imperfection("bits", "bits", mild=20, harsh=2),
        Imperfection("noise_sigma", "share of the rail", mild=1e-5, harsh=2e-2, on_dies=True),
    )
