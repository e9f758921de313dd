from chipsim.spec.keys import FEATURES, FREE, Imperfection, Section, key, sigma

MOST_RC_ERROR = 0.5  # the model holds the oscillator's whole error within this share


class Clock(Section):
    """The master clock. Every other rate is a whole division of it."""

    master_hz: int = key(16_384_000, FEATURES, "The master clock's frequency.", ge=1000, le=2_000_000_000)
    sample_hz: int = key(16_000, FEATURES, "Samples a second.", thesis=True, ge=1000, le=192_000)
    frame_hz: int = key(200, FEATURES, "Frames (samples of an envelope) a second.", ge=10, le=4000)
    gated: bool = key(False, FREE, "Without slow_hz: clock only the sample divider until a word has ended.")
    slow_hz: int | None = key(
        None, FREE, "A second clock that listens and records. The master then runs only to decide a word.", ge=1000
    )
    start_up_s: float = key(
        100e-6, FREE, "With slow_hz: the time from switching the master's oscillator on to its first edge.", ge=0, le=1
    )
    block_gates: bool = key(False, FREE, "Give each block a clock gate, which is open only while the block works.")
    read_latency_cycles: int = key(
        0, FREE, "Master cycles from an address to its data, in the ROM and the VQ memory.", ge=0, le=8
    )
    jitter_s: float = key(0.0, FEATURES, "RMS error of the instant at which a sample is taken.", ge=0, le=1e-4)
    rc_error: float = key(
        0.0, FEATURES, "A fixed error of the sampling clock's RC oscillator, untrimmed: 0.03 is fast.", ge=-0.5, le=0.5
    )
    rc_sigma: float = sigma(0.0, "that oscillator's relative error, untrimmed. The corners lie at 3 sigma.", 0.15)
    rc_drift_per_c: float = key(
        0.0, FEATURES, "The relative change of that oscillator's frequency for each °C above 27.", ge=-0.01, le=0.01
    )
    trim_bits: int = key(
        0, FEATURES, "The bits of that oscillator's trim, which spans ±32 % and is set at 27 °C.", ge=0, le=12
    )

    imperfections = (Imperfection("jitter_s", "s", mild=1e-8, harsh=2e-5),)
