"""The report of `chipsim budget`."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from chipsim.data.layout import rom_cells
from chipsim.reports.files import fields_of
from chipsim.reports.model import COUNT, NUMBER, PERCENT, Plot, Report, Table, as_text, counted, percent
from chipsim.studies.budget.budget import Budget
from chipsim.studies.budget.wear import SETTLE_S, YEAR_DAYS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ASSUMED = "assumed prices"
_MEASURES = {"word_s": "length, s", "store_writes": "store WRITEs", "latency_s": "latency, s", "energy_j": "energy, J"}


def duration(years: float) -> str:
    days = years * YEAR_DAYS
    return f"{years:,.1f} years" if years >= 1 else f"{days:.1f} days" if days >= 2 else f"{days * 24:.1f} hours"


def _summary(b: Budget) -> list[str]:
    fit = f"Fits: {b.rom_cells:,} ROM cells" if b.fits else f"DOES NOT FIT: {b.rom_cells:,} ROM cells"
    first = " and ".join(b.dies_first) + (" die together" if len(b.dies_first) > 1 else " dies first")
    word = f"A word of {b.word_s:.3g} s" + " (the corpus's mean)" * bool(b.measured)
    lines = [
        f"{fit} for {counted(b.words, 'word')}, {percent(b.rom_cells / b.rom_limit)} of the limit; "
        f"at most {b.max_words} fit.",
        f"Life: {b.lifetime_words:,} words, or {duration(b.lifetime_years)} at {b.words_per_day:g} words a day; "
        f"{first}.",
        f"{word} is decided {b.latency_s:.3f} s after it ends (at worst {b.worst_latency_s:.3f} s); "
        f"the chip is deaf for {b.deaf_s:.3f} s.",
        f"Energy{f' ({ASSUMED})' * b.prices_assumed}: {b.energy_j * 1e3:.3g} mJ a word, "
        f"and {b.listening_w * 1e3:.3g} mW while listening.",
    ]
    if b.spec.backup_frames:
        lines.insert(2, "The back-up ring is written for as long as the chip listens, and that sets its life in time.")
    if b.idle and b.idle.lifetime_hours is not None:
        lines += [
            f"Idle: {b.idle_writes_per_hour:,.0f} WRITEs and {b.idle.recordings_per_hour:,.0f} false words an hour; "
            f"the chip dies in {duration(b.idle.lifetime_hours / 24 / YEAR_DAYS)}."
        ]
    elif b.idle:
        lines += [f"Idle: nothing is written in {b.idle.seconds:.0f} s of this sound, after the first {SETTLE_S} s."]
    return lines


def _headlines(b: Budget) -> Table:
    priced = f", {ASSUMED}" * b.prices_assumed
    rows: list[tuple[str, Any, str]] = [
        ("rom_cells", b.rom_cells, "cells"),
        ("rom_limit", b.rom_limit, "cells"),
        ("max_words", b.max_words, "words"),
        ("register_bits", b.register_bits, "bits"),
        *((f"writes_per_word.{memory}", writes, "WRITEs") for memory, writes in b.writes_per_word.items()),
        ("lifetime_words", b.lifetime_words, "words"),
        ("lifetime_years", b.lifetime_years, "years"),
        ("latency_s", b.latency_s, "s"),
        ("worst_latency_s", b.worst_latency_s, "s"),
        ("deaf_s", b.deaf_s, "s"),
        ("fastest_scf_clock_hz", b.fastest_scf_clock_hz, "Hz"),
        ("energy_j", b.energy_j, f"J{priced}"),
        ("listening_w", b.listening_w, f"W{priced}"),
    ]
    if b.idle:
        rows += [
            ("idle_writes_per_hour", b.idle_writes_per_hour, "WRITEs"),
            ("idle_lifetime_hours", b.idle_lifetime_hours, "h"),
        ]
    return Table("Headlines", {"quantity": "", "value": NUMBER, "unit": ""}, rows, in_terminal=False)


def _tables(b: Budget) -> list[Table]:
    memory: list[tuple[str, str, int | None, int]] = [(m.memory, m.content, m.cells, m.bits) for m in b.memories]
    memory += [("registers", block, None, bits) for block, bits in b.registers.items()]
    other = b.store_wear_unlevelled if b.spec.store.wear_levelling else b.store_wear_levelled
    wear = {**b.wear, f"store {'without' if b.spec.store.wear_levelling else 'with'} wear levelling": other}
    master_hz, worst = b.spec.clock.master_hz, b.worst_state_cycles
    latency = [(state, c, c / master_hz, worst[state], worst[state] / master_hz) for state, c in b.state_cycles.items()]
    latency += [("latency", sum(b.state_cycles.values()), b.latency_s, sum(worst.values()), b.worst_latency_s)]
    return [
        Table(
            "Memory",
            {"memory": "", "content": "", "cells": COUNT, "bits": COUNT},
            memory,
            f"Volatile registers: {b.register_bits:,} bits."
            + f" With 8-bit cells the store would hold {8 * len(b.cell_writes_per_word):,}." * (b.spec.store.bits != 8),
        ),
        Table(
            "WRITEs",
            {"memory": "", "a word": COUNT, "hottest cell": ".3g", "life, words": COUNT, "life, years": ",.3g"},
            [
                (
                    name,
                    b.writes_per_word[name.split()[0]],
                    w.hottest_cell_writes_per_word,
                    w.lifetime_words,
                    w.lifetime_years,
                )
                for name, w in wear.items()
            ],
            f"Years are at {b.words_per_day:g} words a day, with every cell at its nominal endurance.",
        ),
        Table(
            "Latency",
            {"state": "", "cycles": COUNT, "s": ".6f", "worst, cycles": COUNT, "worst, s": ".6f"},
            latency,
            f"The worst case fills the store{', and is trimmed to its start' * b.spec.trim.enabled}. "
            f"Deaf time: {b.deaf_s:.3f} s, at worst {b.worst_deaf_s:.3f} s.",
        ),
        Table(
            "Energy",
            {"action": "", "count": COUNT, "joules": ".3g", "price": "", "total, J": ".3g", "share": PERCENT},
            [
                (
                    a.action,
                    a.count,
                    a.joules_each,
                    "assumed" if a.assumed else "yours",
                    total,
                    total / (b.energy_j or 1),
                )
                for a in b.actions
                if a.count
                for total in [a.count * a.joules_each]
            ],
            "An assumed price is a placeholder that no measurement backs; --costs FILE replaces it." * b.prices_assumed,
        ),
    ]


def budget_report(b: Budget, settings: list[str]) -> Report:
    memory, writes, latency, energy = _tables(b)
    parts: list[Table | Plot] = [_headlines(b), memory, Plot("ROM against its limit", partial(_draw_rom, b), 2.6)]
    parts += [
        writes,
        Plot("Wear map of the store", partial(_draw_wear, b), 2.8, "Every VQ memory cell gets one WRITE a word."),
    ]
    parts += [latency, energy, Plot("Where the time and the energy go", partial(_draw_shares, b))]
    data = fields_of(b, "spec", "cell_writes_per_word", "measured", "idle")
    if b.measured:
        marks = {"least": 0, "p05": 5, "median": 50, "p95": 95, "most": 100}
        spread = {
            name: dict(zip(marks, np.percentile(values, list(marks.values())).tolist(), strict=True))
            for name, values in b.measured.items()
        }
        rows = [(_measure_name(b, name), *quantiles.values()) for name, quantiles in spread.items()]
        note = f"Over {counted(len(b.measured['word_s']), 'recording')}."
        parts += [Table("Measured on the corpus", {"of a word": "", **dict.fromkeys(marks, NUMBER)}, rows, note)]
        parts += [Plot("Distributions over the corpus", partial(_draw_measured, b), 2.6)]
        data["corpus"] = {"recordings": len(b.measured["word_s"]), **spread}
    if b.idle:
        data |= {"idle_writes_per_hour": b.idle_writes_per_hour, "idle_lifetime_hours": b.idle_lifetime_hours}
        data["idle"] = fields_of(b.idle, "cell_writes_per_hour")
    return Report("Budget", _summary(b), parts, data, settings)


def _measure_name(b: Budget, name: str) -> str:
    return _MEASURES[name] + f" ({ASSUMED})" * (name == "energy_j" and b.prices_assumed)


def _draw_rom(b: Budget, figure: "Figure") -> None:
    axes = figure.subplots()
    words = np.array([0, max(b.words, b.max_words, 1) * 1.1])
    axes.plot(words, [rom_cells(b.spec, 0) + count * (rom_cells(b.spec, 1) - rom_cells(b.spec, 0)) for count in words])
    axes.axhline(b.rom_limit, color="tab:red", linestyle="--", label=f"the limit: {counted(b.max_words, 'word')}")
    axes.plot(b.words, b.rom_cells, "ko", label=f"this chip: {counted(b.words, 'word')}")
    axes.set(xlabel="words", ylabel="ROM cells", xlim=(0, None), ylim=(0, None))
    axes.legend(loc="lower right")


def _draw_wear(b: Budget, figure: "Figure") -> None:
    maps = {"WRITEs a word": b.cell_writes_per_word}
    if b.idle:
        maps["WRITEs an idle hour"] = b.idle.cell_writes_per_hour
    for axes, (label, writes) in zip(figure.subplots(1, len(maps), squeeze=False)[0], maps.items(), strict=True):
        rows = writes[:: b.spec.frame_samples]
        axes.stairs(rows, np.arange(len(rows) + 1) * b.spec.frame_samples, fill=True)
        axes.set(xlabel="cell", ylabel=label, xlim=(0, len(writes)), ylim=(0, 1.1 * writes.max() or 1))


def _draw_shares(b: Budget, figure: "Figure") -> None:
    times_ms = {state: 1e3 * cycles / b.spec.clock.master_hz for state, cycles in b.state_cycles.items()}
    energies_mj = {a.action: 1e3 * a.count * a.joules_each for a in b.actions if a.count}
    labels = "latency, ms", "energy, mJ" + f" ({ASSUMED})" * b.prices_assumed
    for axes, values, label in zip(figure.subplots(1, 2), (times_ms, energies_mj), labels, strict=True):
        bars = axes.barh(list(values), list(values.values()))
        axes.bar_label(
            bars, [as_text(value, NUMBER if value >= 1000 else ".3g") for value in values.values()], padding=3
        )
        axes.set(xlabel=label, xmargin=0.2)
        axes.invert_yaxis()


def _draw_measured(b: Budget, figure: "Figure") -> None:
    for axes, (name, values) in zip(
        figure.subplots(1, len(_MEASURES), sharey=True), (b.measured or {}).items(), strict=True
    ):
        axes.hist(values, bins=20)
        axes.set(xlabel=_measure_name(b, name))
        axes.locator_params(axis="x", nbins=3)
    figure.axes[0].set(ylabel="recordings")
