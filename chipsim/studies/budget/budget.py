"""A chip's budget: whether it fits, how long it lives, how fast it is and what energy it takes."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real

import numpy as np

from chipsim.batch.clips import CorpusSource, clips_of
from chipsim.batch.workers import workers
from chipsim.chip import activity, rules
from chipsim.chip.custom import Blocks
from chipsim.chip.wiring import SCF
from chipsim.contract.flow import Flow
from chipsim.errors import ChipsimError, warn, whole_number
from chipsim.formats.audio.audio_file import AudioOptions
from chipsim.formats.audio.spool import decoding_once
from chipsim.formats.corpus.folder import audio_in
from chipsim.formats.files.paths import PathLike
from chipsim.formats.settings.day_file import DEFAULT_COMMANDS, Day, read_day
from chipsim.formats.settings.spec_file import Source, load_spec
from chipsim.formats.settings.tech_file import TechSource
from chipsim.formats.stored.rom_file import BUILT_IN, load_rom
from chipsim.rom.layout import MAX_WORDS, max_words
from chipsim.rom.rom import Rom
from chipsim.signals.recording import TYPICAL_WORD_S
from chipsim.spec.keys import Tag
from chipsim.spec.model import Spec
from chipsim.spec.overrides import nearest_preset
from chipsim.studies.budget import wear, word_lengths
from chipsim.studies.budget.energy import energy_j, read_prices
from chipsim.studies.budget.idle import Idle, rejects
from chipsim.studies.budget.idle import idle as measure_idle
from chipsim.studies.budget.product import OnBattery, Product, product_of
from chipsim.studies.budget.silicon import InSilicon, Silicon, of_use, technology
from chipsim.studies.budget.size import Size, size_of
from chipsim.studies.budget.wear import Lifetime
from chipsim.studies.budget.word_cost import Timing, each_word, timing_of, word_cost
from chipsim.studies.room.day import SceneUse, day_use, hear_background, life_from_wakes
from chipsim.studies.room.results import Room
from chipsim.studies.room.tally import Use
from chipsim.studies.verdicts.measurement import Measurement
from chipsim.studies.verdicts.statistics import Interval
from chipsim.technology.bill import SECOND
from chipsim.technology.spec_keys import in_technology

DEFAULT_WORDS = 10
_LEAST_NUMBER = 1e-6  # of a length, a count of words or a battery; less is taken for 0


@dataclass(frozen=True)
class Action:
    """One thing that the chip does for a word: how often, and at what price."""

    action: str
    count: float
    joules_each: float
    assumed: bool


@dataclass(frozen=True)
class Budget(Size, Lifetime, Timing, InSilicon, OnBattery):
    """A chip's costs for a word of `word_s` seconds, or for the mean of a corpus's words."""

    word_s: float
    words_per_day: float
    writes_per_word: dict[str, float]
    energy_j: float  # of a word
    listening_w: float
    prices_assumed: bool
    actions: list[Action]
    spec: Spec = field(repr=False)  # as it was given, without what a technology fills in
    measured: dict[str, list[float]] | None = field(repr=False)  # for each word of the corpus
    too_little: list[str]  # why the corpus's means say little
    idle: Idle | None = None
    day: Use | None = field(default=None, repr=False)  # all that a day's backgrounds and commands do
    idle_rom: str | None = None  # the built-in ROM that rejected words for a spec
    lives: dict[str, Measurement] = field(default_factory=dict, repr=False, compare=False)  # with a day

    @property
    def measurements(self) -> dict[str, Measurement]:
        """The figures that a requirement can limit, by its key. The life in an idle sound counts too."""
        flaw = next(iter(self.too_little), None)
        resting_on_the_words = {
            "min_battery_years": self.battery_years or 0,
            "min_useful_years": self.least_useful_years,
            "min_lifetime_words": self.lifetime_words,
            "min_lifetime_years": self.least_lifetime_years,
            "max_latency_s": self.latency_s,
            "max_energy_j": self.energy_j,
        }
        return {
            "max_cells": Measurement(self.rom_cells),
            "max_area_mm2": Measurement(self.area_mm2 or 0),
            "max_listening_w": Measurement(self.listening_w),
            **{
                key: Measurement(value, self.lives[key].evidence if key in self.lives else None, flaw)
                for key, value in resting_on_the_words.items()
            },
        }

    @property
    def useful_life_interval(self) -> Interval | None:
        """The 95 % interval in years, if the life rests on the wakes counted in a day's backgrounds."""
        return self._interval("min_useful_years")

    @property
    def battery_interval(self) -> Interval | None:
        return self._interval("min_battery_years")

    def _interval(self, key: str) -> Interval | None:
        return self.lives[key].interval() if key in self.lives and self.lives[key].evidence else None

    @property
    def idle_writes_per_hour(self) -> float | None:
        return sum(self.idle.writes_per_hour.values()) if self.idle else None

    @property
    def least_lifetime_years(self) -> float:
        """The nominal life in use or in the idle sound, whichever is shorter."""
        return min(self.lifetime_years, (self.idle_lifetime_hours or np.inf) / 24 / wear.YEAR_DAYS)

    @property
    def store_worn_share(self) -> float:
        """The share of the store's hottest cells that are worn out at the end of the useful life."""
        writes = self.useful_life_words * self.wear["store"].hottest_cell_writes_per_word
        return wear.worn_share(writes, self.wear["store"].endurance, self.spec.store.endurance_sigma)

    @property
    def least_useful_years(self) -> float:
        """The useful life in use or in the idle sound, whichever is shorter."""
        return min(self.useful_life_years, (self.idle_useful_life_hours or np.inf) / 24 / wear.YEAR_DAYS)

    @property
    def idle_useful_life_hours(self) -> float | None:
        return self.idle.useful_life_hours if self.idle else None

    @property
    def idle_lifetime_hours(self) -> float | None:
        return self.idle.lifetime_hours if self.idle else None


@decoding_once()
def budget(
    chip: Rom | Source = "thesis",
    words: int | None = None,
    *,
    word_s: float | None = None,
    corpus: CorpusSource | None = None,
    idle: PathLike | Sequence[PathLike] | None = None,
    costs: str | os.PathLike[str] | None = None,
    words_per_day: float | None = None,
    day: Day | Room | PathLike | None = None,
    tech: TechSource | None = None,
    battery: PathLike | None = None,
    battery_mah: float | None = None,
    microphone_a: float = 0,
    command_j: float = 0,
    max_register_bits: int | None = None,
    audio: AudioOptions | None = None,
    jobs: int | None = None,
) -> Budget:
    """Work out a chip's memory, life, latency and energy; and with a technology, its area and its battery's life.

    Args:
        chip: A ROM, or a spec, a preset's name or a spec file. A spec needs no training.
        words: The size of a spec's vocabulary; 10 by default. A ROM has its own.
        word_s: The length of a word in seconds; 0.6 by default.
        corpus: Recorded words to measure the lengths on, in place of `word_s`.
        idle: Files or folders with a room's sound, to count what the chip writes while nobody speaks to it.
        costs: A CSV file with the energy of each action, in place of the assumed prices.
        words_per_day: The commands in a day; 100 by default.
        day: A day of scenes, or its TOML file, in place of `words_per_day` and silence between the words. What
            `room` returned for this chip will do too, and saves hearing the backgrounds again.
        tech: A technology, its name or its file, in place of `costs`. It gives the area and all energy, and also the
            supply and the cells' endurance unless the spec sets those.
        battery: A battery whose life is wanted: "cr2032", "2xaaa" or a TOML file. It needs `tech`.
        battery_mah: In place of `battery`, a bare charge with no limits and no self-discharge.
        microphone_a: The current that the microphone always draws from the battery.
        command_j: The energy of carrying out a command, which a false accept spends too.
        max_register_bits: A limit on the registers, in place of the rule of the nearest preset.
        audio: How to read the audio files.
        jobs: The threads to use; by default one a core.

    Returns:
        The budget. Its attributes have the names of the fields of `chipsim budget --json`, such as `fits`,
        `useful_life_years`, `latency_s`, `energy_j` and `area_mm2`.

    Raises:
        ChipsimError: If an input cannot be read, a number is out of range, or two arguments exclude each other.

    Example:
        >>> home = chipsim.budget("home", tech="sky130", battery_mah=1000)
        >>> home.fits, home.nonvolatile_cells
        (True, 479744)
    """
    given, words = _spec_and_words(chip, words)
    if word_s is not None and corpus is not None:
        raise ChipsimError("a corpus sets the length of the words; give a corpus or a length, not both")
    if day is not None and words_per_day is not None:
        raise ChipsimError("a day has its own count of commands; give a day or words_per_day, not both")
    if isinstance(day, Room):
        words_per_day = day.commands_per_day
    elif day is not None:
        day = read_day(day)
        words_per_day = day.commands
    words_per_day = _checked("words_per_day", words_per_day, DEFAULT_COMMANDS, most=1e7)
    word_s = _checked("word_s", word_s, TYPICAL_WORD_S, most=3600)
    product = product_of(battery, battery_mah, microphone_a, command_j, has_tech=tech is not None)
    if product and idle and not day:
        warn("the battery's life is for silence between the words; give the room's sound as a --day to count it")
    register_limit = rules.rules_of(given).register_bits
    if max_register_bits is not None:
        register_limit = whole_number("max_register_bits", max_register_bits, 0, 10**15)

    process = technology(tech, costs)
    spec = in_technology(given, process)
    Blocks().fresh(SCF, Flow(spec))  # refuses a circuit that cannot work
    silicon = Silicon(given, words, process) if process else None
    prices = silicon.prices() if silicon else read_prices(costs)
    for what in silicon.too_much if silicon else ():
        warn(what)
    for departure in rules.departures(spec):
        warn(f"this chip {departure}")

    idle_paths = [idle] if isinstance(idle, str | os.PathLike) else idle or ()
    rooms = [file for path in idle_paths for file in audio_in(path)]
    rom = (
        chip
        if isinstance(chip, Rom)
        else _built_in_rom(given, words)
        if rejects(spec) and (rooms or (day and command_j))
        else None
    )
    if corpus is None:
        spoken = word_lengths.of_one_word(spec, word_s)
    else:
        spoken = word_lengths.of_corpus(spec, words, clips_of(corpus, "test", audio), jobs)
    word = word_cost(spec, words, spoken.lengths, prices)
    command = Use.of_command(spec, spoken.lengths, word.deaf_s)
    idling = measure_idle(spec, words, rom, rooms, audio or AudioOptions(), jobs, command) if rooms else None
    scenes = _hear_scenes(day, spec, words, rom if command_j else None, command, audio, jobs) if day else []
    if scenes and command_j and rejects(spec) and not rom:
        warn("a spec has no ROM to reject with, so every wake is taken to spend command_j; give a ROM to count them")
    use = day_use(scenes, words_per_day) if scenes else None
    days_wear = (use.row_writes, use.recordings) if use else None
    priced, on_battery = silicon.budgeted(word.actions, words_per_day, use) if silicon else InSilicon(), OnBattery()
    if silicon and product:
        if not use and words_per_day * (each_s := word.actions[SECOND]) > wear.DAY_S:
            raise ChipsimError(f"{words_per_day:,.0f} commands do not fit in a day: each takes {each_s:.2g} s")
        on_battery = product.budgeted(silicon, priced, use.accepted if use else words_per_day)
    return Budget(
        **vars(size_of(spec, words, register_limit)),
        **vars(wear.lifetime_of(spec, spoken.lengths, spoken.mean_s + word.latency_s, words_per_day, days_wear)),
        **vars(timing_of(spec, words, word)),
        **vars(priced),
        **vars(on_battery),
        word_s=spoken.mean_s,
        words_per_day=words_per_day,
        writes_per_word=word.writes,
        energy_j=word.energy_j,
        listening_w=energy_j(activity.of_listening(spec), prices),
        prices_assumed=any(price.assumed for price in prices.values()),
        actions=[Action(name, word.actions.get(name, 0), one.joules, one.assumed) for name, one in prices.items()],
        spec=given,
        measured=None if corpus is None else each_word(spec, words, spoken.lengths, prices),
        too_little=spoken.too_little,
        idle=idling,
        day=use,
        lives=_counted_lives(scenes, words_per_day, spec, words, silicon, product) if scenes else {},
        idle_rom=nearest_preset(spec) if rom and rom is not chip else None,
    )


def _spec_and_words(chip: Rom | Source, words: int | None) -> tuple[Spec, int]:
    if not isinstance(chip, Rom):
        spec = load_spec(chip)
        usual = min(DEFAULT_WORDS, spec.rom.max_words or DEFAULT_WORDS)
        return spec, usual if words is None else whole_number("words", words, 1, MAX_WORDS)
    if words is not None:
        raise ChipsimError("a ROM has its own count of words; give a spec to budget for another count")
    return chip.spec, len(chip.words)


def _checked(name: str, value: float | None, default: float, most: float) -> float:
    """Return the value, or the default for None, if it is a number above 0 and at most `most`."""
    value = default if value is None else value
    if not isinstance(value, Real) or not _LEAST_NUMBER <= float(value) <= most:
        raise ChipsimError(f"{name} must be above 0 and at most {most:,.0f}, not {value}")
    return value


def _built_in_rom(spec: Spec, words: int) -> Rom | None:
    """Return the built-in ROM of the nearest preset, if it was trained for this spec and this count of words."""
    if not (BUILT_IN / f"{nearest_preset(spec)}.rom").exists():
        return None
    rom = load_rom(nearest_preset(spec))
    trained_otherwise = rom.changed_keys(spec, Tag.ROM) or rom.changed_keys(spec, Tag.FEATURES)
    return None if trained_otherwise or words != len(rom.words) or words > max_words(spec) else rom.with_spec(spec)


def _hear_scenes(
    day: Day | Room, spec: Spec, words: int, rom: Rom | None, command: Use, audio: AudioOptions | None, jobs: int | None
) -> list[SceneUse]:
    """Play each scene's background to the chip, unless `room` has done that already."""
    if isinstance(day, Room):
        return [SceneUse(one.hours, heard, command) for one, heard in zip(day.scenes, day.backgrounds, strict=True)]
    with workers(jobs) as pool:
        return [
            SceneUse(scene.hours, hear_background(scene, spec, words, rom, pool, audio=audio), command)
            for scene in day.scene
        ]


def _counted_lives(
    scenes: Sequence[SceneUse],
    commands: float,
    spec: Spec,
    words: int,
    silicon: Silicon | None,
    product: Product | None,
) -> dict[str, Measurement]:
    """Return the useful life and the battery's, which rest on the wakes counted, by the key of their requirement."""
    lives = {"min_useful_years": life_from_wakes(lambda day: day.useful_years(spec), scenes, commands, spec)}
    if silicon and product:

        def on_battery(day: Use) -> float:
            return product.years(silicon, silicon.energy_j(of_use(spec, words, day)), day.accepted)

        lives["min_battery_years"] = life_from_wakes(on_battery, scenes, commands, spec)
    return lives
