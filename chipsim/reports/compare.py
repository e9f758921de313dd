"""The report of `chipsim compare`."""

from functools import partial

import numpy as np

from chipsim.reports.files import fields_of
from chipsim.reports.model import COUNT, PERCENT, Plot, Report, Table, counted, with_interval
from chipsim.reports.plots import Figure, label_decades, label_points
from chipsim.studies.comparison.recognizers import RecognizerComparison

_PANEL_IN = 5.2, 4.6
RULE = (
    "Memory is every stored trained value at its width. An operation is one multiply-add, difference term, compare "
    "or table look-up, averaged over the test words; analog work, such as the chip's filter, is free. "
    "The front end is the digital work before the matching."
)


def comparison_report(result: RecognizerComparison, settings: list[str]) -> Report:
    columns = {"system": "", "accuracy": PERCENT, "from": PERCENT, "to": PERCENT}
    columns |= {"memory, bits": COUNT, "operations a word": COUNT, "of them front end": COUNT}
    rows = [
        (s.name, s.accuracy, *s.interval, s.memory_bits, s.operations, s.front_end_operations) for s in result.systems
    ]
    best = max(result.systems, key=lambda system: system.accuracy)
    chip = max(result.systems, key=lambda system: (system.cycle_accurate, system.accuracy))
    leaders = {f"The most accurate on {counted(result.files, 'file')}": best}
    if chip.cycle_accurate and not best.cycle_accurate:
        leaders["The chip at its best"] = chip
    summary = [f"{who}: {s.name}, with {with_interval(s.accuracy, s.interval)}." for who, s in leaders.items()]
    summary += ["Only the chip is simulated bit for bit. The rivals are algorithm-level models, not cycle-accurate."]
    parts: list[Table | Plot] = [Table("Systems", columns, rows, f"Intervals are 95 %. {RULE}")]
    if len(rows) > 1:
        note = "Squares are the chip; bars are 95 % intervals."
        parts += [Plot("Accuracy against cost", partial(_draw, result), 5.4, note)]
    return Report("Comparison", summary, parts, fields_of(result), settings)


def _draw(result: RecognizerComparison, figure: Figure) -> None:
    families = list(dict.fromkeys(system.name.split()[0] for system in result.systems))
    colours = [f"C{families.index(system.name.split()[0])}" for system in result.systems]
    accuracy = 100 * np.array([system.accuracy for system in result.systems])
    panels = figure.subplots(1, 2, sharey=True)
    for axes, cost, label in zip(
        panels, ("memory_bits", "operations"), ("memory, bits", "operations a word"), strict=True
    ):
        for number, (system, colour) in enumerate(zip(result.systems, colours, strict=True), 1):
            place = max(1, getattr(system, cost)), 100 * system.accuracy
            axes.vlines(place[0], 100 * system.interval[0], 100 * system.interval[1], colour, alpha=0.4)
            marker = "s" if system.cycle_accurate else "o"
            axes.plot(*place, marker, color=colour, markersize=6, label=f"{number}  {system.name}")
        axes.set(xscale="log", xlabel=label, xmargin=0.1)
        costs = np.array([max(1, getattr(system, cost)) for system in result.systems], float)
        numbers = [str(number) for number in range(1, len(costs) + 1)]
        label_points(axes, costs, accuracy, numbers, _PANEL_IN, colours)
        label_decades(axes, (1, 3))
    panels[0].set(ylabel="accuracy, %")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
