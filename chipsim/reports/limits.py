"""The report of `chipsim limits`."""

import itertools
import math
from functools import partial

import numpy as np

from chipsim.reports.files import fields_of
from chipsim.reports.model import PERCENT, Plot, Report, Table, counted, percent, with_prefix
from chipsim.reports.plots import Figure
from chipsim.studies.limits.limits import Limit, Limits

_PREFIXED_UNITS = ("V", "s", "Hz", "F", "C", "Ω")
_ACROSS = 4


def _shown(limit: Limit, value: float | None) -> str:
    """Write a limit with its bound and unit, as in "≤ 2 mV"."""
    if value is None:
        return "none"
    if limit.unit in _PREFIXED_UNITS:
        text = with_prefix(value, limit.unit)
    else:
        text = (
            f"{100 * value:.2g} %{limit.unit.removeprefix('share')}"
            if limit.unit.startswith("share")
            else f"{value:g} {limit.unit}"
        )
    return {"at most": "≤ ", "at least": "≥ ", "within ±": "± "}[limit.bound] + text


def limits_summary(result: Limits) -> list[str]:
    verdict = "hold" if result.proved else "are NOT PROVED" if result.too_little else "DO NOT HOLD"
    worst = min(result.corners, key=lambda corner: corner.accuracy)
    low, high = worst.loss_interval
    return [
        f"Together these limits {verdict}: {percent(result.together_accuracy)} on {result.dies} fresh dies at the "
        f"worst corner ({worst.name}), "
        f"against {percent(result.nominal_accuracy)} nominal on {counted(result.files, 'file')}.",
        f"That is a loss of {50 * (low + high):z.1f} points (95 % interval: {100 * low:z.1f} to {100 * high:z.1f}), "
        f"where {100 * result.max_loss:g} may be lost.",
        *(f"Too little was measured: {reason}." for reason in result.too_little),
    ]


def limits_tables(result: Limits) -> list[Table]:
    rows = [
        (
            one.key,
            _shown(one, one.alone) + ("" if one.reached else " *"),
            _shown(one, one.together),
            ", ".join(name for name, acts in (("circuit", one.settings), ("dies", one.on_dies)) if acts),
        )
        for one in result.limits
    ]
    note = (
        "Design to the column 'together': limits that pass alone can fail together. * The harshest value tried was "
        f"still borne. Drift is over {result.years:g} years. 'circuit' needs scf.model=circuit, and 'dies' a --die."
    )
    corners = [
        (
            one.name,
            *(one.settings[f"corner.{key}"] for key in ("supply_v", "temperature_c")),
            one.accuracy,
            one.least_accuracy,
        )
        for one in result.corners
    ]
    columns = {"corner": "", "supply, V": "g", "temperature, °C": "g", "mean accuracy": PERCENT, "worst die": PERCENT}
    return [
        Table("Limits", {"key": "", "alone": "", "together": "", "acts on": ""}, rows, note, as_csv=False),
        Table(
            "All together",
            columns,
            corners,
            "Each die has every key at its limit, with a random sign for each ±, and the spec's other errors.",
        ),
    ]


def limits_report(result: Limits, settings: list[str]) -> Report:
    values = [(one.key, one.bound, one.alone, one.together, one.unit) for one in result.limits]
    curves = [
        (one.key, rung.value, rung.loss, *rung.interval, rung.flipped) for one in result.limits for rung in one.curve
    ]
    note = "Points of accuracy lost, with their paired 95 % interval. The dashed line is what may be lost."
    parts: list[Table | Plot] = [
        Table("Values", dict.fromkeys(("key", "bound", "alone", "together", "unit"), ""), values, "", False, False),
        *limits_tables(result),
        Plot("Each alone", partial(_draw_curves, result), 1.75 * math.ceil(len(result.limits) / _ACROSS), note),
        Table(
            "Curves", dict.fromkeys(("key", "value", "loss", "low", "high", "flipped"), ""), curves, "", False, False
        ),
    ]
    return Report("Limits", limits_summary(result), parts, fields_of(result), settings)


def _draw_curves(result: Limits, figure: Figure) -> None:
    grid, most = (
        figure.subplots(math.ceil(len(result.limits) / _ACROSS), _ACROSS, sharey=True, squeeze=False),
        100 * result.max_loss,
    )
    for axes, limit in itertools.zip_longest(grid.ravel(), result.limits):
        if limit is None:
            axes.remove()
            continue
        values, losses, lows, highs = np.transpose([(rung.value, rung.loss, *rung.interval) for rung in limit.curve])
        axes.fill_between(values, 100 * lows, 100 * highs, alpha=0.2, linewidth=0)
        axes.plot(values, 100 * losses, ".-")
        axes.axhline(most, color="tab:red", linestyle="--", linewidth=0.8)
        if limit.unit == "bits":
            axes.locator_params(axis="x", integer=True)
        elif values.max() >= 10 * values.min():
            axes.set_xscale("log")
            axes.xaxis.set_minor_formatter("")
            axes.locator_params(axis="x", numticks=4)
        prefixed = limit.unit in _PREFIXED_UNITS
        axes.xaxis.set_major_formatter(
            lambda x, _, prefixed=prefixed: with_prefix(x, "").strip() if prefixed else f"{x:g}"
        )
        axes.set(xlabel=limit.unit, ylim=(-1.5 * most, 4 * most))
        axes.set_title(limit.key, fontsize=9)
