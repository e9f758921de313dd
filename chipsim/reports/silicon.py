"""What a technology adds to the budget's report."""

import re
from collections.abc import Mapping, Sequence
from functools import partial

from chipsim.errors import unknown_name
from chipsim.formats.settings.tech_file import spelt
from chipsim.reports.model import NUMBER, PERCENT, Plot, Table, as_text, duration, in_unit, percent, with_prefix
from chipsim.reports.plots import Axes, Figure
from chipsim.studies.budget.budget import Budget
from chipsim.studies.budget.silicon import STEP, Item
from chipsim.technology.bill import ONCE
from chipsim.technology.figures import PAD_FIGURES
from chipsim.technology.figures import Figure as TechFigure

# Each total's name in `assumed_share`, its label, its field and its unit.
_TOTALS = (
    ("area", "area", "area_mm2", "mm²"),
    ("listening", "listening", "listening_w", "W"),
    ("energy", "a word", "energy_j", "J"),
)
_SHOWN_SHARE = 0.01  # of any total, for a part to be on the page
_SHOWN_FIGURES = 3  # of those that a total is most sensitive to; the JSON has more


def summary(b: Budget) -> list[str]:
    """Give the area, the power and the battery's life, and say how much of each rests on assumed figures."""
    if not b.tech or b.day_energy_j is None:
        return []
    lines = []
    for (name, _, field, unit), title in zip(_TOTALS, (f"Area in {b.tech}", "Listening", "A word"), strict=True):
        total, most = getattr(b, field), max(b.blocks, key=lambda block: getattr(block, field))
        lines.append(
            f"{title}: {as_text(total, in_unit(unit))}, {percent(getattr(most, field) / (total or 1))} of it in "
            f"{most.name}; {percent(b.assumed_share[name])} rests on assumed figures."
        )
    lines[-1] += f" Replay and search draw {with_prefix(b.busy_w or 0, 'W')}."
    assumed_pads = any(figure.key in PAD_FIGURES for figure in b.assumed_figures)
    lines[0] += f" With {'assumed ' if assumed_pads else ''}pads and seal ring, the die has {b.die_mm2:.3g} mm²."
    lines.append(f"Peak current: {with_prefix(b.peak_a or 0, 'A')} from the supply, in the state {b.peak_state}.")
    if b.battery_years:
        lines += _battery_summary(b, b.battery_years)
    if b.too_much:
        lines.append(f"The spec asks more than the technology gives; see the warnings ({len(b.too_much)}).")
    return lines


def _battery_summary(b: Budget, years: float) -> list[str]:
    charge = f"{b.battery} ({b.battery_mah:,g} mAh) lasts" if b.battery else f"{b.battery_mah:,g} mAh last"
    drawn = [f"{load} {with_prefix(mean_a, 'A')}" for load, mean_a in b.battery_currents_a.items() if mean_a]
    lines = [
        f"Battery: {charge} {duration(years)}, at {b.words_per_day:g} words a day "
        f"{'in these scenes' if b.day else 'and silence between'}. Its mean currents are: {', '.join(drawn)}."
    ]
    if absent := [load for load, mean_a in b.battery_currents_a.items() if not mean_a]:
        lines.append(f"These were not given, and are not counted in the battery's life: {', '.join(absent)}.")
    if b.battery_assumed:
        lines.append(f"These figures of the battery are assumed: {', '.join(b.battery_assumed)}.")
    return lines + [f"THE BATTERY CANNOT FEED THE CHIP: {fault}." for fault in b.battery_faults]


def totals(b: Budget) -> list[Table | Plot]:
    """Show each total by block, and the figures that it is most sensitive to."""
    if not b.tech:
        return []
    columns, rows = {"block": ""}, [[block.name] for block in b.blocks] + [["total"], ["assumed"]]
    for name, label, field, unit in _TOTALS:
        columns |= {f"{label}, {unit}": in_unit(unit), f"share of {label}": PERCENT}
        total = getattr(b, field)
        values = [*(getattr(block, field) for block in b.blocks), total, total * b.assumed_share[name]]
        rows = [[*row, value, value / (total or 1)] for row, value in zip(rows, values, strict=True)]
    note = "The core alone, without pads. A word runs from its first sample to the decision. The clock pays for every "
    note += "flip-flop's clock. A part is assumed if any figure in it is; --explain BLOCK lists the parts."
    labels = {name: label for name, label, *_ in _TOTALS} | ({"day": "a day"} if b.day or b.battery_mah else {})
    origins = {figure.key: figure.origin for figure in b.figures}
    moved = [
        (label, one.figure, one.change, origins[one.figure])
        for name, label in labels.items()
        for one in b.sensitivities[name][:_SHOWN_FIGURES]
    ]
    return [
        Table("Blocks", columns, rows, note),
        Plot("Where the area and the energy go", partial(_draw_blocks, b), 3.8),
        Table(
            "Most sensitive to",
            {"total": "", "figure": "", "change": "+.1%", "origin": ""},
            moved,
            f"The change of a total if the figure is {100 * STEP:g} % higher.",
        ),
    ]


def _item_row(item: Item) -> tuple[str, float, str, str, str, str]:
    once = item.per == ONCE
    cost = as_text(item.area_mm2, in_unit("mm²")) if once else with_prefix(item.energy_j, "J")
    price = with_prefix(item.price, "µm²" if once else "W" if item.per.startswith("second") else "J")
    when = "" if once else item.per.rpartition(".")[2].replace("second_of_", "in ").replace("_", " ")
    return item.part, item.count, price, "always" if when == "second" else when, cost, "assumed" if item.assumed else ""


def workings(b: Budget, explain: Sequence[str]) -> list[Table]:
    """List each part as count × price, and each figure with its source."""
    if not b.tech:
        return []
    names = [block.name for block in b.blocks]
    for name in explain:
        if name not in names:
            raise unknown_name("block of this chip", name, names)
    columns = {"part": "", "count": NUMBER, "price": NUMBER, "for each": "", "area, or a word": NUMBER, "origin": ""}
    large = [
        (item.block, *_item_row(item), with_prefix(item.listening_w, "W") if item.listening_w else None)
        for item in b.items
        if any(getattr(item, field) > _SHOWN_SHARE * getattr(b, field) for _, _, field, _ in _TOTALS)
    ]
    every_part = [tuple(vars(item).values()) for item in b.items]
    note = "The parts that make over 1 % of a total. The CSV and JSON have every part, with the formula of its price."
    page_columns = {"block": "", **columns, "listening": NUMBER}
    tables = [
        Table("Parts", dict.fromkeys(vars(b.items[0]), ""), every_part, in_terminal=False, on_page=False),
        Table("Largest parts", page_columns, large, note, in_terminal=False, as_csv=False),
    ]
    for name in dict.fromkeys(explain):
        items = [item for item in b.items if item.block == name]
        used = [one for one in b.figures if any(re.search(rf"{re.escape(one.key)}\b", i.formula) for i in items)]
        sources = [f"{one.key} = {spelt(one)}: {_origin(one)}" for one in used]
        tables += [Table(f"Parts of {name}", columns, [*map(_item_row, items)], "\n".join(sources), as_csv=False)]
    raw_columns = dict.fromkeys(("figure", "value", "unit", "assumed", "source"), "")
    raw = [(one.key, one.value, one.unit, one.assumed, one.source) for one in b.figures]
    plain = [(one.key, spelt(one), _origin(one)) for one in b.figures]
    return [
        *tables,
        Table("Figures", raw_columns, raw, in_terminal=False, on_page=False),
        Table("Figures", {"figure": "", "value": NUMBER, "source": ""}, plain, in_terminal=False, as_csv=False),
    ]


def _origin(figure: TechFigure) -> str:
    if figure.assumed:
        return f"assumed ({figure.source})" if figure.source else "assumed"
    return f"simulated ({figure.source})" if figure.simulated else figure.source


def draw_bars(axes: Axes, title: str, values: Mapping[str, float], unit: str) -> None:
    """Draw a bar for each value. A bar is labelled with its value, so the axis has no scale."""
    bars = axes.barh(list(values), list(values.values()))
    axes.bar_label(bars, [as_text(value, in_unit(unit)) if value else "" for value in values.values()], padding=3)
    axes.set(title=title, xmargin=0.45, xticks=[])
    axes.grid(False)
    axes.spines["bottom"].set_visible(False)
    axes.set_ylim(len(values) - 0.4, -0.6)


def _draw_blocks(b: Budget, figure: Figure) -> None:
    for axes, (_, label, field, unit) in zip(figure.subplots(1, len(_TOTALS), sharey=True), _TOTALS, strict=True):
        draw_bars(axes, label, {block.name: getattr(block, field) for block in b.blocks}, unit)
