from chipsim.blocks.wbf import reference
from chipsim.blocks.wbf.model import Wbf, design
from chipsim.contract.flow import Flow
from chipsim.contract.ideal import filtered
from chipsim.contract.response import Response, edges, response_curve, spectrum
from chipsim.contract.schematic import Schematic, of_ideal_filter
from chipsim.contract.verify import Verify
from chipsim.numeric.arrays import Floats
from chipsim.spec.model import Spec


def _response(flow: Flow, band: int) -> Response:
    """Measure the edges of the pass band and of the stop bands, just past the ripple and short of the floor."""
    spec = flow.spec
    rate_hz = spec.clock.sample_hz
    hz, gain_db = spectrum(Wbf(spec).process, 400 * rate_hz / spec.wbf.low_hz, rate_hz)
    low_hz, high_hz = edges(hz, gain_db, gain_db.max() - 1.0001)
    stop_low_hz, stop_high_hz = edges(hz, gain_db, gain_db.max() - 29.99)
    figures = {"low_hz": low_hz, "high_hz": high_hz, "stop_low_hz": stop_low_hz, "stop_high_hz": stop_high_hz}
    return Response([response_curve(low_hz / 10, rate_hz / 2, {"gain_db": (hz, gain_db)})], figures)


def _twin(flow: Flow) -> tuple[Floats, float]:
    tolerance = filtered(reference.sections(flow.spec), flow.values, len(flow.values))
    return reference.band_pass(flow.values, flow.spec), tolerance


def _schematic(spec: Spec, band: int) -> Schematic:
    filter_ = design(spec.wbf.low_hz, spec.wbf.high_hz, spec.clock.sample_hz)
    about = f"The WBF, {spec.wbf.low_hz:g} to {spec.wbf.high_hz:g} Hz, on a clock of {spec.clock.sample_hz:,} Hz."
    return of_ideal_filter(about, filter_, spec, lambda inputs: Wbf(spec).process(inputs))


VERIFY = Verify(response=_response, twin=_twin, schematic=_schematic, dense=True)
