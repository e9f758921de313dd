import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from chipsim.blocks.scf import reference
from chipsim.blocks.scf.circuit import bias_share, network, units
from chipsim.blocks.scf.model import Scf
from chipsim.blocks.scf.solved import passes
from chipsim.contract.flow import Flow
from chipsim.contract.recorded import Recorded, joined
from chipsim.contract.response import HALF_POWER_DB, Curve, Response, centre_between, edges, response_curve, spectrum
from chipsim.contract.schematic import Schematic
from chipsim.contract.verify import Compared, Outputs, Pieces, Verify
from chipsim.devices.corner import PROCESSES
from chipsim.errors import CannotExportError, ChipsimError, warn
from chipsim.numeric.arrays import Floats
from chipsim.signals.die import NOMINAL
from chipsim.spec.model import Spec

_MOST_TICKS = 20_000_000


def _response(flow: Flow, band: int) -> Response:
    """Measure the filter alone, with a new input at every tick. Frequencies are those of the recorded word."""
    spec, die = flow.spec, flow.die
    small_signal = spec.scf.model_copy(update={"opamp_slew_v_per_s": None, "opamp_swing": None})
    block = Scf(spec.model_copy(update={"scf": small_signal}), die, probed=True)

    def output(samples: Floats, index: int) -> Floats:
        block.run(samples, index, spec.dividers[index])
        assert block.ticks is not None
        return block.ticks

    bands, spectra = list[dict[str, Any]](), {}
    for index, (divider, speedup) in enumerate(zip(spec.dividers, spec.speedups, strict=True)):
        clock_hz = spec.clock.master_hz / divider
        ticks = 500 * spec.scf.clock_ratio * spec.scf.q
        hz, gain_db = spectrum(functools.partial(output, index=index), ticks, clock_hz / speedup)
        low_hz, high_hz = edges(hz, gain_db, gain_db.max() - HALF_POWER_DB)
        centre_hz = centre_between(low_hz, high_hz, clock_hz / speedup)
        error = centre_hz / spec.scf.centres_hz[index] - 1 if spec.scf.is_clocked else None
        bands.append(
            {"band": index + 1, "centre_hz": centre_hz, "q": centre_hz / (high_hz - low_hz)}
            | {"divider": divider, "clock_hz": clock_hz, "centre_error": error}
        )
        spectra[f"band_{index + 1}_db"] = hz, gain_db
    spectra[f"band_{band + 1}_db"] = spectra.pop(f"band_{band + 1}_db")
    idle = output(np.zeros(2**16), band)
    figures = {"offset": float(idle.mean()), "noise_rms": float(idle.std())}
    if spec.scf.model == "circuit":
        figures |= {"unit_capacitors": sum(units(spec).values()), "capacitance_f": network(spec).total_f}
    lowest_hz = min(entry["centre_hz"] for entry in bands)
    return Response([response_curve(lowest_hz / 2, spec.clock.sample_hz / 2, spectra)], figures, bands)


def _drive(flow: Flow, band: int) -> Response:
    samples, spec, die = flow.values, flow.spec, flow.die
    tick_s = spec.dividers[band] * spec.speedups[band] / spec.clock.master_hz  # on the recorded word's time
    if len(samples) / spec.clock.sample_hz / tick_s > _MOST_TICKS:
        raise ChipsimError(f"the SCF's bench takes {_MOST_TICKS * tick_s:.0f} s in this band; give a shorter input")
    scf = Scf(spec, die, probed=True)
    rectified = scf.process(samples, band)
    assert scf.ticks is not None
    times_s = np.arange(len(samples)) / spec.clock.sample_hz
    return Response(
        [
            Curve(
                f"Output of band {band + 1}",
                "time_s",
                np.arange(len(scf.ticks)) * tick_s,
                {"out": scf.ticks},
                y_name="",
                held=True,
            ),
            Curve("Input, and the rectified mean", "time_s", times_s, {"in": samples, "rectified": rectified}),
        ],
        {"saturations": int(scf.limited[0])} if spec.scf.has_limits else {},
    )


def _alone(recorded: Recorded, spec: Spec) -> Pieces:
    for replay in recorded.replays():
        for band in range(spec.bands):
            yield "scf.rectified", Scf(spec).process(replay, band)


def _compare(recorded: Recorded, actual: Outputs, spec: Spec) -> Iterator[Compared]:
    if replays := recorded.replays():
        floats = joined(reference.one_pass(replay, band, spec) for replay in replays for band in range(spec.bands))
        tolerance = reference.tolerance(spec, joined(replays))
        yield actual["scf.rectified"], floats, tolerance


def _schematic(spec: Spec, band: int) -> Schematic:
    if not spec.scf.is_clocked:
        raise CannotExportError(f"scf.model = {spec.scf.model} has no circuit; use clocked or circuit")
    if spec.scf.injection_c or spec.scf.offset:
        warn("the netlist's switches inject no charge and it has no offset, so the model is compared without them")
    divider, speedup, centre_hz = spec.dividers[band], spec.speedups[band], spec.scf.centres_hz[band]
    # This pass alone: another's clock may be too fast for these parts.
    alone = {"centres_hz": (centre_hz,), "replay_speedup": speedup, "model": "circuit", "injection_c": 0, "offset": 0}
    share, slew = bias_share(spec, divider), spec.scf.opamp_slew_v_per_s
    alone |= {"opamp_gbw_hz": spec.scf.opamp_gbw_hz * share, "opamp_slew_v_per_s": slew and slew * share}
    exact_clock = spec.clock.model_copy(update={"rc_error": 0, "rc_drift_per_c": 0})  # as the netlist's is
    spec = spec.model_copy(update={"scf": spec.scf.model_copy(update=alone), "clock": exact_clock})

    def model(inputs: Floats) -> Floats:
        block = Scf(spec, probed=True)
        block.run(inputs, 0, divider)
        assert block.ticks is not None
        return block.ticks

    about = f"The SCF in band {band + 1} ({centre_hz:g} Hz, replayed at {speedup}x), on a clock of "
    about += f"{spec.clock.master_hz / divider:,.0f} Hz."
    unit_f = spec.scf.unit_cap_f * PROCESSES[spec.corner.process].capacitance
    radius = passes(spec, NOMINAL)[0].solved.radius
    return Schematic(
        about=about, network=network(spec), unit_f=unit_f, divider=divider, speedup=speedup, model=model, radius=radius
    )


VERIFY = Verify(response=_response, drive=_drive, schematic=_schematic, alone=_alone, compare=_compare, dense=True)
