"""The report of `chipsim budget`: whether the chip fits, its headline figures, and the order of the other parts."""

from collections.abc import Sequence
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

from chipsim.chip.rules import rules_of
from chipsim.reports import budget_life, budget_word, silicon
from chipsim.reports.files import fields_of
from chipsim.reports.model import COUNT, NUMBER, Plot, Report, Table, as_text, counted, duration, in_unit, percent
from chipsim.reports.plots import Figure
from chipsim.rom.layout import rom_cells
from chipsim.spec.overrides import nearest_preset
from chipsim.studies.budget.budget import Budget
from chipsim.studies.budget.product import OnBattery
from chipsim.studies.budget.silicon import InSilicon
from chipsim.studies.budget.wear import YEAR_DAYS


def budget_report(b: Budget, settings: list[str], explain: Sequence[str] = ()) -> Report:
    """Put a budget's report together. `explain` names the blocks whose parts the terminal lists."""
    summary = [_fit_summary(b), *silicon.summary(b), *budget_life.summary(b), *budget_word.summary(b)]
    parts: list[Table | Plot] = [*_headlines(b), *silicon.totals(b), _memory_table(b)]
    if b.words > b.max_words / 2:  # further from the limit, the summary says all
        parts.append(Plot("ROM against its limit", partial(_draw_rom, b), height_in=2.6))
    parts += [*budget_life.writes_tables(b), *budget_life.wear_plots(b), budget_word.latency_table(b)]
    if not b.tech:
        parts += budget_word.energy_parts(b)
    if b.measured:
        parts += budget_word.corpus_parts(b, b.measured)
    summary += budget_life.intervals(b)
    if b.idle:
        summary += budget_life.idle_summary(b, b.idle)
        parts.append(budget_life.idle_table(b.idle))
    return Report("Budget", summary, [*parts, *silicon.workings(b, explain)], _as_json(b), settings)


def _as_json(b: Budget) -> dict[str, Any]:
    unpriced = [] if b.tech else [field.name for field in (*fields(InSilicon), *fields(OnBattery))]
    data = fields_of(b, "spec", "cell_writes_per_word", "measured", "idle", "idle_rom", "day", "lives", *unpriced)
    data |= {"useful_life_interval": b.useful_life_interval, "battery_interval": b.battery_interval}
    if b.measured:
        spreads = {name: budget_word.percentiles(values) for name, values in b.measured.items()}
        data["corpus"] = {"recordings": len(b.measured["word_s"]), **spreads}
    if b.idle:
        data |= {"idle_writes_per_hour": b.idle_writes_per_hour, "idle_lifetime_hours": b.idle_lifetime_hours}
        data["idle_useful_life_hours"] = b.idle_useful_life_hours
        data["idle"] = fields_of(b.idle, "cell_writes_per_hour") | {"built_in_rom": b.idle_rom}
    return data


def misfits(b: Budget) -> list[str]:
    """Return the reasons why the chip does not fit, or its battery cannot feed it."""
    found = list(b.battery_faults)
    if b.words > (b.spec.rom.max_words or b.words):
        found.append(f"{b.words} words are more than rom.max_words ({b.spec.rom.max_words})")
    if b.rom_cells >= b.rom_limit:
        found.append(f"{b.rom_cells:,} ROM cells are not below rom.cell_limit ({b.rom_limit:,})")
    if b.register_limit is not None and b.register_bits > b.register_limit:
        own = b.register_limit != rules_of(b.spec).register_bits
        rule = "--max-register-bits" if own else f"the rule of {nearest_preset(b.spec)}"
        found.append(f"{b.register_bits:,} register bits are past {rule} ({b.register_limit:,})")
    return found


def _fit_summary(b: Budget) -> str:
    registers = "" if b.register_limit is None else f", and {b.register_bits:,} register bits of {b.register_limit:,}"
    return (
        f"{'Fits' if b.fits else 'DOES NOT FIT'}: {b.rom_cells:,} ROM cells for {counted(b.words, 'word')}, "
        f"{percent(b.rom_cells / b.rom_limit)} of the limit{registers}; at most {b.max_words} words fit."
    )


def _headlines(b: Budget) -> list[Table]:
    """List the main figures: for the CSV file under the JSON's names, and for the page in words."""
    rows: list[tuple[str, str, Any, str]] = [
        ("rom_cells", "ROM", b.rom_cells, "cells"),
        ("rom_limit", "its limit", b.rom_limit, "cells"),
        ("max_words", "largest vocabulary", b.max_words, "words"),
        ("nonvolatile_cells", "store and VQ memory", b.nonvolatile_cells, "cells"),
        ("register_bits", "registers", b.register_bits, "bits"),
        *(
            (f"writes_per_word.{name}", f"written to {name} by a word", n, "WRITEs")
            for name, n in b.writes_per_word.items()
        ),
        ("useful_life_words", "useful life", b.useful_life_words, "words"),
        ("useful_life_years", "useful life in time", b.useful_life_years, "years"),
        ("lifetime_words", "nominal life", b.lifetime_words, "words"),
        ("lifetime_years", "nominal life in time", b.lifetime_years, "years"),
        ("latency_s", "latency", b.latency_s, "s"),
        ("worst_latency_s", "latency at worst", b.worst_latency_s, "s"),
        ("deaf_s", "deaf time", b.deaf_s, "s"),
        ("fastest_scf_clock_hz", "the filter's fastest clock", b.fastest_scf_clock_hz, "Hz"),
        ("energy_j", "energy of a word", b.energy_j, "J"),
        ("listening_w", "power while listening", b.listening_w, "W"),
    ]
    if b.idle:
        rows += [
            ("idle_writes_per_hour", "written in an idle hour", b.idle_writes_per_hour, "WRITEs"),
            ("idle.false_words_per_hour", "accepted in an idle hour", b.idle.false_words_per_hour, "words"),
            ("idle_useful_life_hours", "useful life while idle", b.idle_useful_life_hours, "h"),
            ("idle_lifetime_hours", "nominal life while idle", b.idle_lifetime_hours, "h"),
        ]
    if b.tech:
        rows += [("busy_w", "power while deaf", b.busy_w, "W"), ("peak_a", "peak current", b.peak_a, "A")]
        rows += [("area_mm2", "area", b.area_mm2, "mm²"), ("day_energy_j", "energy of a day", b.day_energy_j, "J")]
    if b.battery_mah:
        rows += [("battery_years", "the battery's life", b.battery_years, "years")]
    raw, plain, assumed = [], [], ", partly assumed" if b.tech else f", {budget_word.ASSUMED}"
    for key, label, value, unit in rows:
        mark = assumed if b.prices_assumed and (unit in ("J", "W", "mm²") or key == "battery_years") else ""
        raw.append((key, value, unit + mark))
        plain.append((label + mark, None if value is None else _with_unit(value, unit)))
    return [
        Table("Headlines", {"quantity": "", "value": NUMBER, "unit": ""}, raw, in_terminal=False, on_page=False),
        Table("Headlines", {"quantity": "", "value": NUMBER}, plain, in_terminal=False, as_csv=False),
    ]


def _with_unit(value: float, unit: str) -> str:
    if unit in ("years", "h"):
        return duration(value if unit == "years" else value / 24 / YEAR_DAYS)
    return f"{value:,.0f} {unit}" if unit in ("cells", "words", "bits", "WRITEs") else as_text(value, in_unit(unit))


def _memory_table(b: Budget) -> Table:
    rows: list[tuple[str, str, int | None, int]] = [(m.memory, m.content, m.cells, m.bits) for m in b.memories]
    rows += [("registers", block, None, bits) for block, bits in b.registers.items()]
    note = f"Volatile registers: {b.register_bits:,} bits."
    if b.spec.store.bits != 8:
        note += f" With 8-bit cells the store would hold {8 * len(b.cell_writes_per_word):,} bits."
    note = "\n".join([note, *(f"{line}." for line in b.notes)])
    return Table("Memory", {"memory": "", "content": "", "cells": COUNT, "bits": COUNT}, rows, note)


def _draw_rom(b: Budget, figure: Figure) -> None:
    axes = figure.subplots()
    words = np.array([0, max(b.words, b.rom_max_words, 1) * 1.1])
    axes.plot(words, [rom_cells(b.spec, 0) + count * (rom_cells(b.spec, 1) - rom_cells(b.spec, 0)) for count in words])
    axes.axhline(b.rom_limit, color="tab:red", linestyle="--", label=f"the limit: {counted(b.rom_max_words, 'word')}")
    if b.max_words < b.rom_max_words:
        axes.axvline(
            b.max_words, color="tab:red", linestyle=":", label=f"the registers' limit: {counted(b.max_words, 'word')}"
        )
    axes.plot(b.words, b.rom_cells, "ko", label=f"this chip: {counted(b.words, 'word')}")
    axes.set(xlabel="words", ylabel="ROM cells", xlim=(0, None), ylim=(0, None))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.legend(loc="lower right")
