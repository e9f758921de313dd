"""The report of `chipsim sweep`."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from chipsim.numeric.arrays import Floats
from chipsim.reports.budget_word import ASSUMED
from chipsim.reports.files import fields_of
from chipsim.reports.model import COUNT, PERCENT, Plot, Report, Table, as_text, counted, in_unit, percent, with_prefix
from chipsim.reports.plots import Axes, Figure, label_points
from chipsim.studies.sweep.in_use import IN_USE, LIVES
from chipsim.studies.sweep.sweep import COSTS, TECH_COSTS, Point, Sweep, on_front

_MOST_LABELS, _MOST_LETTERS = 16, 12  # that a plot has room for
_PANEL_IN = 3.0  # the height of one Pareto front
_LEAST_SPREAD = 0.01  # a cost that varies by less is not plotted, since its axis would make that look a trade-off
_ASIDE = 0.03  # of a step between values, so that the lines' bars do not hide each other
# Widths in a terminal's columns. Settings that do not fit beside the rest get a table of their own.
_WIDTH, _MERITS_WIDTH, _DIES_WIDTH, _COST_WIDTH = 100, 60, 74, 12
# Each cost's heading and format.
_COSTS = {
    "rom_cells": ("ROM cells", COUNT),
    "memory_bits": ("memory bits", COUNT),
    "writes": ("WRITEs", COUNT),
    "latency_s": ("latency, s", in_unit("s")),
    "energy_j": ("energy, J", in_unit("J")),
    "area_mm2": ("area, mm²", in_unit("mm²")),
    "listening_w": ("listening, W", in_unit("W")),
    "false_accepts_per_hour": ("false accepts an hour", ".3g"),
    "useful_life_years": ("useful life, years", ",.2f"),
    "battery_years": ("battery life, years", ",.2f"),
}
_ASSUMED = {"area": "the area", "listening": "listening", "energy": "the energy"}


def _setting(value: Any) -> Any:
    return value if isinstance(value, int | float) and not isinstance(value, bool) else str(value)


def _label(settings: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in settings.items())


def _short(value: Any) -> str:
    text = f"{value:g}" if isinstance(value, float) else str(value)
    return text if len(text) <= _MOST_LETTERS else text[: _MOST_LETTERS - 1] + "…"


def _costs(result: Sweep) -> list[str]:
    measured = [cost for cost in IN_USE if any(getattr(point, cost) is not None for point in result.points)]
    return [cost for cost in _COSTS if cost in (*COSTS, *result.front, *(TECH_COSTS if result.tech else ()), *measured)]


def _mark(result: Sweep, cost: str) -> str:
    """Return the words that flag a cost at assumed prices, or nothing."""
    priced = cost in ("energy_j", "battery_years", *TECH_COSTS) and result.prices_assumed
    return f" ({'partly assumed' if result.tech else ASSUMED})" if priced else ""


def _tables(result: Sweep) -> list[Table]:
    """Return one table of all the points for the CSV file, and narrower parts of it for the reader."""
    keys, on_dies, costs = list(result.points[0].settings), result.base.die_accuracies is not None, _costs(result)
    merits = {"accuracy": PERCENT, "gain": "+z.1%", "from": "+z.1%", "to": "+z.1%"}
    merits |= {"dies' mean": PERCENT, "worst die": PERCENT, "yield": PERCENT, "dies' gain": "+z.1%"} if on_dies else {}
    in_a_day = result.base.day_accuracy is not None
    merits |= {"right in the day": PERCENT, "wrong in the day": PERCENT} if in_a_day else {}
    rows: list[dict[str, Any]] = []
    for point in result.points:
        row = dict(zip(keys, map(_setting, point.settings.values()), strict=True))
        values = [point.accuracy, point.gain, *(point.gain_interval or (None, None))]
        if on_dies:
            dies = point.die_accuracies
            values += [point.merit, min(dies), point.passing, point.die_gain] if dies else [None] * 4
        if in_a_day:
            values += [point.day_accuracy, point.wrong_commands]
        row |= dict(zip(merits, values, strict=True)) | {cost: getattr(point, cost) for cost in costs}
        saturations = None if point.saturations is None else sum(point.saturations.values())
        rows.append(row | {"saturations": saturations, "Pareto": point.pareto, "point": len(rows) + 1})
    styles = dict.fromkeys(keys, ".10g") | merits | {cost: _COSTS[cost][1] for cost in costs}
    styles |= {"saturations": COUNT, "Pareto": "", "point": COUNT}

    def table(title: str, names: Sequence[str], note: str = "", marked: bool = False) -> Table:
        headings = [_COSTS[name][0] if name in costs else name for name in names]
        if marked:
            headings = [heading + _mark(result, name) for heading, name in zip(headings, names, strict=True)]
        columns = dict(zip(headings, (styles[name] for name in names), strict=True))
        return Table(title, columns, [[row[name] for name in names] for row in rows], note, as_csv=False)

    whole = table("Points", [*keys, *merits, *COSTS, "saturations", "Pareto", *costs[len(COSTS) :]], marked=True)
    tables, naming = [replace(whole, in_terminal=False, on_page=False, as_csv=True)], keys
    seen = {cost: {as_text(row[cost], styles[cost]) for row in rows if row[cost] is not None} for cost in costs}
    same = [cost for cost in costs if len(seen[cost]) == 1]
    varying = [cost for cost in costs if cost not in same] or costs
    room = _WIDTH - max(_DIES_WIDTH if on_dies else _MERITS_WIDTH, _COST_WIDTH * len(varying))
    if sum(2 + max(len(key), *(len(str(row[key])) for row in rows)) for key in keys) > room:
        labels = [(number, _label(point.settings)) for number, point in enumerate(result.points, 1)]
        tables, naming = [*tables, Table("Settings", {"point": COUNT, "keys": ""}, labels, as_csv=False)], ["point"]
    shown = [name for name in merits if not (on_dies and name in ("gain", "from", "to"))]
    note = "The gain is over the base spec, with its 95 % interval, paired by file."
    if on_dies:
        note = "The accuracy is the nominal chip's. Points are ranked by their dies' mean, whose gain is over the base "
        note += "spec's dies; a point with no yield is never on the Pareto front."
    tables += [table("Accuracy", [*naming, *shown, "saturations", "Pareto"], f"{note} Saturations are of all blocks.")]
    note = "Means over the test words."
    if same and len(same) < len(costs):
        note += f" The same at every point: {', '.join(f'{_name(cost)} {min(seen[cost])}' for cost in same)}."
    if result.tech:
        shares = {name: [p.assumed_share[name] for p in result.points if p.assumed_share] for name in _ASSUMED}
        most = ", ".join(f"{percent(max(shares[name]))} of {label}" for name, label in _ASSUMED.items())
        note += f" In {result.tech}, up to {most} rest on assumed figures."
    elif result.prices_assumed:
        note += f" Energy is at {ASSUMED}."
    return [*tables, table("Costs", [*naming, *varying], note)]


def _spread(values: Sequence[float]) -> float:
    return 1 - min(values) / max(values)


def _name(cost: str) -> str:
    return _COSTS[cost][0].partition(",")[0]


def sweep_report(result: Sweep, settings: list[str]) -> Report:
    done, on_dies = [point for point in result.points if not point.error], result.base.die_accuracies is not None
    failed = [(_label(point.settings), point.error) for point in result.points if point.error]
    parts: list[Table | Plot] = [*_tables(result), Table("Failed", {"point": "", "cause": ""}, failed)]
    best = max(done, key=lambda point: point.merit)
    where = " on dies" if on_dies else "" if best.day_accuracy is None else " in the day"
    base = result.base.merit if where == " in the day" else result.base.accuracy or 0
    summary = [
        f"The most accurate: {_label(best.settings)}, with {percent(best.merit)}{where}. "
        f"The base spec gets {percent(base)}.",
        f"{counted(len(result.points), 'point')} on {counted(result.files, 'file')}, with the ROM "
        f"{'frozen' if result.frozen else 'trained at each'}; {len(failed)} failed.",
    ]
    if len(done) > 1:
        title = f"Accuracy against {next(iter(best.settings))}"
        parts += [Plot(title, partial(_draw_accuracy, result, done), note="Bars are 95 % intervals.")]
    costed = [point for point in done if point.works]
    if varying := [cost for cost in result.front if len({point.cost(cost) for point in costed}) > 1]:
        summary.insert(1, f"On the front of accuracy against {', '.join(map(_name, varying))}: ")
        summary[1] += f"{counted(sum(point.pareto for point in costed), 'point')} of {len(costed)}."
        note = "A point is in colour if no other point beats it in both accuracy and that cost. Labels give "
        note += f"{', '.join(best.settings)}."
        drawn = [cost for cost in varying if _spread([abs(point.cost(cost)) for point in costed]) > _LEAST_SPREAD]
        if flat := ", ".join(_name(cost) for cost in varying if cost not in drawn):
            summary[1] += f" The points lie within {100 * _LEAST_SPREAD:g} % of each other in {flat}."
        if drawn:
            height_in = _PANEL_IN * math.ceil(len(drawn) / 2)
            parts.append(Plot("Pareto fronts", partial(_draw_fronts, result, costed, drawn), height_in, note))

    def as_json(point: Point) -> dict[str, Any]:
        return fields_of(point, "passing") | {"yield": point.passing}

    data = fields_of(result) | {"base": as_json(result.base), "points": [as_json(point) for point in result.points]}
    return Report("Sweep", summary, parts, data, settings)


def _draw_accuracy(result: Sweep, points: list[Point], figure: Figure) -> None:
    axes, (key, *others) = figure.subplots(), points[0].settings
    values = list(dict.fromkeys(str(point.settings[key]) for point in points))
    lines = defaultdict(list)
    for point in points:
        lines[_label({other: point.settings[other] for other in others})].append(point)
    for place, (label, line) in enumerate(lines.items()):
        aside = (place - (len(lines) - 1) / 2) * min(_ASIDE, 0.3 / len(lines))
        x = [values.index(str(point.settings[key])) + aside for point in line]
        accuracy = 100 * np.array([point.accuracy for point in line], float)
        bars = np.abs(100 * np.array([point.interval for point in line]).T - accuracy)
        (drawn, *_) = axes.errorbar(x, accuracy, bars, marker="o", capsize=3, label=label or "nominal")
        if line[0].die_accuracies:
            dies = 100 * np.array([point.die_accuracies for point in line])
            axes.fill_between(
                x, dies.min(axis=1), dies.max(axis=1), color=drawn.get_color(), alpha=0.2, label=f"dies {label}"
            )
    axes.axhline(100 * (result.base.accuracy or 0), color="grey", linestyle="--", label="base spec")
    every = math.ceil(len(values) / _MOST_LABELS)
    axes.set_xticks(range(0, len(values), every), [value[:24] for value in values[::every]])
    axes.set(xlabel=key, ylabel="accuracy, %")
    if len(lines) <= _MOST_LABELS:
        figure.legend(loc="outside right upper")


def _draw_fronts(result: Sweep, points: list[Point], costs: list[str], figure: Figure) -> None:
    accuracy, across = 100 * np.array([point.merit for point in points]), min(2, len(costs))
    labels = [", ".join(map(_short, point.settings.values())) for point in points]
    for place, cost in enumerate(costs, 1):
        axes = figure.add_subplot(math.ceil(len(costs) / 2), across, place)
        values = np.array([point.cost(cost) for point in points], float)  # a life is negative, so it runs leftwards
        _draw_front(axes, values, accuracy, labels, (figure.get_figwidth() / across, _PANEL_IN))
        axes.set(xlabel=_name(cost) + _mark(result, cost))
        axes.set(ylabel="dies' mean accuracy, %" if result.base.die_accuracies else "accuracy, %")
        axes.locator_params(axis="x", nbins=4)
        axes.xaxis.set_major_formatter(partial(_tick, cost))


def _draw_front(
    axes: Axes, costs: Floats, accuracy: Floats, labels: Sequence[str], panel_in: tuple[float, float]
) -> None:
    front = sorted(np.flatnonzero(on_front(np.transpose([costs, -accuracy]))).tolist(), key=costs.__getitem__)
    axes.plot(costs, accuracy, "o", color="silver")
    axes.step(costs[front], accuracy[front], "o-", where="post")
    axes.set(xmargin=0.15, ymargin=0.18)
    colours = ["black" if index in front else "grey" for index in range(len(costs))]
    label_points(axes, costs, accuracy, labels, panel_in, colours, front)


def _tick(cost: str, value: float, _: int) -> str:
    """Label a tick with enough digits to tell close costs apart."""
    unit = _COSTS[cost][0].partition(", ")[2]
    if cost in LIVES:
        return f"{-value:zg} years" if value <= 0 else ""
    if value < 0:
        return ""
    return with_prefix(value * 1e6, "µm²", 6) if unit == "mm²" else with_prefix(value, unit, 6)
