"""The sections of the blocks that listen: everything up to the store."""

from typing import Any, Literal

from chipsim.spec.keys import Section, Tag, key, sigma

FEATURES, FREE = Tag.FEATURES, Tag.FREE


def level(default_db: float, doc: str, thesis: bool = False) -> Any:
    return key(default_db, FEATURES, doc, thesis=thesis, ge=1, le=120)


def time(default_s: float, doc: str, thesis: bool = False) -> Any:
    return key(default_s, FEATURES, doc, thesis=thesis, ge=0, le=10)


class Clock(Section):
    """One master clock; every other rate is a whole division of it."""

    master_hz: int = key(16_384_000, FEATURES, "The master clock.", ge=1000, le=2_000_000_000)
    sample_hz: int = key(16_000, FEATURES, "Samples a second.", thesis=True, ge=1000, le=192_000)
    frame_hz: int = key(200, FEATURES, "Envelope samples a second.", ge=10, le=4000)


class Input(Section):
    """From a file to the chip's rails, which are at ±1."""

    gain_db: float = key(-12.0, FEATURES, "A file's full scale against the rails.", ge=-120, le=120)


class Agc(Section):
    """Automatic gain control: gain = target / detector, within its range."""

    min_gain_db: float = key(-15.0, FEATURES, "The least gain.", thesis=True, ge=-120, le=120)
    max_gain_db: float = key(24.0, FEATURES, "The most gain, held at reset.", thesis=True, ge=-120, le=120)
    attack_s: float = key(0.3, FEATURES, "The detector's time constant when rising.", thesis=True, gt=0, le=1e3)
    release_s: float = key(1.0, FEATURES, "Its time constant when falling.", thesis=True, gt=0, le=1e3)
    target: float = key(0.1, FEATURES, "The output level aimed at, as a fraction of the rail.", gt=0, le=1)
    gain_sigma_db: float = sigma(0.5, "gain error, which moves the endpoint thresholds too.", 20)


class Wbf(Section):
    """The wide-band filter: an elliptic band-pass of order 6, 1 dB ripple, 30 dB stop."""

    low_hz: float = key(120.2, FEATURES, "The pass band's lower edge.", thesis=True, ge=10)
    high_hz: float = key(7312.31, FEATURES, "The pass band's upper edge.", thesis=True, gt=0)


class Envelope(Section):
    """A full-wave rectifier, then a low-pass of order 4."""

    filter: Literal["elliptic", "bessel"] = key(
        "elliptic", FEATURES, "elliptic (3 dB ripple, 50 dB stop) or bessel.", thesis=True
    )
    cutoff_hz: float = key(30.0, FEATURES, "Where the low-pass is 3 dB down.", thesis=True, ge=2)


class Endpoint(Section):
    """The state machine that finds a word in the wide-band envelope."""

    version: Literal["v1", "v2", "v3", "v4"] = key(
        "v1",
        FEATURES,
        "v1: one threshold. v2: and a back-up. v3: three thresholds and a pause. v4: they ride on the noise floor.",
        thesis=True,
    )
    reference_dbfs: float = key(-65.0, FEATURES, "The level that thresholds count from.", ge=-140, le=0)
    start_db: float = level(25.0, "A word starts above this; in v4, above the floor.", thesis=True)
    pulse_db: float = level(30.0, "v3, v4: a pulse must reach this; in v4, above the floor.")
    end_db: float = level(20.0, "v3, v4: a pulse ends below this; in v4, above the floor.")
    backup_s: float = time(0.2, "v2, v3: how far the start backs up.", thesis=True)
    max_pause_s: float = time(0.1, "v3, v4: a longer pause ends the word.", thesis=True)
    min_pulse_s: float = time(0.0, "v3, v4: a first pulse (v4: loud time) no longer than this is dropped.", thesis=True)
    max_pulse_s: float = key(1.9, FEATURES, "v4: what is loud for this long is noise, and is dropped.", gt=0, le=1000)
    loud_db: float = level(10.0, "v4: a frame within this of the peak so far is loud.")
    range_db: float = level(40.0, "v4: a pulse also ends this far below its peak.")
    least_peak_db: float = level(25.0, "v4: a word whose peak is lower is dropped.")
    least_floor_db: float = level(6.0, "v4: the noise floor at reset, and its least.")
    floor_rise_db_per_s: float = key(6.25, FEATURES, "v4: how fast the floor climbs.", ge=0.01, le=500)


class Trim(Section):
    """One more replay, without the SCF, that finds the word's ends against its own peak."""

    enabled: bool = key(False, FEATURES, "Whether the chip has it.")
    range_db: float = level(30.0, "The threshold lies at most this far below the peak.")
    least_range_db: float = level(18.0, "It lies at least this far below.")
    above_floor_db: float = level(1.5, "Between the two, it stays this far above v4's noise floor.")
    max_gap_s: float = time(0.245, "A longer gap parts two runs; the run with the most area is kept.")
    lead_s: float = time(0.03, "Kept before the run.")
    tail_s: float = time(0.04, "Kept after it.")
    replay_speedup: int = key(64, FREE, "How much faster than real time this replay is.", ge=1, le=1_000_000)


class Boost(Section):
    """A gain in steps of 6 dB before the SCF, which lifts a quiet word above the filter's offset."""

    max_steps: int = key(0, FEATURES, "The most steps; 0 leaves the block out.", ge=0, le=10)
    peak_db: float = level(81.0, "The word's peak is raised to at most this, above the reference.")


class Store(Section):
    """The nonvolatile store of the word's samples, one cell a sample."""

    seconds: float = key(2.0, FEATURES, "Its capacity; a word that fills it ends there.", thesis=True, gt=0)
    bits: int = key(16, FEATURES, "The resolution of a cell.", thesis=True, ge=2, le=20)
    law: Literal["linear", "mu"] = key("linear", FEATURES, "linear, or mu for µ = 255 companding.")
    endurance: int = key(100_000, FREE, "The WRITEs that a cell survives.", ge=1, le=10**15)
    wear_levelling: bool = key(False, FREE, "Write on from where the last WRITE stopped, round all cells.")
    noise_sigma: float = sigma(0.0002, "noise of each WRITE, as a fraction of the rail.", 1)
    endurance_sigma: float = sigma(0.3, "log-normal spread of a cell's life.", 5)
