"""What needs no training: a chip's figures by formula, and the keys that those figures decide.

The clock, the time of a WRITE, the kinds of memory and the op-amps follow from latency and price. The store's length
and the VQ memory's banks follow from the life that is required.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from chipsim.chip import activity, rules
from chipsim.chip.sequencer import timeline
from chipsim.errors import ChipsimError
from chipsim.formats.settings.design_file import Allowed, Between
from chipsim.formats.settings.tech_file import MEMORIES, load_tech
from chipsim.rom.layout import check_fits
from chipsim.signals.recording import TYPICAL_WORD_S, Lengths
from chipsim.spec.model import MAX_STORE_CELLS, Spec
from chipsim.spec.overrides import override
from chipsim.studies.budget import wear
from chipsim.studies.budget.product import Product
from chipsim.studies.budget.silicon import Silicon, of_use
from chipsim.studies.limits.together import corners
from chipsim.studies.room.tally import Use
from chipsim.technology.figures import Technology
from chipsim.technology.spec_keys import in_technology

SOLVED = {
    "clock.master_hz": "A slower clock needs fewer converters and columns to read the memories, but answers later.",
    "vq_memory.write_cycles": "A slower WRITE needs fewer write columns, but the passes wait for it.",
    "scf.replay_speedup": "Each band is replayed as fast as the clock allows.",
    "trim.replay_speedup": "The store is replayed as fast as the clock allows.",
    "scf.opamp_gbw_hz": "The op-amps settle within a tick of the filter's fastest clock.",
    "store.wear_levelling": "All of the store's cells then wear alike.",
    "store.seconds": "The store holds the longest word, and has enough cells for the useful life.",
    "vq_memory.banks": "The VQ memory has enough banks for the useful life.",
} | dict.fromkeys(MEMORIES, "It is the cheapest of the allowed kinds of cell that meets the brief.")
DERIVED_SPEEDS: dict[str, Any] = {"scf.replay_speedup": "auto", "trim.replay_speedup": "auto"}
FIGURE_OF = {
    "max_latency_s": "latency_s",
    "max_area_mm2": "area_mm2",
    "max_listening_w": "listening_w",
    "min_useful_years": "useful_years",
    "min_battery_years": "battery_years",
}

_HEADROOM = 1.1  # other speakers' commands may be this much longer than those that the search heard
_CYCLES_A_SAMPLE = (1024, 512, 256, 128, 64)
_SAMPLES_A_WRITE = (1, 0.25, 4)
_GBW_OVER_CLOCK = 5  # half a tick then lasts about eight time constants
_TIE_WEIGHT = 0.01  # of latency and area beside the goal: twice the wait must save 0.7 %
_ROUNDS = 2  # over the choices, since the best clock and the best kinds of memory depend on each other
_LONGEST_WORD_S, _STORE_STEP_S, _MOST_BANKS = 2.0, 0.1, 4096


@dataclass(frozen=True)
class Solved:
    """A chip with all its keys, and its figures at the worst corner."""

    spec: Spec
    memories: dict[str, str]  # the kinds of cell that were chosen, by the technology's key
    figures: dict[str, float]
    missed: dict[str, float]  # for each requirement that is not met, the logarithm of the factor that it lacks


@dataclass(frozen=True)
class Solver:
    """A brief's prices and limits. `allowed` has what the user allows of the keys of `SOLVED`."""

    words: int
    tech: Technology
    product: Product | None
    commands_per_day: float
    limits: Mapping[str, float]  # by the keys of FIGURE_OF
    goal: str  # the figure to make least, or for a life longest
    allowed: Mapping[str, Allowed]
    _in_silence: dict[Spec, Solved] = field(default_factory=dict, init=False, repr=False)  # what is solved already

    def solved(self, spec: Spec, day: Use | None = None) -> Solved:
        """Choose the keys of `SOLVED` for a day's measured use, or else for a day of commands in silence."""
        if day is None and spec in self._in_silence:
            return self._in_silence[spec]
        choices: list[list[dict[str, Any]]] = [self._clocks(spec)]
        choices += [[{key: kind} for kind in self._kinds(key)] for key in MEMORIES if key in self.allowed]
        chosen, best, cause = [options[0] for options in choices], None, None
        for place in list(range(len(choices))) * min(_ROUNDS, len(choices)):
            for option in choices[place]:
                tried = [*chosen[:place], option, *chosen[place + 1 :]]
                try:
                    solved = self.sized(spec, {key: value for keys in tried for key, value in keys.items()}, day)
                except ChipsimError as error:
                    cause = cause or error
                    continue
                if best is None or self._rank(solved) < self._rank(best):
                    chosen, best = tried, solved
        if best is None:
            raise ChipsimError(str(cause))
        if day is None:
            self._in_silence[spec] = best
        return best

    def sized(self, spec: Spec, keys: Mapping[str, Any], day: Use | None) -> Solved:
        """Give a chip these keys, and then the op-amps and the memories that it needs."""
        memories = {key: kind for key, kind in keys.items() if key in MEMORIES}
        tech = load_tech(self.tech, memories) if memories else self.tech
        spec = override(spec, {key: value for key, value in keys.items() if key not in MEMORIES})
        check_fits(spec, self.words)
        use = replace(day * _HEADROOM, seconds=day.seconds) if day else self._silent_day(spec)
        spec = override(spec, self._sizes(in_technology(spec, tech), use))
        if broken := rules.broken(spec, self.words):
            raise ChipsimError(f"the chip {broken[0]}")
        figures = self._figures(spec, tech, use)
        lacking = {
            key: figures[FIGURE_OF[key]] / limit if key.startswith("max_") else limit / figures[FIGURE_OF[key]]
            for key, limit in ((key, max(limit, math.ulp(1))) for key, limit in self.limits.items())
        }
        return Solved(spec, memories, figures, {key: math.log(by) for key, by in lacking.items() if by > 1})

    def obstacles(self, spec: Spec) -> dict[str, float]:
        """Return the requirements that the formulas show this chip to miss, each with its nearest reachable value.

        These are the requirements that are out of reach even alone. If each can be met alone but not all together,
        they are those without which the rest can be met.
        """
        compromise = self.solved(spec)
        if not compromise.missed:
            return {}

        def best(key: str, limits: Mapping[str, float]) -> Solved:
            return replace(self, goal=FIGURE_OF[key], limits=limits).solved(spec)

        alone = {key: best(key, {key: limit}) for key, limit in self.limits.items()}
        found = {key: solved for key, solved in alone.items() if solved.missed}
        if not found:
            without = {key: best(key, {k: v for k, v in self.limits.items() if k != key}) for key in self.limits}
            found = {key: solved for key, solved in without.items() if not solved.missed}
        found = found or dict.fromkeys(compromise.missed, compromise)
        return {key: solved.figures[FIGURE_OF[key]] for key, solved in found.items()}

    def _rank(self, solved: Solved) -> tuple[float, float]:
        figures, sign = solved.figures, -1 if self.goal.endswith("_years") else 1
        ties = _TIE_WEIGHT * math.log(figures["latency_s"] * figures["area_mm2"])
        return round(sum(solved.missed.values()), 9), sign * math.log(figures[self.goal]) + ties

    def _clocks(self, spec: Spec) -> list[dict[str, Any]]:
        """List each clock with each time of a WRITE, and the keys that every such chip has."""
        given = DERIVED_SPEEDS | {"store.wear_levelling": True}
        given |= {key: self._options(key, [])[0] for key in given if key in self.allowed}
        sample_hz = spec.clock.sample_hz
        return [
            given | {"clock.master_hz": master_hz, "vq_memory.write_cycles": cycles}
            for master_hz in self._options("clock.master_hz", [cycles * sample_hz for cycles in _CYCLES_A_SAMPLE])
            for cycles in self._options(
                "vq_memory.write_cycles", [max(1, round(share * master_hz / sample_hz)) for share in _SAMPLES_A_WRITE]
            )
        ]

    def _kinds(self, memory: str) -> list[str]:
        own = self.tech.memories[memory.partition(".")[2]]
        every = dict.fromkeys([own, *(key.split(".")[1] for key in self.tech.figures if key.startswith("cells."))])
        return list(every) if self.allowed[memory] == ["any"] else self._options(memory, [])

    def _options(self, key: str, usual: list[Any]) -> list[Any]:
        allowed = self.allowed.get(key, usual)
        if isinstance(allowed, Between):
            inside = [value for value in usual if allowed.least <= value <= allowed.most]
            return inside or [allowed.most, allowed.least]
        return allowed

    def _at_least(self, key: str, needed: float) -> float:
        """Return the least value that the user allows and that is enough, or else the most that is allowed."""
        allowed = self.allowed.get(key, [needed])
        if isinstance(allowed, Between):
            return min(max(needed, allowed.least), allowed.most)
        return min((value for value in allowed if value >= needed), default=max(allowed))

    def _sizes(self, spec: Spec, use: Use) -> dict[str, float]:
        """Size the op-amps and the memories. A memory whose cells wear alike lives in proportion to its size."""
        days = self.limits.get("min_useful_years", 0) * wear.YEAR_DAYS
        times = {memory: days / life.useful for memory, life in self._levelled(spec, use).lives(spec).items()}
        store_s = max(times.get("store", 0) * spec.store.seconds, spec.endpoint.max_word_s or _LONGEST_WORD_S)
        store_s = round(math.ceil(store_s / _STORE_STEP_S - 1e-9) * _STORE_STEP_S, 6)
        banks = math.ceil(times.get("vq_memory", 0) * spec.vq_memory.banks)
        needed = {
            "store.seconds": min(store_s, MAX_STORE_CELLS // spec.clock.sample_hz),
            "vq_memory.banks": min(max(banks, 1), _MOST_BANKS),
            "scf.opamp_gbw_hz": float(f"{_GBW_OVER_CLOCK * rules.fastest_scf_clock_hz(spec):.2g}"),
        }
        return {key: self._at_least(key, value) for key, value in needed.items()}

    def _figures(self, spec: Spec, tech: Technology, use: Use) -> dict[str, float]:
        word, nominal = Lengths.of_word(spec, TYPICAL_WORD_S), Silicon(spec, self.words, tech)
        chips = [nominal]
        if {"max_listening_w", "min_battery_years"} & self.limits.keys():  # only power differs much between corners
            keys = corners(spec, tech)
            chips += [Silicon(override(spec, keys[name]), self.words, tech) for name in ("slow", "fast")]
        day, listening = of_use(spec, self.words, use), activity.of_listening(spec)
        figures = {
            "area_mm2": max(chip.area_mm2 for chip in chips),
            "latency_s": timeline(spec, self.words, word).latency / spec.clock.master_hz,
            "listening_w": max(chip.energy_j(listening) for chip in chips),
            "day_energy_j": nominal.energy_j(day),
            "useful_years": self._levelled(spec, use).useful_years(in_technology(spec, tech)),
        }
        if self.product:
            if faults := self.product.faults(chips[-1], max(chips[-1].currents_a().values())):
                raise ChipsimError(faults[0])
            figures["battery_years"] = min(self.product.years(one, one.energy_j(day), use.accepted) for one in chips)
        return figures

    @staticmethod
    def _levelled(spec: Spec, use: Use) -> Use:
        """Spread a use's WRITEs over this store, which may be of another length than the one that heard the day."""
        if not spec.store.wear_levelling:
            return use
        return replace(use, row_writes=use.row_writes.sum(keepdims=True) / spec.store_frames)

    def _silent_day(self, spec: Spec) -> Use:
        command = Use.of_command(spec, [Lengths.of_word(spec, TYPICAL_WORD_S)], deaf_s=0)
        return replace(command * self.commands_per_day, seconds=wear.DAY_S)
