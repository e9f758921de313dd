"""The report of `chipsim block`."""

from functools import partial
from typing import Any

import numpy as np

from chipsim.contract.response import Curve
from chipsim.reports.files import fields_of
from chipsim.reports.model import COUNT, Plot, Report, Table, as_text, in_unit, with_prefix
from chipsim.reports.plots import Axes, Figure, label_decades
from chipsim.studies.bench.against import Agreement
from chipsim.studies.bench.block import Bench

_SHOWN_ROWS = 17
_DEPTH_DB = 80
# A name ends in its unit. The first three take prefixes.
_UNITS = {"hz": "Hz", "s": "s", "f": "F", "db": "dB", "dbfs": "dBFS", "lsb": "LSB", "frames": "frames"}
_PREFIXED = ("Hz", "s", "F")
_WORDS = {word: word.upper() for word in ("q", "dc", "rms", "lsb", "sqnr")}
_WORDS |= {"low": "lower edge", "high": "upper edge", "stop": "stop band's"}


def _in_words(name: str) -> tuple[str, str]:
    """Split a name into words and a unit: peak_sqnr_db is "peak SQNR", in "dB"."""
    words = name.split("_")
    unit = _UNITS[words.pop()] if len(words) > 1 and words[-1] in _UNITS else ""
    return " ".join(_WORDS.get(word, word) for word in words), unit


def _label(name: str) -> str:
    return ", ".join(filter(None, _in_words(name)))


def _figure_text(name: str, value: Any) -> str:
    words, unit = _in_words(name)
    if not isinstance(value, float):
        text = "none" if value is None else f"{as_text(value)} {unit}"
    else:
        text = with_prefix(value, unit, 5) if unit in _PREFIXED else f"{as_text(value, ',.5g')} {unit}"
    return f"{words[:1].upper()}{words[1:]}: {text}".rstrip()


def _table(curve: Curve, rows: int | None = None) -> Table:
    picked = slice(None) if rows is None else np.unique(np.linspace(0, len(curve.x) - 1, rows).astype(int))
    columns = {curve.x_name: curve.x, **curve.ys}
    cells = list(zip(*(values[picked].tolist() for values in columns.values()), strict=True))
    note = f"{len(cells)} of {len(curve.x):,} points; --csv writes them all." if len(cells) < len(curve.x) else ""
    styles = {name: in_unit("s") if _in_words(name)[1] == "s" else ".5g" for name in columns}
    labels = {name: _label(name).removesuffix(", s") for name in columns}
    return Table(curve.title, styles, cells, note, labels=labels)


def bench_report(name: str, bench: Bench, settings: list[str], whole: bool) -> Report:
    """Put a bench's report together. With `whole`, the tables hold every point of every curve, for a CSV file."""
    main = bench.curves[0]
    parts: list[Table | Plot] = []
    if bench.bands:
        styles = {
            "band": "d",
            "centre_hz": ",.1f",
            "q": ".3f",
            "divider": "d",
            "clock_hz": COUNT,
            "centre_error": "+.2%",
        }
        rows = [[band[key] for key in styles] for band in bench.bands]
        parts += [Table("Bands", styles, rows, labels={name: _label(name) for name in styles})]
    if whole:
        parts += [_table(curve) for curve in bench.curves]
    elif not bench.bands:
        parts += [_table(main, _SHOWN_ROWS)]
    plots = [
        Plot(curve.title, partial(_draw, curve, bench.comparison if curve is main else None)) for curve in bench.curves
    ]
    summary = [_bands_text(bench.bands)] if bench.bands else []
    summary += [_figure_text(name, value) for name, value in bench.figures.items()]
    data: dict[str, Any] = {"block": name, **bench.figures}
    data["curves"] = [{curve.x_name: curve.x, **curve.ys} for curve in bench.curves]
    if bench.bands:
        data["bands"] = bench.bands
    if not summary and not bench.comparison:
        span = f", from {main.out.min():.5g} to {main.out.max():.5g}" if len(main.out) else ""
        summary = [f"{main.title}: {len(main.x):,} points{span}."]
    if bench.input_read:
        summary += [f"The input is {bench.input_read}."]
        data["input"] = bench.input_read
    if comparison := bench.comparison:
        verdicts = [f"FAILED, since too little was compared: {gap}." for gap in comparison.shortfalls]
        if comparison.worst_error > comparison.tolerance or comparison.passed:
            verdict = "Within" if comparison.passed else "NOT within"
            verdicts += [f"{verdict} the tolerance, over {comparison.points:,} points: {_worst_point(bench)}."]
        summary = [*verdicts, f"The results are {comparison.read}.", *summary]
        plots[1:1] = [Plot("Your results less the model's", partial(_draw_errors, main, comparison), 2.4)]
        data |= {"passed": comparison.passed, "comparison": fields_of(comparison, "x", "values", "errors", "counts")}
    return Report(f"Block {name}", summary, [*plots, *parts], data, settings)


def _bands_text(bands: list[dict[str, Any]]) -> str:
    centres, qs = ([band[name] for band in bands] for name in ("centre_hz", "q"))
    worst = max(bands, key=lambda band: abs(band["centre_error"]))
    q = " to ".join(dict.fromkeys(f"{q:.2f}" for q in (min(qs), max(qs))))
    return (
        f"Bands: {len(bands)}, from {with_prefix(min(centres), 'Hz')} to {with_prefix(max(centres), 'Hz')}, with a Q "
        f"of {q}. The worst centre is {as_text(worst['centre_error'], '+.2%')} off, in band {worst['band']}."
    )


def failures(bench: Bench) -> list[str]:
    found = bench.comparison
    if found is None:
        return []
    slight = [f"too little was compared: {gap} (--min-coverage sets the least share)" for gap in found.shortfalls]
    return [*slight, _worst_point(bench)] if found.worst_error > found.tolerance else slight


def _worst_point(bench: Bench) -> str:
    found = bench.comparison
    assert found is not None
    x_name, unit = _in_words(bench.curves[0].x_name)
    place = with_prefix(found.worst_at, unit, 6) if unit in _PREFIXED else f"{x_name} {found.worst_at:.6g} {unit}"
    return (
        f"the worst error is {found.worst_error:.4g} against {found.tolerance:g}, at {place.rstrip()} "
        f"({found.counts} {found.worst_line}), where the model has {found.model:.6g} "
        f"and the file {found.theirs:.6g}"
    )


def _draw(curve: Curve, comparison: Agreement | None, figure: Figure) -> None:
    axes = figure.subplots()
    for name, values in curve.ys.items():
        style: dict[str, Any] = {"color": "silver", "linewidth": 0.7} if name == "in" else {}
        drawstyle = "steps-post" if curve.held else "default"
        axes.plot(
            curve.x, values, label=_in_words(name)[0], drawstyle=drawstyle, rasterized=len(values) > 5000, **style
        )
    if comparison:
        axes.plot(comparison.x, comparison.values, "k--", linewidth=0.9, label="yours", rasterized=True)
    _set_axes(axes, curve, curve.y_name)
    if curve.x_name == "frequency_hz":
        axes.set_ylim(-_DEPTH_DB / (2 if len(curve.ys) > 1 else 1), 5)
    if 1 < len(axes.lines) < 6:
        figure.legend(loc="outside right upper")


def _draw_errors(curve: Curve, comparison: Agreement, figure: Figure) -> None:
    axes = figure.subplots()
    axes.plot(comparison.x, comparison.errors, rasterized=True)
    axes.axhspan(-comparison.tolerance, comparison.tolerance, color="grey", alpha=0.15, label="tolerance")
    worst = "ro" if comparison.worst_error > comparison.tolerance else "ko"
    axes.plot(comparison.worst_at, comparison.theirs - comparison.model, worst, label="the worst")
    figure.legend(loc="outside right upper")
    _set_axes(axes, curve, "error")


def _set_axes(axes: Axes, curve: Curve, y_name: str) -> None:
    axes.set(xlabel=_label(curve.x_name), ylabel=y_name)
    if curve.log_x:
        axes.set_xscale("log")
        low, high = axes.get_xlim()
        label_decades(axes, (1, 2, 5) if high < 1000 * low else (1,), "{x:,g}")
