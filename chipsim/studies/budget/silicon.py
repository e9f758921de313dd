"""The chip in a technology: area, power and energy by block, and what each total rests on."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from chipsim.chip.activity import Activity, of_each_state, of_listening, of_recording, of_word, total, weighted
from chipsim.chip.bills import bills_of
from chipsim.errors import ChipsimError
from chipsim.formats.settings.tech_file import TechSource, load_tech
from chipsim.signals.recording import TYPICAL_WORD_S, Lengths
from chipsim.spec.keys import ENDLESS_WRITES
from chipsim.spec.model import Spec
from chipsim.spec.overrides import sets_own
from chipsim.studies.budget.energy import Price
from chipsim.studies.budget.wear import DAY_S
from chipsim.studies.room.tally import Use
from chipsim.technology.bill import ONCE, SECOND, Line, second_of
from chipsim.technology.corner import at_corner
from chipsim.technology.figures import PAD_FIGURES, SUPPLY, Figure, Technology
from chipsim.technology.spec_keys import WRITTEN_MEMORIES, endurance_figure, in_technology, median_endurance

UM2_A_MM2 = 1e6
_FIXED_PADS = 8  # battery, ground, the regulator's capacitor, the microphone and its bias, reset, test, and a strobe
_SPI_PADS = 4  # a chip without these has pads for the word's number
AREA: Activity = {ONCE: 1 / UM2_A_MM2}  # the "activity" that pays each area once, and gives mm²
STEP = 0.1  # the share by which a figure is raised, to see what that does to a total
_MOST_SENSITIVE, _LEAST_CHANGE = 5, 1e-4  # how many figures are listed for a total, and the least change that counts
_STEPWISE_UNITS = ("bits", "dB")  # figures in these units count cells and stages, so a total follows them in jumps


@dataclass(frozen=True)
class BlockCost:
    name: str
    area_mm2: float
    listening_w: float
    energy_j: float  # of a word


@dataclass(frozen=True)
class Item:
    """One part of a block. `count` × `price` is paid once as area, or as energy for each `per`."""

    block: str
    part: str
    count: float
    price: float  # µm², or joules
    per: str
    area_mm2: float
    listening_w: float
    energy_j: float
    assumed: bool  # whether any figure in its price is assumed
    formula: str


@dataclass(frozen=True)
class Sensitivity:
    figure: str
    change: float  # of the total, as a share, if the figure is a tenth higher
    assumed: bool


@dataclass(frozen=True, kw_only=True)
class InSilicon:
    """The part of a budget that needs a technology. Its totals are named `area`, `listening`, `energy` and `day`."""

    tech: str | None = None
    supply_v: float | None = None
    area_mm2: float | None = None
    die_mm2: float | None = None  # with the pads and the seal ring
    logic_area_um2: float | None = None  # of the standard cells alone, as synthesis counts it
    blocks: list[BlockCost] = field(default_factory=list)
    busy_w: float | None = None  # the mean while the chip is deaf, replaying and searching
    peak_a: float | None = None  # the highest of `state_a`
    peak_state: str | None = None
    state_a: dict[str, float] = field(default_factory=dict)  # the mean current from the supply in each state
    day_energy_j: float | None = None
    assumed_share: dict[str, float] = field(default_factory=dict)
    sensitivities: dict[str, list[Sensitivity]] = field(default_factory=dict)
    too_much: list[str] = field(default_factory=list)  # where the spec asks more than the technology gives
    notes: list[str] = field(default_factory=list)  # how each memory is built, and what its life rests on
    items: list[Item] = field(default_factory=list, repr=False)
    figures: list[Figure] = field(default_factory=list, repr=False)  # those that the prices use
    assumed_figures: list[Figure] = field(default_factory=list, repr=False)


def technology(tech: TechSource | None, costs: object) -> Technology | None:
    """Load the technology, if there is one. It cannot go together with a table of costs."""
    if tech is not None and costs is not None:
        raise ChipsimError("a technology prices every action; give a technology or a table of costs, not both")
    return None if tech is None else load_tech(tech)


def _endurance_past_the_cells(spec: Spec, tech: Technology) -> list[str]:
    """Return a warning for each memory whose endurance the spec sets above what the technology's cells survive."""
    warnings = []
    for memory in WRITTEN_MEMORIES:
        asked, survived = getattr(spec, memory).endurance, median_endurance(spec, tech, memory)
        if sets_own(spec, f"{memory}.endurance") and asked > survived:
            warnings.append(
                f"{memory}.endurance is {asked:,}, but half of the {tech.memories[memory]} cells are worn out after "
                f"{survived:,} WRITEs, so the life given is too long; unset the key to follow the technology"
            )
    return warnings


def _endurance_note(spec: Spec, tech: Technology, memory: str) -> str:
    """Say which endurance a memory's life rests on, and where that figure comes from."""
    figure, median = endurance_figure(tech, memory), median_endurance(spec, tech, memory)
    start = f"{memory} ({tech.memories[memory]} cells):"
    if sets_own(spec, f"{memory}.endurance") and getattr(spec, memory).endurance != median:
        return f"{start} life follows {memory}.endurance, a median of {getattr(spec, memory).endurance:,} WRITEs"
    if median == ENDLESS_WRITES:
        return f"{start} they do not wear"
    kind = "a guaranteed" if figure.guaranteed else "a median"
    source = "assumed" if figure.assumed else figure.source
    return f"{start} life follows {kind} endurance of {figure.value:,.0f} WRITEs ({source})"


def of_silent_day(spec: Spec, word: Activity, words_per_day: float) -> Activity:
    """Return the activity of a day with silence between its words. It outlasts a day if the words do not fit in one."""
    return weighted((words_per_day, word), (max(0, DAY_S - words_per_day * word[SECOND]), of_listening(spec)))


def of_use(spec: Spec, words: int, use: Use) -> Activity:
    """Return the activity of a simulated use, with each recording taken at the mean length.

    A recording that the chip drops costs its WRITEs, and no replay.
    """
    word = Lengths.of_word(spec, use.replayed_s / use.recordings if use.recordings else 0)
    word = replace(word, replayed=max(1, word.replayed - word.kept))  # `replayed_s` has the back-up in it already
    more_s = use.recording_s - use.recordings * word.written / spec.clock.frame_hz
    busy = weighted((use.recordings, of_word(spec, words, word)), (more_s, of_recording(spec, words)))
    return weighted((1, busy), (use.seconds - busy[SECOND], of_listening(spec)))


class Silicon:
    """A chip in a technology: the bill of parts of each of its blocks."""

    def __init__(self, spec: Spec, words: int, tech: Technology) -> None:
        self._spec, self._words, self.tech = in_technology(spec, tech), words, at_corner(tech, spec)
        self._bills = bills_of(self._spec, words, self.tech)
        self.lines = [line for bill in self._bills for line in bill.lines]
        self.too_much = list(dict.fromkeys(what for bill in self._bills for what in bill.too_much))
        self.too_much += _endurance_past_the_cells(spec, tech)
        self.notes = [note for bill in self._bills for note in bill.notes]
        self.notes += [_endurance_note(spec, tech, memory) for memory in WRITTEN_MEMORIES]

    @property
    def area_mm2(self) -> float:
        return total(self.lines, AREA)

    @property
    def die_mm2(self) -> float:
        """The area of a square die: the core, or the room that its pads need, inside the pad ring and the seal ring."""
        width_um, depth_um, seal_um = (self.tech[key].value for key in PAD_FIGURES)
        pads = _FIXED_PADS + (_SPI_PADS if self._spec.host.enabled else self._spec.room_for(self._words).bit_length())
        core_um = max(math.sqrt(self.area_mm2 * UM2_A_MM2), math.ceil(pads / 4) * width_um)
        return (core_um + 2 * (depth_um + seal_um)) ** 2 / UM2_A_MM2

    @property
    def logic_areas_um2(self) -> dict[str, float]:
        """The area of each block's standard cells, without wiring, as synthesis counts it."""
        return {bill.block: area for bill in self._bills if (area := bill.cell_area.value)}

    @property
    def figures(self) -> list[Figure]:
        """The technology's figures that the prices use."""
        used = frozenset(PAD_FIGURES).union(*(line.figures for line in self.lines))
        return [figure for key, figure in self.tech.figures.items() if key in used]

    def prices(self) -> dict[str, Price]:
        """Return the energy of each action, summed over the parts that it works."""
        lines = defaultdict(list)
        for line in self.lines:
            lines[line.per].append(line)
        return {
            per: Price(sum(line.total for line in each), any(self.tech.assumes(line.figures) for line in each))
            for per, each in lines.items()
            if per != ONCE
        }

    def energy_j(self, activity: Activity) -> float:
        return total(self.lines, activity)

    def budgeted(self, word: Activity, words_per_day: float, use: Use | None) -> InSilicon:
        """Price a word, a second of listening and a day. The day is `use`, or else has silence between its words."""
        listening = of_listening(self._spec)
        day = of_use(self._spec, self._words, use) if use else of_silent_day(self._spec, word, words_per_day)
        totals = {"area": AREA, "listening": listening, "energy": word, "day": day}
        state_a = self.currents_a()
        return InSilicon(
            tech=self.tech.name,
            supply_v=self.tech[SUPPLY].value,
            area_mm2=self.area_mm2,
            die_mm2=self.die_mm2,
            logic_area_um2=sum(self.logic_areas_um2.values()),
            blocks=[BlockCost(bill.block, *_totals(bill.lines, listening, word)) for bill in self._bills],
            busy_w=self._busy_w(word),
            peak_a=max(state_a.values()),
            peak_state=max(state_a, key=state_a.__getitem__),
            state_a=state_a,
            day_energy_j=self.energy_j(day),
            assumed_share=self.assumed_shares(**totals),
            sensitivities=self._sensitivities(totals),
            too_much=self.too_much,
            notes=self.notes,
            items=self._items(listening, word),
            figures=self.figures,
            assumed_figures=[figure for figure in self.figures if figure.assumed],
        )

    def currents_a(self) -> dict[str, float]:
        """Return the mean current from the supply in each state, and in each pass, for a typical word."""
        states = of_each_state(self._spec, self._words, Lengths.of_word(self._spec, TYPICAL_WORD_S))
        return {name: self.energy_j(one) / one[SECOND] / self.tech[SUPPLY].value for name, one in states.items()}

    def _busy_w(self, word: Activity) -> float:
        busy = weighted((1, word), (-word[second_of("writing")], of_recording(self._spec, self._words)))
        return self.energy_j(busy) / busy[SECOND]

    def _items(self, listening: Activity, word: Activity) -> list[Item]:
        return [
            Item(
                line.block,
                line.part,
                line.count.value,
                line.price.value,
                line.per,
                *_totals([line], listening, word),
                assumed=self.tech.assumes(line.figures),
                formula=f"{line.count.formula} × [{line.price.formula}]",
            )
            for line in self.lines
        ]

    def assumed_shares(self, **totals: Activity) -> dict[str, float]:
        """Return the share of the area, and of each total, that lies in parts with any assumed figure."""
        assumed = [line for line in self.lines if self.tech.assumes(line.figures)]
        return {
            name: total(assumed, activity) / (total(self.lines, activity) or 1)
            for name, activity in ({"area": AREA} | totals).items()
        }

    def _sensitivities(self, totals: Mapping[str, Activity]) -> dict[str, list[Sensitivity]]:
        """Find the figures that move each total most, by pricing the chip again with each figure raised."""
        found: dict[str, list[Sensitivity]] = {name: [] for name in totals}
        before = {name: total(self.lines, activity) for name, activity in totals.items()}
        for figure in self.figures:
            if figure.unit in _STEPWISE_UNITS or figure.key == SUPPLY:  # the other figures hold at this supply only
                continue
            bills = bills_of(self._spec, self._words, self.tech.scaled(figure.key, 1 + STEP))
            lines = [line for bill in bills for line in bill.lines]
            for name, activity in totals.items():
                if before[name] and abs(change := total(lines, activity) / before[name] - 1) >= _LEAST_CHANGE:
                    found[name].append(Sensitivity(figure.key, change, figure.assumed))
        return {name: sorted(each, key=lambda one: -abs(one.change))[:_MOST_SENSITIVE] for name, each in found.items()}


def _totals(lines: Sequence[Line], listening: Activity, word: Activity) -> tuple[float, float, float]:
    return total(lines, AREA), total(lines, listening), total(lines, word)
