"""The report of `export spice`."""

import functools
from dataclasses import astuple

from chipsim.contract.response import Curve
from chipsim.export.spice.export import BandCheck, Netlist
from chipsim.export.transistors.opamps import LEAST_PHASE_MARGIN_DEG, OFFSET_DRAWS
from chipsim.reports.files import fields_of
from chipsim.reports.model import COUNT, NUMBER, Plot, Report, Table, in_unit
from chipsim.reports.plots import Figure


def spice_report(result: Netlist, settings: list[str]) -> Report:
    written = [file for file in result.files if file not in result.kept]
    summary = [result.about, f"Wrote {', '.join(written) or 'nothing new'}."]
    total = sum(result.capacitors.values())
    note = f"{total:,.0f} units of {1e15 * result.unit_cap_f:.4g} fF, or {1e12 * total * result.unit_cap_f:,.4g} pF."
    parts: list[Table | Plot] = [
        Table("Capacitors", {"name": "", "units": NUMBER}, list(result.capacitors.items()), note)
    ]
    if result.bands:
        bands = ", ".join(str(check.band) for check in result.bands)
        where = f" (bands {bands} were run)" if len(result.bands) > 1 else ""
        summary.insert(0, f"ngspice {'agrees with' if result.passed else 'differs from'} the model{where}.")
        parts.insert(0, _comparison(result.bands))
        if result.opamps:
            parts[1:1] = _measured_parts(result)
            summary.append(f"To hear what these parts do to the words, give {result.files[-1]} to `eval` as --spec.")
        for check in result.bands:
            suffix = f", in band {check.band}" if where else ""
            parts += [Plot(curve.title + suffix, functools.partial(_draw, curve)) for curve in check.curves]
    else:
        summary.append("The bench was not run; --check runs it under ngspice and compares it with the model.")
    data = fields_of(result, "curves") | {
        "bands": [fields_of(check, "curves", "limits") | {"passed": not check.failures} for check in result.bands]
    }
    return Report("SPICE netlist", summary, parts, data, settings)


def _comparison(bands: list[BandCheck]) -> Table:
    cells = []
    for check in bands:
        rows = [
            ("centre, Hz", check.model.centre_hz, check.spice.centre_hz, "centre_error"),
            ("Q", check.model.q, check.spice.q, "q_error"),
            ("waveform", None, None, "waveform_error"),
        ]
        if check.envelope_error is not None:
            rows.append(("the word's envelope", None, None, "envelope_error"))
        cells += [(*row, getattr(check, name), check.limits[name], check.band) for *row, name in rows]
    columns = {"figure": "", "model": ",.6g", "ngspice": ",.6g", "error": ".4%", "limit": ".2%", "band": COUNT}
    note = "Frequencies are those of the recorded word. A waveform's error is its largest, over the model's peak."
    return Table("Model against ngspice", columns, cells, note)


def _measured_parts(result: Netlist) -> list[Table]:
    columns = {"op-amp": "", "corner": "", "gain, dB": ".1f", "bandwidth, Hz": in_unit("Hz"), "margin, °": ".0f"}
    columns |= {"slew, V/µs": ".3g", "current, A": in_unit("A"), "noise, V": in_unit("V"), "offset σ, V": in_unit("V")}
    opamps = [
        (
            one.name, one.corner, one.gain_db, one.gbw_hz, one.phase_margin_deg,
            one.slew_v_per_s / 1e6, one.current_a, one.noise_v, one.offset_sigma_v,
        )
        for one in result.opamps
    ]  # fmt: skip
    note = (
        f"The phase margin must be at least {LEAST_PHASE_MARGIN_DEG}°. Noise is at the input, over the band that the "
        f"chip hears. The offset's standard deviation is over {OFFSET_DRAWS} draws of mismatch."
    )
    clocks = {"oscillator": "", "corner": "", "untrimmed, Hz": in_unit("Hz"), "a cycle, J": in_unit("J")}
    return [
        Table("Op-amps", columns, opamps, note),
        Table("Oscillators", clocks, list(map(astuple, result.oscillators))),
    ]


def _draw(curve: Curve, figure: Figure) -> None:
    both, error = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    model, spice = curve.ys.values()
    both.plot(1e3 * curve.x, model, label="model")
    both.plot(1e3 * curve.x, spice, "--", label="ngspice")
    both.set(ylabel="of the rail")
    both.legend()
    error.plot(1e3 * curve.x, 1e6 * (spice - model) / abs(model).max(), color="grey")
    error.set(xlabel="time, ms", ylabel="error, ppm of peak")
