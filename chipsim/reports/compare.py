"""The report of `chipsim compare`."""

from functools import partial
from typing import TYPE_CHECKING

from chipsim.reports.files import fields_of
from chipsim.reports.model import COUNT, PERCENT, Plot, Report, Table, counted, percent
from chipsim.studies.compare import Comparison

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RULE = (
    "Memory is every stored trained value at its width. An operation is one multiply-add, difference term, compare "
    "or table look-up, averaged over the test words; analog work, such as the chip's filter, is free. "
    "The front end is the digital work before the matching."
)


def comparison_report(result: Comparison, settings: list[str]) -> Report:
    columns = {"system": "", "accuracy": PERCENT, "from": PERCENT, "to": PERCENT}
    columns |= {"memory, bits": COUNT, "operations a word": COUNT, "of them front end": COUNT}
    rows = [
        (s.name, s.accuracy, *s.interval, s.memory_bits, s.operations, s.front_end_operations) for s in result.systems
    ]
    best = max(result.systems, key=lambda system: system.accuracy)
    summary = [
        f"The most accurate on {counted(result.files, 'file')}: {best.name}, with {percent(best.accuracy)}.",
        "Only the chip is simulated bit for bit. The rivals are algorithm-level models, not cycle-accurate.",
    ]
    parts: list[Table | Plot] = [Table("Systems", columns, rows, f"Intervals are 95 %. {RULE}")]
    parts += [
        Plot("Accuracy against cost", partial(_draw, result), 5.4, "Squares are the chip; bars are 95 % intervals.")
    ]
    return Report("Comparison", summary, parts, fields_of(result), settings)


def _draw(result: Comparison, figure: "Figure") -> None:
    from matplotlib.ticker import EngFormatter, LogLocator

    families = list(dict.fromkeys(system.name.split()[0] for system in result.systems))
    panels = figure.subplots(1, 2, sharey=True)
    for axes, cost, label in zip(
        panels, ("memory_bits", "operations"), ("memory, bits", "operations a word"), strict=True
    ):
        for number, system in enumerate(result.systems, 1):
            place = max(1, getattr(system, cost)), 100 * system.accuracy
            colour = f"C{families.index(system.name.split()[0])}"
            axes.vlines(place[0], 100 * system.interval[0], 100 * system.interval[1], colour, alpha=0.4)
            marker = "s" if system.cycle_accurate else "o"
            axes.plot(*place, marker, color=colour, markersize=11, label=f"{number}  {system.name}")
            axes.annotate(str(number), place, ha="center", va="center_baseline", color="white", fontsize=6.5)
        axes.set(xscale="log", xlabel=label)
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.xaxis.set_major_formatter(EngFormatter(sep=" "))
        axes.xaxis.set_minor_formatter("")
    panels[0].set(ylabel="accuracy, %")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, markerscale=0.7)
