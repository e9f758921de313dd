"""The report of `chipsim coders`."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from chipsim.coders.interface import VALUE_BITS
from chipsim.reports.files import fields_of
from chipsim.reports.model import COUNT, PERCENT, Plot, Report, Sounds, Table, counted, in_unit, percent, with_prefix
from chipsim.reports.plots import Figure, label_decades
from chipsim.reports.settings import describe
from chipsim.studies.comparison.coder_price import CoderPrice
from chipsim.studies.comparison.coders import Candidate, Coding

_PLAYED_PEAK = 0.7  # of full scale: loud enough to hear, and never clipped
# Each column's heading, field and format.
SAVINGS = (
    ("coder", "name", ""),
    ("bits a second", "bits_per_s", COUNT),
    ("WRITEs a word", "writes_per_word", COUNT),
    ("store's life, words", "store_useful_life_words", COUNT),
    ("chip's life, words", "useful_life_words", COUNT),
    ("accuracy", "accuracy", PERCENT),
    ("retrained", "retrained_accuracy", PERCENT),
    ("distortion, dB", "spectral_distortion_db", ".1f"),
)
NEEDS = (
    ("coder", "name", ""),
    ("coding, operations a second", "coder_operations_per_s", COUNT),
    ("decoding", "decoder_operations_per_s", COUNT),
    ("RAM, bits", "ram_bits", COUNT),
    ("ROM, bits", "rom_bits", COUNT),
    ("delay, s", "delay_s", in_unit("s")),
    ("operations a word", "operations_per_word", COUNT),
    ("for each WRITE saved", "operations_per_write_saved", COUNT),
)


def _table(title: str, columns: tuple[tuple[str, str, str], ...], rows: list[Candidate], note: str) -> Table:
    cells = [[getattr(row, name) for _, name, _ in columns] for row in rows]
    return Table(title, {heading: style for heading, _, style in columns}, cells, note)


def price_table(tech: str, prices: Mapping[str, CoderPrice]) -> Table:
    energies = {"arithmetic": "arithmetic_j", "RAM": "memory_j", "saved": "saved_j", "net": "net_j"}
    energies["pays if a WRITE is over"] = "break_even_write_j"
    columns = {"coder": "", "area, mm²": in_unit("mm²")} | {f"{heading}, J": in_unit("J") for heading in energies}
    rows = [(name, one.area_mm2, *(getattr(one, field) for field in energies.values())) for name, one in prices.items()]
    note = (
        f"Energies are for one word, in {tech}. An operation is priced as a multiply-add of {VALUE_BITS} bits, with "
        "one operand from SRAM, which overstates the µ-law and ADPCM. The energy saved is that of the store's WRITEs "
        "and reads. Converters and the processor's control are not counted."
    )
    if any(price.assumed for price in prices.values()):
        note += " Some of the technology's figures are assumed."
    return Table("What each costs", columns, rows, note)


def coding_report(result: Coding, settings: list[str]) -> Report:
    rows = [result.store, *result.coders]
    savings = (
        f"WRITEs are the store's, at {counted(result.cell_bits, 'bit')} a cell; the chip's own store takes one a "
        "sample. A memory's life lasts until 1 % of its cells are worn out, at an assumed endurance. "
        "Accuracy is with the ROM as it is, and then retrained through the coder. Distortion is from 300 to 3,400 Hz."
    )
    needs = (
        "An operation is one multiply-add, compare or look-up. A word is coded once and decoded for every replay. "
        f"Memory is at an assumed {VALUE_BITS} bits a value. Converters are not counted."
    )
    gain = _PLAYED_PEAK / max(float(np.abs(row.example).max()) for row in rows)
    sounds = {"as given" if row is result.store else row.name: gain * row.example for row in rows}
    parts: list[Table | Plot | Sounds] = [
        _table("What each saves", SAVINGS, rows, savings),
        Plot("Accuracy against WRITEs", partial(_draw, rows), 3.8, "Bars are 95 % intervals."),
        _table("What each needs", NEEDS, result.coders, needs),
        *([price_table(result.tech, _prices(result))] if result.tech else []),
        Sounds("A word through each", sounds, result.spec.clock.sample_hz, "All are turned up by the same gain."),
    ]
    data = fields_of(result, "spec") | {
        "store": fields_of(result.store, "example"),
        "coders": [fields_of(row, "example") for row in result.coders],
    }
    return Report("Speech coders", _summary(result), parts, data, [*settings, *describe(result.spec)])


def _prices(result: Coding) -> dict[str, CoderPrice]:
    return {row.name: row.price for row in result.coders if row.price}


def _summary(result: Coding) -> list[str]:
    own, fewest = result.store, min(result.coders, key=lambda row: row.writes_per_word)
    lines = [
        f"The fewest WRITEs of a coder: {fewest.name}, with {fewest.writes_per_word:,.0f} a word against the store's "
        f"{own.writes_per_word:,.0f}. Retrained, it is right on {percent(fewest.retrained_accuracy)} of "
        f"{counted(result.files, 'file')}, against {percent(own.accuracy)}.",
        f"With {fewest.name} the chip's useful life is {fewest.useful_life_words:,} words, against "
        f"{own.useful_life_words:,}. The VQ memory, which no coder spares, lasts "
        f"{result.vq_memory_useful_life_words:,}.",
    ]
    if prices := _prices(result):
        paying = [
            f"{name} saves {with_prefix(-one.net_j, 'J')} a word" for name, one in prices.items() if one.net_j < 0
        ]
        verdict = ", ".join(paying) or "no coder saves energy"
        if 0 < len(paying) < len(prices):
            verdict += "; no other does"
        lines.append(
            f"In {result.tech}, where a cell's WRITE costs {with_prefix(result.write_j or 0, 'J')}, {verdict}."
        )
        if any(one.assumed for one in prices.values()):
            lines[-1] += " That rests on assumed figures."
    elif fewest.operations_per_write_saved is not None:
        cost = f"{fewest.operations_per_write_saved:,.0f}"
        lines.append(f"{fewest.name} saves energy only if a WRITE costs more than {cost} of the coder's operations.")
    return [*lines, "The coders are models of algorithms, in floating point, and not cycle-accurate."]


def _draw(rows: list[Candidate], figure: Figure) -> None:
    panels = figure.subplots(1, 2, sharey=True)
    for index, row in enumerate(rows):
        results = (row.accuracy, row.interval), (row.retrained_accuracy, row.retrained_interval)
        for axes, (accuracy, interval) in zip(panels, results, strict=True):
            axes.vlines(row.writes_per_word, *(100 * end for end in interval), f"C{index}", alpha=0.4)
            # Hollow and of several shapes, since coders of the same WRITEs often lie on each other.
            style = {"color": f"C{index}", "fillstyle": "none", "markersize": 9, "markeredgewidth": 1.6}
            axes.plot(row.writes_per_word, 100 * accuracy, "so^vDP*"[index % 7], label=row.name, **style)
    for axes, title in zip(panels, ("the ROM as it is", "retrained"), strict=True):
        axes.set(xscale="log", xlabel="the store's WRITEs a word", title=title)
        label_decades(axes, (1, 2, 5))
    panels[0].set(ylabel="accuracy, %")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(rows))
