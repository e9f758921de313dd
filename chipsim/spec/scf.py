from typing import Annotated, Literal

from pydantic import Field

from chipsim.spec.bands import SCF_CENTRES_HZ
from chipsim.spec.keys import FEATURES, Imperfection, Section, key, sigma

_IDEAL_ONLY = ("centre_sigma", "q_sigma", "noise_sigma")
_CIRCUIT_ONLY = (
    "opamp_gain_db", "opamp_gbw_hz", "opamp_slew_v_per_s", "opamp_swing",
    "unit_cap_f", "switch_ohms", "injection_c", "cap_sigma", "thermal_sigma",
)  # fmt: skip
# A technology prices the filter's circuit from these keys, whichever model of it is simulated.
PRICED_KEYS = ("scf.opamp_gain_db", "scf.opamp_gbw_hz", "scf.opamp_slew_v_per_s", "scf.unit_cap_f", "corner.process")


class Scf(Section):
    """The switched-capacitor filter (SCF): one band-pass, retuned by its clock for each pass."""

    model: Literal["clocked", "circuit", "appendix", "bark"] = key(
        "clocked",
        FEATURES,
        "clocked is the ideal SCF, and circuit has op-amps and capacitors; appendix and bark are fixed banks.",
    )
    centres_hz: tuple[Annotated[float, Field(ge=10)], ...] = key(
        SCF_CENTRES_HZ,
        FEATURES,
        "The centre aimed at in each pass.",
        thesis=True,
        min_length=1,
        max_length=64,
    )
    q: float = key(4.35, FEATURES, "The centre frequency over the 3 dB bandwidth.", ge=0.5, le=100)
    clock_ratio: int = key(50, FEATURES, "The filter's clock over its centre frequency.", ge=8, le=400)
    replay_speedup: int | tuple[int, ...] | Literal["auto"] = key(
        1, FEATURES, "How much faster than real time the store replays: one number, one for each pass, or auto."
    )
    least_divider: int = key(3, FEATURES, "With auto: the fewest master cycles in a tick of the filter.", ge=1, le=4096)
    least_replay_cycles: int = key(8, FEATURES, "With auto: the fewest master cycles in a replayed sample.", ge=1)
    bias_per_pass: bool = key(
        False, FEATURES, "Bias each pass's op-amps for its own speed. The op-amp keys then hold at the fastest clock."
    )
    chopped: bool = key(False, FEATURES, "Chop the op-amps and the rectifier's input, to cancel most of the offset.")
    chop_residue: float = key(0.02, FEATURES, "With chopped: the share of the offset that is left.", ge=0, le=1)
    opamp_gain_db: float = key(80.0, FEATURES, "Circuit model: each op-amp's gain at DC.", ge=10, le=200)
    opamp_gbw_hz: float = key(30e6, FEATURES, "Circuit model: each op-amp's gain-bandwidth product.", ge=100, le=1e12)
    opamp_slew_v_per_s: float | None = key(
        None, FEATURES, "Circuit model: each op-amp's slew rate. Unset: no limit.", ge=1, le=1e15
    )
    opamp_swing: float | None = key(
        None,
        FEATURES,
        "Circuit model: each op-amp's largest output, as a fraction of the rail. Unset: no limit.",
        ge=1e-4,
        le=1,
    )
    unit_cap_f: float = key(
        100e-15, FEATURES, "Circuit model: the unit capacitor, of which all others are multiples.", ge=1e-17, le=1e-9
    )
    switch_ohms: float = key(100.0, FEATURES, "Circuit model: the resistance of a closed switch.", ge=0.001, le=1e9)
    injection_c: float = key(
        0.0, FEATURES, "Circuit model: the charge that an opening switch leaves on a summing node.", ge=-1e-9, le=1e-9
    )
    centre_error: float = key(0.0, FEATURES, "A fixed error of the centre: 0.03 is 3 % high.", ge=-0.5, le=0.5)
    q_error: float = key(0.0, FEATURES, "A fixed relative error of Q.", ge=-0.9, le=9)
    offset: float = key(0.0, FEATURES, "A fixed offset before the rectifier, as a fraction of the rail.", ge=-1, le=1)
    centre_sigma: float = sigma(0.002, "the centre's relative error, which is the same in every pass.", 0.1)
    q_sigma: float = sigma(0.02, "the relative error of Q.", 0.2)
    offset_sigma: float = sigma(0.0006, "the offset before the rectifier, as a fraction of the rail.", 1)
    noise_sigma: float = sigma(0.0001, "each tick's kT/C noise, as a fraction of the rail.", 1)
    cap_sigma: float = sigma(0.04, "a 1 fF capacitor in the circuit model; it falls with the root of the area.", 1)
    thermal_sigma: float = sigma(1.0, "each switch's noise in the circuit model, in units of √(kT/C).", 1000)

    imperfections = (
        Imperfection("centre_error", "share", mild=0.002, harsh=0.3, signed=True, sigma="centre_sigma"),
        Imperfection("q_error", "share", mild=0.01, harsh=0.8, signed=True, sigma="q_sigma"),
        Imperfection("offset", "share of the rail", mild=5e-5, harsh=0.1, signed=True, sigma="offset_sigma"),
        Imperfection("opamp_gain_db", "dB", mild=90, harsh=20, in_circuit=True),
        Imperfection("opamp_gbw_hz", "Hz", mild=1e8, harsh=1e5, in_circuit=True),
        Imperfection("unit_cap_f", "F", mild=2e-13, harsh=1e-17, on_dies=True, in_circuit=True),
        Imperfection("injection_c", "C", mild=1e-17, harsh=1e-13, signed=True, in_circuit=True),
        Imperfection("noise_sigma", "share of the rail", mild=5e-5, harsh=0.1, on_dies=True),
    )

    @property
    def is_clocked(self) -> bool:
        """Whether the model is one filter on a divided clock, ideal or not."""
        return self.model in ("clocked", "circuit")

    @property
    def offset_share(self) -> float:
        """The share of the op-amps' offset that reaches the rectifier."""
        return self.chop_residue if self.chopped else 1.0

    @property
    def has_limits(self) -> bool:
        """Whether the op-amps can slew or clip."""
        return self.model == "circuit" and bool(self.opamp_slew_v_per_s or self.opamp_swing)

    @property
    def idle_keys(self) -> list[str]:
        """The keys that this model of the filter ignores."""
        if self.model == "circuit":
            return [f"scf.{name}" for name in _IDEAL_ONLY]
        return [*(f"scf.{name}" for name in _CIRCUIT_ONLY), "corner.process"]
