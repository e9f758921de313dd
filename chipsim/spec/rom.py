from chipsim.spec.keys import FREE, ROM, Imperfection, Section, key, sigma

AGEING = ("rom.drift_per_decade", "rom.activation_ev", "rom.drift_sigma")  # the keys that act only over years


class RomArray(Section):
    """The codebook ROM, which holds every trained value."""

    bits: int = key(8, ROM, "The resolution of a cell.", ge=1, le=16)
    cell_limit: int = key(200_000, FREE, "The ROM must have fewer cells than this.", thesis=True, ge=1, le=10**7)
    max_words: int | None = key(
        None, FREE, "Size the hardware for this many words, so that it runs any ROM of no more.", ge=1, le=10_000
    )
    write_sigma_lsb: float = sigma(0.5, "the level that each cell is programmed to.", 1000)
    drift_per_decade: float = key(
        0.002, FREE, "With --years: the share of its level that a cell loses in each decade of hours.", ge=0, le=1
    )
    activation_ev: float = key(0.6, FREE, "With --years: the activation energy of the cells' drift.", ge=0, le=3)
    drift_sigma: float = sigma(0.3, "the logarithm of a cell's drift rate.", 5)

    imperfections = (
        Imperfection("bits", "bits", mild=16, harsh=1),
        Imperfection("write_sigma_lsb", "LSB", mild=0.1, harsh=60, on_dies=True, in_lsb=True),
        Imperfection("drift_per_decade", "share a decade", mild=1e-4, harsh=0.1, ages=True),
    )
