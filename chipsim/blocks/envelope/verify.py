from collections.abc import Iterator

import numpy as np

from chipsim.blocks.envelope import reference
from chipsim.blocks.envelope.model import Envelope, at_frames, design
from chipsim.contract.flow import Flow
from chipsim.contract.ideal import filtered
from chipsim.contract.recorded import Recorded, joined
from chipsim.contract.response import HALF_POWER_DB, Curve, Response, edges, response_curve, spectrum
from chipsim.contract.schematic import Schematic, of_ideal_filter
from chipsim.contract.verify import Compared, Outputs, Pieces, Verify
from chipsim.numeric.arrays import Floats
from chipsim.spec.model import Spec


def _response(flow: Flow, band: int) -> Response:
    spec = flow.spec
    rate_hz, cutoff_hz = spec.clock.sample_hz, spec.envelope.cutoff_hz
    # A positive impulse passes the rectifier unchanged.
    hz, gain_db = spectrum(Envelope(spec).process, 400 * rate_hz / cutoff_hz, rate_hz)
    burst = np.repeat([1.0, 0.0], round(15 * rate_hz / cutoff_hz))
    out, dc_gain = Envelope(spec).process(burst), 10 ** (gain_db[0] / 20)
    figures = {
        "dc_gain": dc_gain,
        "cutoff_hz": edges(hz, gain_db, gain_db.max() - HALF_POWER_DB)[1],
        "delay_s": int(np.argmax(out >= dc_gain / 2)) / rate_hz,
        "undershoot": max(0.0, -out.min() / dc_gain),
    }
    step = Curve("Step response", "time_s", np.arange(len(burst)) / rate_hz, {"in": burst, "out": out}, "amplitude")
    return Response(
        [response_curve(cutoff_hz / 30, min(30 * cutoff_hz, rate_hz / 2), {"gain_db": (hz, gain_db)}), step], figures
    )


def _alone(recorded: Recorded, spec: Spec) -> Pieces:
    def envelope(samples: Floats) -> Floats:
        return at_frames(Envelope(spec).process(samples), spec)

    for frames in recorded.listened_frames():
        yield "envelope.out", envelope(frames.ravel())
    for stored in recorded.words(before="trim"):
        yield "envelope.trim", envelope(stored.values)
    for replay, rectified in zip(recorded.replays(), recorded.by_word("scf.rectified"), strict=True):
        for band in rectified.T:
            yield from (("envelope.wide", envelope(replay)), ("envelope.band", envelope(band)))


def _compare(recorded: Recorded, actual: Outputs, spec: Spec) -> Iterator[Compared]:
    listened = [frames.ravel() for frames in recorded.listened_frames()]
    for name, given in (("envelope.out", listened), ("envelope.band", recorded.by_word("scf.rectified"))):
        tolerance = filtered(reference.sections(spec), joined(given), max(map(len, given), default=1))
        yield actual[name], joined(reference.smooth(part, spec) for part in given), tolerance


def _schematic(spec: Spec, band: int) -> Schematic:
    keys, rate_hz = spec.envelope, spec.clock.sample_hz
    about = f"The rectifier and its {keys.filter} LPF of {keys.cutoff_hz:g} Hz, on a clock of {rate_hz:,} Hz."
    filter_ = design(keys.filter, keys.cutoff_hz, rate_hz)
    return of_ideal_filter(about, filter_, spec, lambda inputs: Envelope(spec).process(inputs), rectifies=True)


VERIFY = Verify(response=_response, alone=_alone, compare=_compare, schematic=_schematic, dense=True)
