from chipsim.spec.keys import FEATURES, FREE, Imperfection, Section, cell_endurance, key, sigma


class VqMemory(Section):
    """The VQ memory: nonvolatile analog cells, frames × bands, each written once a word."""

    bits: int = key(8, FEATURES, "The resolution of a cell.", thesis=True, ge=1, le=16)
    banks: int = key(1, FREE, "Copies of the array, used in turn to level the wear.", ge=1, le=4096)
    endurance: int = cell_endurance()
    write_cycles: int = key(160, FREE, "Master cycles a WRITE takes; the replay waits.", ge=1, le=1_000_000)
    shares_writers: bool = key(
        False, FREE, "Write through the store's charge pump, columns and holding capacitors. It needs store.finish_s."
    )
    write_sigma_lsb: float = sigma(0.5, "each WRITE's noise.", 1000)
    read_sigma_lsb: float = sigma(0.25, "the noise of reading, drawn once for each cell and word.", 1000)
    endurance_sigma: float = sigma(0.3, "the logarithm of a cell's endurance.", 5)

    imperfections = (
        Imperfection("bits", "bits", mild=16, harsh=1),
        Imperfection("write_sigma_lsb", "LSB", mild=0.1, harsh=60, on_dies=True, in_lsb=True),
        Imperfection("read_sigma_lsb", "LSB", mild=0.1, harsh=60, on_dies=True, in_lsb=True),
    )
