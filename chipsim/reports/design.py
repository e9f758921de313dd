"""The report of `chipsim design`: the chip and its verdict, and then why it is as it is."""

from pathlib import Path
from typing import Any

from chipsim.reports import review as review_reports
from chipsim.reports.files import fields_of
from chipsim.reports.model import NUMBER, PERCENT, Part, Plot, Report, Table, as_text, counted, duration, percent
from chipsim.reports.plots import Figure
from chipsim.studies.design import outputs
from chipsim.studies.design.design import Design, Obstacle
from chipsim.studies.design.formulas import FIGURE_OF
from chipsim.studies.design.reasons import Reason
from chipsim.studies.design.trial import Trial
from chipsim.studies.verdicts.quantities import GOALS, QUANTITIES

_AXES = {  # each goal's label on a plot, and the factor that brings it to that unit
    "area_mm2": ("area, mm²", 1),
    "listening_w": ("power while listening, µW", 1e6),
    "day_energy_j": ("energy of a day, J", 1),
    "latency_s": ("latency, s", 1),
}
_MOST_ITEMS = 4  # a longer list is shown by its length


def _in_the_way(obstacle: Obstacle) -> str:
    show = QUANTITIES[obstacle.key].show
    source = "on the set-aside recordings"
    if obstacle.by_formula:
        source = "by formula, for the leanest chip in a silent room"
    elif obstacle.key in FIGURE_OF:
        source = "on the search's day, with its margin for a busier room"
    return (
        f"{obstacle.name} is in the way: the brief asks for {show(obstacle.limit)}, and the nearest that can be had "
        f"is {show(obstacle.nearest)} ({source})"
    )


def failures(design: Design) -> list[str]:
    return review_reports.failures(design.review) if design.review else list(map(_in_the_way, design.obstacles))


def _summary(design: Design, out: Path) -> list[str]:
    if not design.review:
        lines = ["FAILED: no chip meets the brief.", *(f"{_in_the_way(one)}." for one in design.obstacles)]
        if len(design.obstacles) > 1:
            lines += ["Each of these values is for the brief with only that requirement changed."]
        return [*lines, "The review's recordings were not heard."]
    figures = design.review.figures
    chip = [
        QUANTITIES["max_area_mm2"].show(figures["area_mm2"] or 0),
        f"{percent(figures['accuracy'] or 0)} of the commands right",
        f"an answer in {QUANTITIES['max_latency_s'].show(figures['latency_s'] or 0)}",
        f"a useful life of {duration(figures['useful_years'] or 0)}",
    ]
    if figures["battery_years"]:
        chip += [f"{duration(figures['battery_years'])} on its battery"]
    lines = [*review_reports.summary(design.review), f"The chip: {', '.join(chip)}."]
    lines += [
        f"It was chosen after {counted(design.trials, 'short trial')} and "
        f"{counted(len(design.finalists), 'full training')}, with a chance of {percent(design.chance or 0)} to pass."
    ]
    if design.spoken:
        lines += ["Synthesisers spoke its training words, so only a review on real recordings can prove it."]
    return [*lines, f"Wrote {out / outputs.SPEC}, {out / outputs.ROM} and {out / outputs.REVIEW}."]


def _value(value: Any) -> str:
    if isinstance(value, tuple | list):
        return f"{len(value)} values" if len(value) > _MOST_ITEMS else ", ".join(map(as_text, value))
    return f"{value:g}" if isinstance(value, float) and value < 1 else as_text(value)


def _why(reason: Reason, goal: str) -> str:
    if reason.how != "searched":
        return reason.why
    if reason.leaner is None:
        return f"{reason.why} The leanest value was enough."
    text = f"{reason.why} A change to {_value(reason.leaner)} would save"
    if not reason.leaner_saves or reason.leaner_saves < 0:
        return f"{text} nothing."
    text += f" {GOALS[goal].show(reason.leaner_saves)}"
    if reason.leaner_loses is None:
        return f"{text}; no trial was that lean."
    way = "lost" if reason.leaner_loses > 0 else "gained"
    return f"{text}; such trials {way} {100 * abs(reason.leaner_loses):.1f} points of accuracy."


def _keys(design: Design) -> list[Table]:
    rows = [(one.key, _value(one.value), _value(one.start), one.how) for one in design.keys]
    columns = {"key": "", "value": "", "at the start": "", "how": ""}
    explained = [(*row, _why(one, design.minimised)) for row, one in zip(rows, design.keys, strict=True)]
    note = "The points compare the means of the short trials, which differ in other keys too. Under one point is noise."
    return [
        Table("Keys", columns, rows, on_page=False, as_csv=False),
        Table("Why each key has its value", columns | {"why": ""}, explained, note, in_terminal=False),
    ]


def _requirements(design: Design) -> Table:
    rows = []
    for one in design.requirements:
        show = QUANTITIES[one.key].show
        looser = None if one.looser is None else show(one.looser)
        saves = None if one.saves is None else GOALS[design.minimised].show(one.saves)
        rows.append((one.name, show(one.limit), show(one.value), one.binds, looser, saves))
    columns = {"requirement": "", **dict.fromkeys(("limit", "in the search", "binds", "cheaper chip", "saves"), NUMBER)}
    note = (
        "A requirement binds if it alone rules out a cheaper chip. The last columns give that chip's figure, and what "
        "it would save. Counted figures are estimates from the set-aside recordings, and need a margin besides."
    )
    return Table("What each requirement costs", columns, rows, note)


def _front(design: Design) -> Plot:
    label, factor = _AXES[design.minimised]
    short = [trial for trial in design.all_trials if not trial.error]
    life = "battery_years" if "battery_years" in short[0].figures else "useful_years"
    panels = {"accuracy": ("commands right, %", 100), life: (f"{life.removesuffix('_years')} life, years", 1)}
    groups: list[tuple[str, list[Trial], dict[str, Any]]] = [
        ("short trials", short, {"color": "silver"}),
        ("on the front", design.front, {"color": "C0"}),
        ("trained in full", [trial for trial in design.finalists if not trial.error], {"color": "C1", "marker": "s"}),
        ("chosen", [design.chosen] if design.chosen else [], {"color": "C3", "marker": "*", "s": 220}),
    ]

    def draw(figure: Figure) -> None:
        for axes, (name, (title, scale)) in zip(figure.subplots(1, 2), panels.items(), strict=True):
            for group, trials, style in (one for one in groups if one[1]):
                costs = [factor * trial.figures[design.minimised] for trial in trials]
                axes.scatter(costs, [scale * trial.figures[name] for trial in trials], label=group, **style)
            axes.set(xlabel=label, ylabel=title)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=len(groups))

    note = (
        "These figures are of the set-aside recordings, with each chip's own best threshold. A trial is on the front "
        "if no cheaper one was as likely to meet all the requirements. Short training makes every chip look worse."
    )
    return Plot("The front", draw, note=note)


def _trials(design: Design) -> Table:
    trials = [trial for trial in (*design.finalists, *design.all_trials) if not trial.error]
    figures, keys = list(trials[0].figures), list(trials[0].choices)
    rows = [
        (one.full, one.chance, *(one.figures[name] for name in figures), *(_value(one.choices[key]) for key in keys))
        for one in trials
    ]
    columns = {"trained in full": "", "chance": PERCENT} | dict.fromkeys(figures, NUMBER) | dict.fromkeys(keys, "")
    return Table("Trials", columns, rows, in_terminal=False, on_page=False)


def _as_json(trial: Trial) -> dict[str, Any]:
    return {"settings": trial.choices | trial.memories, "chance": trial.chance, "error": trial.error, **trial.figures}


def design_report(design: Design, file: Path, out: Path) -> Report:
    parts: list[Part] = []
    if design.review:
        parts += [review_reports.requirements_table(design.review), _requirements(design), *_keys(design)]
    if design.front:
        parts = [_front(design), *parts, _trials(design)]
    if design.obstacles:
        rows = [(one.name, one.limit, one.nearest) for one in design.obstacles]
        parts += [Table("In the way", {"requirement": "", "limit": NUMBER, "nearest": NUMBER}, rows, in_terminal=False)]
    data = fields_of(design, "all_trials", "chosen", "rom", "review") | {
        "front": list(map(_as_json, design.front)),
        "finalists": list(map(_as_json, design.finalists)),
        "review": design.review and fields_of(design.review, "brief", "rom", "conditions", "limits", "spec"),
    }
    return Report("Design", _summary(design, out), parts, data, [f"The brief: {file}"])
