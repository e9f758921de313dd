"""The presets in a technology, other memories, a bank of filters, and the logic's area against synthesis."""

import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import chipsim
from chipsim.blocks.scf.block import parts as scf_parts
from chipsim.chip import activity
from chipsim.chip.activity import total
from chipsim.coders.interface import CodedStore
from chipsim.coders.registry import CODERS
from chipsim.formats.settings.day_file import Day, Scene
from chipsim.reports.coders import price_table
from chipsim.reports.model import as_text, duration, in_unit, with_prefix
from chipsim.rom.layout import rom_cells
from chipsim.signals.recording import TYPICAL_WORD_S, Lengths
from chipsim.spec.overrides import PRESETS
from chipsim.studies.budget.budget import Budget
from chipsim.studies.budget.silicon import AREA, Silicon, of_use
from chipsim.studies.comparison.coder_price import price
from chipsim.technology.arrays import Reading, Writing, array
from chipsim.technology.bill import MASTER_CYCLE, SECOND, Bill, second_of
from chipsim.technology.figures import Technology
from tools.corpora import CORPORA
from tools.cosim.exported import LIBERTY
from tools.pages import markdown
from tools.tables.common import Tables, splits

BATTERY_MAH = 1000
_PRESETS = sorted(PRESETS, key=lambda name: name != "thesis")
_GBW_OVER_CLOCK = 5.5  # as in `home`
# Each has a preset, its keys and a vocabulary.
OTHER_SPECS: list[tuple[str, dict[str, Any], int]] = [
    ("thesis", {"vq.distance": "l1", "rom.bits": 4, "vq_memory.bits": 4}, 3),
    ("thesis", {"vq.method": "time-components", "vq.time_components": 2, "endpoint.version": "v3"}, 10),
    ("thesis", {"vq.method": "probability-tables", "rom.bits": 12, "vq_memory.bits": 12}, 40),
    ("enhanced", {"projection.hidden": [], "projection.outputs": 8, "projection.bits": 6}, 5),
    ("enhanced", {"projection.hidden": [48], "projection.bits": 12, "rom.bits": 12, "downsampler.frames": 30}, 20),
]
_CHANGES: list[dict[str, Any]] = [
    {},
    {"clock.gated": False},
    {"store.bits": 16},
    {"store.seconds": 56},
    {"scf.replay_speedup": 1, "trim.replay_speedup": 16, "scf.opamp_gbw_hz": 1.9e6},
    {"scf.opamp_gbw_hz": 3e6},
    {"scf.opamp_gbw_hz": 60e6},
    {"scf.unit_cap_f": 400e-15},
    {"rom.bits": 12, "projection.bits": 12},
]


def _day() -> Day:
    television = Scene(name="television", hours=4, background=(CORPORA / "room/test/talk",), level_dbfs=-45.0)
    return Day(commands=100, scene=(television, Scene(name="quiet", hours=20)))


def _keys(keys: dict[str, Any]) -> str:
    spelt = (f"{value:g}" if isinstance(value, float) else str(value).lower() for value in keys.values())
    return ", ".join(f"`{key}={value}`" for key, value in zip(keys, spelt, strict=True))


def _cells(area_mm2: float | None, listening_w: float, energy_j: float) -> list[str]:
    return [as_text(area_mm2, in_unit("mm²")), with_prefix(listening_w, "W"), with_prefix(energy_j, "J")]


def _costs(b: Budget) -> list[str]:
    return _cells(b.area_mm2, b.listening_w, b.energy_j)


def _years(tech: Technology, day_j: float) -> str:
    return duration(BATTERY_MAH * 3.6 * tech["supply.voltage"].value / day_j / 365.25)


def _bank(spec: chipsim.Spec, tech: Technology, word: activity.Activity, day: activity.Activity) -> list[str]:
    """A filter, a rectifier and an LPF for each band, which run while a word is recorded, and a RAM for its frames."""
    live = chipsim.load_spec(spec, {"scf.replay_speedup": 1})
    gone, recording = ("store", "trim", "boost", "scf", "vq_memory"), second_of("writing")
    lines = [line for line in Silicon(live, 10, tech).lines if line.block not in gone]
    lines = [replace(line, per=recording) if line.per == second_of("passes") else line for line in lines]
    for divider in live.dividers:
        clock_hz = spec.clock.master_hz / divider
        sized = spec.scf.model_copy(update={"opamp_gbw_hz": _GBW_OVER_CLOCK * clock_hz, "model": "circuit"})
        band = Bill("scf", live.model_copy(update={"scf": sized}), 10, tech, {"divider": divider.bit_length()})
        scf_parts(band)
        band.stages("rectifier", 1, clock_hz / spec.scf.clock_ratio, recording)
        band.stages("LPF", 4, spec.envelope.cutoff_hz, recording)
        band.capacitors("the LPF's integrators", 40, tech["capacitor.stage"])
        clock = tech["logic.flip_flop_energy"] + tech["logic.clock_tree_energy"]
        band.add("the divider's clock", divider.bit_length() * spec.clock.master_hz, clock, recording)
        band.close()
        rates = {"scf_tick": clock_hz, second_of("passes"): 1}
        lines += [
            replace(line, count=line.count * rates[line.per], per=recording) if line.per in rates else line
            for line in band.lines
        ]
    frames, rate_hz = Bill("vq_memory", live, 10, tech), spec.bands * spec.clock.frame_hz
    values, reading = spec.recording_frames * spec.bands, Reading("vq_memory_read", spec.clock.master_hz, False)
    array(frames, values, spec.vq_memory.bits, reading, Writing("band_frame", rate_hz, values))
    lines += frames.lines

    def without_replays(use: activity.Activity) -> activity.Activity:
        seconds = use[second_of("passes")] + use[second_of("trim")]
        replays = dict.fromkeys((MASTER_CYCLE, "clock_cycle"), seconds * spec.clock.master_hz) | {SECOND: seconds}
        left = activity.weighted((1, use), (-1, replays), (seconds * (use is day), activity.of_listening(spec)))
        return left | {second_of("trim"): 0, "band_frame": use[recording] * rate_hz}

    totals = (total(lines, use) for use in (AREA, activity.of_listening(spec), without_replays(word)))
    return [*_cells(*totals), _years(tech, total(lines, without_replays(day))), "no wear"]


def _memories(name: str, home: Budget) -> Iterator[list[str]]:
    """Yield a row for each kind of memory in the technology `name`, in which `home` is the budget of a day."""
    assert home.day
    spec, listening = home.spec, activity.of_listening(home.spec)
    word = activity.of_word(spec, 10, Lengths.of_word(spec, TYPICAL_WORD_S))
    day = of_use(spec, 10, home.day)
    # Cells that do not wear need no room for levelling, and no banks.
    small = chipsim.load_spec(
        spec, {"store.seconds": spec.recording_frames / spec.clock.frame_hz, "vq_memory.banks": 1}
    )
    for kind, label in {"analog": "analog cells", "flash": "digital flash", "sram": "SRAM", "fram": "FRAM"}.items():
        tech = chipsim.load_tech(name, {"memories.store": kind, "memories.vq_memory": kind})
        wears = kind in ("analog", "flash")
        chip = Silicon(spec if wears else small, 10, tech)
        costs = _cells(chip.area_mm2, chip.energy_j(listening), chip.energy_j(word))
        life = duration(home.useful_life_years) if wears else "no wear"
        yield [f"`{name}`", f"one filter, {label}", *costs, _years(tech, chip.energy_j(day)), life]
    tech = chipsim.load_tech(name, {"memories.vq_memory": "sram"})
    yield [f"`{name}`", "16 filters, no store", *_bank(small, tech, word, day)]


def tables() -> Tables:
    with warnings.catch_warnings(action="ignore", category=chipsim.ChipsimWarning):
        budgets = {
            (tech, name): chipsim.budget(name, tech=tech, day=_day(), battery_mah=BATTERY_MAH)
            for tech in ("sky130", "gf180")
            for name in _PRESETS
        }
        changed = [chipsim.budget(chipsim.load_spec("home", keys), tech="sky130") for keys in _CHANGES]
        memories = [row for tech in ("sky130", "gf180") for row in _memories(tech, budgets[tech, "home"])]
        plain = chipsim.budget(chipsim.load_spec("enhanced", {"store.bits": 8}), corpus=splits("commands")[1])
    rows = [
        [
            f"`{tech}`",
            f"`{name}`",
            *_costs(b),
            duration(b.battery_years or 0),
            duration(b.useful_life_years),
            ", ".join(f"{100 * b.assumed_share[one]:.0f}" for one in ("area", "listening", "energy")),
        ]
        for (tech, name), b in budgets.items()
    ]
    costs = ["area", "listening", "a word"]
    yield "presets in silicon", markdown(["technology", "preset", *costs, "battery", "useful life", "assumed, %"], rows)
    rows = [
        [_keys(keys) or "as it is", *_costs(b), with_prefix(b.busy_w or 0, "W"), with_prefix(b.deaf_s, "s")]
        for keys, b in zip(_CHANGES, changed, strict=True)
    ]
    yield "what keys cost", markdown(["`home`", *costs, "power while deaf", "deaf for"], rows)
    yield "other memories", markdown(["technology", "chip", *costs, "battery", "useful life"], memories)
    sample_hz, sky130 = plain.spec.clock.sample_hz, chipsim.load_tech("sky130")
    stores = {name: CodedStore(build(sample_hz), sample_hz) for name, build in CODERS.items()}
    table = price_table("sky130", {name: price(sky130, store, plain, 8) for name, store in stores.items()})
    yield "prices of coders", markdown(table.headings, table.texts())


def against_synthesis(preset: str, keys: dict[str, Any], words: int) -> tuple[float, float]:
    """The logic's area in µm², as the budget estimates it and as Yosys makes it."""
    spec = chipsim.load_spec(preset, keys)
    rom = chipsim.Rom(spec, tuple(map(str, range(words))), np.zeros(rom_cells(spec, words), np.int64))
    with tempfile.TemporaryDirectory() as folder:
        made = chipsim.export_rtl(f"{folder}/chip", rom, liberty=LIBERTY).area_um2
    return sum(Silicon(spec, words, chipsim.load_tech("osu018")).logic_areas_um2.values()), made or 0


def synthesis_tables() -> Tables:
    rows = []
    for preset, keys, words in [*((name, {}, 10) for name in _PRESETS), *OTHER_SPECS]:
        estimate, made = against_synthesis(preset, keys, words)
        name = f"`{preset}`" + f" with {_keys(keys)}" * bool(keys)
        rows.append([name, words, f"{estimate:,.0f}", f"{made:,.0f}", as_text(estimate / made - 1, "+.1%")])
    yield "against synthesis", markdown(["chip", "words", "estimate, µm²", "synthesis, µm²", "error"], rows)
