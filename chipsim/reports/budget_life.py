"""The budget's report on wear: the useful life, the WRITEs of each memory, and what an idle room does."""

from functools import partial

import numpy as np

from chipsim.numeric.arrays import Floats
from chipsim.reports.model import COUNT, Plot, Table, duration, in_unit, percent, span, with_interval, with_prefix
from chipsim.reports.plots import Figure
from chipsim.spec.keys import ENDLESS_WRITES
from chipsim.studies.budget.budget import Budget
from chipsim.studies.budget.idle import Idle
from chipsim.studies.budget.wear import YEAR_DAYS
from chipsim.studies.room.sounds import SETTLE_S
from chipsim.studies.verdicts.quantities import QUANTITIES, rate
from chipsim.technology.spec_keys import WORN_SHARE

_HARMLESS_SHARE = 0.001  # of the store's cells; a stuck sample does more harm than a stuck feature
_MOST_FILES_IN_TERMINAL = 20


def _at_this_use(b: Budget) -> str:
    return f"at {b.words_per_day:g} words a day" + (" in these scenes" if b.day else "")


def summary(b: Budget) -> list[str]:
    """Say how long the chip is of use, and what may end that sooner."""
    if all(memory.endurance == ENDLESS_WRITES for memory in b.wear.values()):
        return ["Useful life: the cells of the store and of the VQ memory do not wear."]
    lines = [
        f"Useful life: {b.useful_life_words:,} words, or {duration(b.useful_life_years)} {_at_this_use(b)}, "
        f"when {100 * WORN_SHARE:g} % of the cells of {' and of '.join(b.wears_first)} are worn out."
    ]
    if b.spec.backup_frames:
        lines.append("The back-up ring is written for as long as the chip listens, and that sets its life in time.")
    if b.store_worn_share > _HARMLESS_SHARE:
        cells = f" --set store.endurance={b.wear['store'].endurance}" if b.tech else ""
        lines.append(
            f"Accuracy may fall sooner: by then {percent(b.store_worn_share)} of the store's hottest cells are worn "
            f"out, and replay as clicks. `eval --die 1 --aged {b.useful_life_words}{cells}` measures the effect."
        )
    return lines


def writes_tables(b: Budget) -> list[Table]:
    """Return the WRITEs and lives of each memory: raw for the CSV file, and with units for the reader."""
    levelled = b.spec.store.wear_levelling
    other_way = f"store {'without' if levelled else 'with'} wear levelling" + (", commands alone" if b.day else "")
    wear = b.wear | {other_way: b.store_wear_unlevelled if levelled else b.store_wear_levelled}
    raw, plain = [], []
    for name, one in wear.items():
        writes = b.writes_per_word[name.split()[0]], one.hottest_cell_writes_per_word
        raw.append(
            (name, *writes, one.useful_life_words, one.useful_life_years, one.lifetime_words, one.lifetime_years)
        )
        label = name if name in b.wear else "store, unlevelled" if levelled else "store, levelled"
        useful, nominal = duration(one.useful_life_years), duration(one.lifetime_years)
        plain.append((label, *writes, one.useful_life_words, useful, one.lifetime_words, nominal))
    lives = {f"{life} life, {unit}": COUNT for life in ("useful", "nominal") for unit in ("words", "years")}
    columns = {"memory": "", "a word": COUNT, "hottest cell": ".3g", **lives}
    labels = dict(zip(lives, ("useful life", "in time", "nominal life", "in time"), strict=True))
    note = (
        f"Lives are in words, and in time {_at_this_use(b)}{' (the last row is for silence)' if b.day else ''}. "
        f"The useful life ends when {100 * WORN_SHARE:g} % of the cells are worn out, which rests on endurance_sigma. "
        "The nominal life ends when half of the most written cells are worn out."
    )
    return [
        Table("WRITEs", columns, raw, in_terminal=False, on_page=False),
        Table("WRITEs", columns, plain, note, as_csv=False, labels=labels),
    ]


def wear_plots(b: Budget) -> list[Plot]:
    """Plot the WRITEs of each cell of the store, unless they have only two levels, which the table already tells."""
    maps = {"WRITEs a word": b.cell_writes_per_word}
    if b.idle and not b.spec.store.wear_levelling:
        maps["WRITEs an idle hour"] = b.idle.cell_writes_per_hour
    maps = {label: writes for label, writes in maps.items() if len(np.unique(writes)) > 2}
    return [Plot("Wear map of the store", partial(_draw_wear, b, maps), height_in=2.8)] if maps else []


def _draw_wear(b: Budget, maps: dict[str, Floats], figure: Figure) -> None:
    for axes, (label, writes) in zip(figure.subplots(1, len(maps), squeeze=False)[0], maps.items(), strict=True):
        rows = writes[:: b.spec.frame_samples]
        axes.stairs(rows, np.arange(len(rows) + 1) * b.spec.frame_samples, fill=True)
        axes.set(xlabel="cell", ylabel=label, xlim=(0, len(writes)), ylim=(0, 1.1 * writes.max() or 1))
        axes.xaxis.set_major_formatter(lambda cell, _: with_prefix(cell, ""))


def intervals(b: Budget) -> list[str]:
    """Say how well the lives are known, if they rest on the wakes counted in a day's backgrounds."""
    return [
        f"The {QUANTITIES[key].label} rests on the wakes counted in {60 * life.evidence.amount:,.1f} minutes of "
        f"background. Its 95 % interval is {span(life.interval(), duration)}."
        for key, life in b.lives.items()
        if life.evidence
    ]


def idle_summary(b: Budget, idle: Idle) -> list[str]:
    """Say what the chip writes and accepts in the idle sound, and how long it lives there."""
    if idle.useful_life_hours is None:
        return [f"Idle: nothing is written in {idle.seconds:,.0f} s of this sound, after the first {SETTLE_S} s."]
    life = with_interval(
        idle.useful_life_hours, idle.useful_life_interval_hours, lambda hours: duration(hours / 24 / YEAR_DAYS)
    )
    if idle.false_words_per_hour is None:
        words = "how many of those are rejected depends on the ROM, so give --rom"
    else:
        by = f" by the built-in ROM of {b.idle_rom}" if b.idle_rom else ""
        count = with_interval(idle.false_words_per_hour, idle.false_words_interval, rate)
        words = f"{count} false words an hour are accepted{by}"
    return [
        f"Idle: {b.idle_writes_per_hour:,.0f} WRITEs and {idle.recordings_per_hour:,.0f} recordings an hour; {words}.",
        f"Useful life in this sound: {life}.",
    ]


def idle_table(idle: Idle) -> Table:
    columns = {"file": "", "length, s": in_unit("s"), "recordings": COUNT, "false words": COUNT, "store WRITEs": COUNT}
    rows = [
        (f.file, f.length_s, f.recordings_per_hour, f.false_words_per_hour, f.store_writes_per_hour) for f in idle.files
    ]
    note = "Each file is heard from reset, and weighs by its length."
    labels = {heading: f"{heading} an hour" for heading, style in columns.items() if style == COUNT}
    return Table("Idle sound", columns, rows, note, in_terminal=1 < len(rows) <= _MOST_FILES_IN_TERMINAL, labels=labels)
