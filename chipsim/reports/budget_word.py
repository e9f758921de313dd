"""The budget's report on one word: where its time and its energy go, and how they vary over a corpus."""

from functools import partial

import numpy as np

from chipsim.reports.model import COUNT, NUMBER, PERCENT, Plot, Table, counted, in_unit, with_prefix
from chipsim.reports.plots import Figure
from chipsim.reports.silicon import draw_bars
from chipsim.studies.budget.budget import Budget

ASSUMED = "assumed prices"
# What is measured on each word of a corpus: its label and its unit.
_MEASURES = {
    "word_s": ("length", "s"),
    "store_writes": ("store WRITEs", ""),
    "latency_s": ("latency", "s"),
    "energy_j": ("energy", "J"),
}
_PERCENTILES = {"least": 0, "p05": 5, "median": 50, "p95": 95, "most": 100}


def _mark(b: Budget, measure: str = "energy_j") -> str:
    """Return the words that flag an energy at assumed prices, or nothing."""
    return f" ({ASSUMED})" if measure == "energy_j" and b.prices_assumed else ""


def summary(b: Budget) -> list[str]:
    """Say how long a word takes. Its energy is given here only if no technology gives it by block."""
    word = f"A word of {b.word_s:.3g} s" + (" (the corpus's mean)" if b.measured else "")
    timing = (
        f"{word} is decided {with_prefix(b.latency_s, 's')} after it ends "
        f"(at worst {with_prefix(b.worst_latency_s, 's')}); the chip is deaf for {with_prefix(b.deaf_s, 's')}."
    )
    energy = f"{with_prefix(b.energy_j, 'J')} a word, and {with_prefix(b.listening_w, 'W')} while listening"
    return [timing] if b.tech else [timing, f"Energy{_mark(b)}: {energy}."]


def latency_table(b: Budget) -> Table:
    """List the cycles of each state. Each pair of columns is one recording, so a column adds up to its latency."""
    cases = {"": b.state_cycles, "full store, ": b.worst_deaf_state_cycles}
    note = f"A word that fills the store has the longest deaf time, {with_prefix(b.worst_deaf_s, 's')}"
    if b.worst_state_cycles == b.worst_deaf_state_cycles:
        note += ", and is decided latest."
    else:
        cases["early end, "] = b.worst_state_cycles
        note += ". The latest decision is for a word that ends early, while other sound fills the store."
    columns = {f"{case}{unit}": style for case in cases for unit, style in (("cycles", COUNT), ("s", in_unit("s")))}
    counts = {state: [cycles[state] for cycles in cases.values()] for state in b.state_cycles}
    counts["latency"] = [sum(cycles.values()) for cycles in cases.values()]
    rows = [
        (state, *(value for cycles in each for value in (cycles, cycles / b.spec.clock.master_hz)))
        for state, each in counts.items()
    ]
    return Table("Latency", {"state": "", **columns}, rows, note, labels={f"{case}s": f"{case}time" for case in cases})


def energy_parts(b: Budget) -> list[Table | Plot]:
    """List and plot a word's energy by action, for a budget without a technology."""
    joules, rows = in_unit("J"), []
    columns = {"action": "", "count": COUNT, "joules": joules, "price": "", "total, J": joules, "share": PERCENT}
    for one in (action for action in b.actions if action.count):
        total_j, origin = one.count * one.joules_each, "assumed" if one.assumed else "yours"
        rows.append((one.action, one.count, one.joules_each, origin, total_j, total_j / (b.energy_j or 1)))
    note = "An assumed price is a placeholder that no measurement backs; --tech or --costs FILE replaces it."
    return [
        Table("Energy", columns, rows, note if b.prices_assumed else "", labels={"joules": "each"}),
        Plot("Where the time and the energy go", partial(_draw_shares, b)),
    ]


def _draw_shares(b: Budget, figure: Figure) -> None:
    times_s = {state: cycles / b.spec.clock.master_hz for state, cycles in b.state_cycles.items() if cycles}
    energies_j = {a.action.replace("_", " "): a.count * a.joules_each for a in b.actions if a.count}
    left, right = figure.subplots(1, 2)
    draw_bars(left, "latency", times_s, "s")
    draw_bars(right, f"energy{_mark(b)}", energies_j, "J")


def percentiles(values: list[float]) -> dict[str, float]:
    return dict(zip(_PERCENTILES, np.percentile(values, list(_PERCENTILES.values())).tolist(), strict=True))


def corpus_parts(b: Budget, measured: dict[str, list[float]]) -> list[Table | Plot]:
    """Show how the words of a corpus vary: raw for the CSV file, with units for the reader, and as histograms."""
    raw, plain = [], []
    for name, (label, unit) in _MEASURES.items():
        values = percentiles(measured[name]).values()
        raw.append(((f"{label}, {unit}" if unit else label) + _mark(b, name), *values))
        plain.append((label + _mark(b, name), *(with_prefix(one, unit) if unit else f"{one:,.0f}" for one in values)))
    title, columns = "Measured on the corpus", {"of a word": "", **dict.fromkeys(_PERCENTILES, NUMBER)}
    note = f"Over {counted(len(measured['word_s']), 'recording')}."
    return [
        Table(title, columns, raw, in_terminal=False, on_page=False),
        Table(title, columns, plain, note, as_csv=False, labels={"p05": "5 % below", "p95": "95 % below"}),
        Plot("Distributions over the corpus", partial(_draw_measured, b, measured), height_in=2.6),
    ]


def _draw_measured(b: Budget, measured: dict[str, list[float]], figure: Figure) -> None:
    panels = figure.subplots(1, len(_MEASURES), sharey=True)
    for axes, (name, (label, unit)) in zip(panels, _MEASURES.items(), strict=True):
        axes.hist(measured[name], bins=20)
        axes.set(xlabel=label + _mark(b, name))
        axes.xaxis.set_major_formatter(lambda value, _, unit=unit: with_prefix(value, unit))
        axes.locator_params(axis="x", nbins=3)
    panels[0].set(ylabel="recordings")
