"""The report of `chipsim room`."""

import dataclasses
from collections.abc import Sequence
from functools import partial

import numpy as np

from chipsim.formats.settings.day_file import Scene
from chipsim.reports.files import fields_of
from chipsim.reports.model import COUNT, NUMBER, PERCENT, Plot, Report, Table, counted, span, with_interval, with_prefix
from chipsim.reports.plots import Figure
from chipsim.reports.settings import on_synthetic_speech
from chipsim.studies.room.results import Figures, Room, SceneFigures
from chipsim.studies.verdicts.quantities import duration, percent, rate

_MOST_WAKES, _MOST_LABELS = 200, 12


def described(scene: Scene) -> str:
    """Describe a scene's sound in a few clauses."""
    level = f"{scene.background_dbfs:g} dBFS"
    if scene.level_dbfs is None:
        level += " (assumed)"
    parts = [f"{', '.join(map(str, scene.background))} at {level}" if scene.background else "silence"]
    above = "above it" if scene.background else f"above {level}"
    parts += ["commands at their own level" if scene.snr_db is None else f"commands {scene.snr_db:g} dB {above}"]
    if scene.echoes:
        parts += [f"with the echoes of {scene.echoes}"]
    if scene.push_to_talk:
        parts += ["push-to-talk"]
    return "; ".join(parts)


def _summary(room: Room) -> list[str]:
    is_day = len(room.scenes) > 1
    lines = [
        f"Right: {with_interval(room.accuracy, room.interval)} of {counted(room.files, 'command')}; "
        f"wrong: {with_interval(room.wrong, room.wrong_interval)}; missed: {percent(room.missed)}.",
        *on_synthetic_speech(room.synthetic_files),
    ]
    if room.background_hours:
        low, high = room.false_accepts_interval
        lines += [
            f"False accepts: {room.false_accepts_per_hour:,.1f} an hour{' over the day' if is_day else ''} "
            f"(95 % interval: {low:,.1f} to {high:,.1f}), from {60 * room.background_hours:,.1f} minutes of background."
        ]
    else:
        lines += ["False accepts were not measured: the chip heard no background between the commands."]
    if room.other_words_accepted is not None:
        lines += [f"Other words accepted: {with_interval(room.other_words_accepted, room.other_words_interval)}."]
    life = "nothing is written"
    if room.useful_life_years is not None:
        memories = ", ".join(f"{memory} {duration(years)}" for memory, years in room.memory_useful_life_years.items())
        life = f"{with_interval(room.useful_life_years, room.useful_life_interval, duration)}; by memory: {memories}"
    days = "such days" if is_day else "this scene all day"
    return [
        *lines,
        f"Useful life, with {days} and {room.commands_per_day:g} commands a day: {life}.",
        f"The chip records {room.recording_share:.2%} of the time, is deaf for {room.deaf_share:.2%}, and makes "
        f"{sum(room.writes_per_hour.values()):,.0f} WRITEs an hour.".replace("%", " %"),
    ]


def scenes_and_day(room: Room) -> Table:
    """Set each scene's accuracy and false accepts beside the day's, which many quiet hours make look better."""

    def row(name: str, hours: float, figures: Figures) -> tuple[object, ...]:
        right = f"{percent(figures.accuracy)} ({span(figures.interval)})"
        accepts = f"{rate(figures.false_accepts_per_hour)} ({span(figures.false_accepts_interval, rate)})"
        return name, hours, right, figures.wrong, accepts if figures.background_hours else "no background"

    columns = {"scene": "", "hours": NUMBER, "right": NUMBER, "wrong": PERCENT, "false accepts an hour": NUMBER}
    rows = [row(scene.name, scene.hours, scene) for scene in room.scenes]
    rows += [row("the day's mean", sum(scene.hours for scene in room.scenes), room)]
    note = "In brackets is the 95 % interval."
    return Table("Scene by scene", columns, rows if len(room.scenes) > 1 else [], note, as_csv=False)


def scenes_table(room: Room) -> Table:
    columns = {"scene": "", "hours": NUMBER, "right": PERCENT, "wrong": PERCENT, "missed": PERCENT}
    columns |= {"false/h": ",.1f", "recording": ".2%", "deaf": ".2%", "WRITEs/h": COUNT}
    rows = [
        (
            s.name, s.hours, s.accuracy, s.wrong, s.missed, s.false_accepts_per_hour,
            s.recording_share, s.deaf_share, sum(s.writes_per_hour.values()),
        )
        for s in room.scenes
    ]  # fmt: skip
    labels = {"false/h": "false accepts an hour", "WRITEs/h": "WRITEs an hour"}
    return Table("Scenes", columns, rows, in_terminal=False, on_page=len(rows) > 1, labels=labels)


def confusion_table(room: Room) -> Table:
    words = list(next(iter(room.confusion.values())))
    # The spaces keep these headings apart from any word of the user's.
    columns = {"spoken ": "", **dict.fromkeys(words, ".0%"), "(none) ": ".0%"}
    rows = [
        [spoken, *(share or None for share in decided.values()), round(1 - sum(decided.values()), 9) or None]
        for spoken, decided in room.confusion.items()
    ]
    note = "Each row is a word that was spoken, and shows what share of its files were decided as each word."
    return Table("Confusion", columns, rows, note, in_terminal=False)


def room_plots(room: Room) -> list[Plot]:
    """Plot the scenes in which the background woke the chip."""
    woken = [scene for scene in room.scenes if scene.wakes]
    if not woken:
        return []
    note = "As decision.min_margin rises, false accepts fall and misses grow. A dot is the ROM's own threshold."
    return [Plot("Misses against false accepts", partial(_draw_tradeoff, woken), note=note)] + [
        Plot(
            f"What woke the chip: {scene.name}" if len(room.scenes) > 1 else "What woke the chip",
            partial(_draw_wakes, scene, room.min_margin),
            2.8,
            "Each mark is a recording of the background alone. Grey lines part the files.",
        )
        for scene in woken
    ]


def room_report(room: Room, settings: list[str]) -> Report:
    accepts = [(s.name, w.file, w.file_s, w.word, w.margin) for s in room.scenes for w in s.wakes if w.word is not None]
    columns = {"scene": "", "file": "", "at, s": ",.1f", "taken for": "", "margin": COUNT}
    curve = {"decision.min_margin": "d", "right": PERCENT, "missed": PERCENT, "false accepts an hour": ",.1f"}
    parts: list[Table | Plot] = [
        scenes_and_day(room),
        scenes_table(room),
        confusion_table(room),
        *room_plots(room),
        Table(
            "Thresholds", curve, [dataclasses.astuple(point) for point in room.curve], in_terminal=False, on_page=False
        ),
    ]
    if accepts:
        parts += [Table("False accepts", columns, accepts, in_terminal=False, on_page=len(accepts) <= _MOST_WAKES)]
    scenes = [
        fields_of(scene, "use", "scene", "wakes", "curve", "measurements") | scene.scene.model_dump(mode="json")
        for scene in room.scenes
    ]
    settings = settings + [f"{scene.name.capitalize()}: {described(scene.scene)}" for scene in room.scenes]
    summary = _summary(room) + (settings[-1:] if len(room.scenes) == 1 else [])
    if clipped := sum(scene.clipped_samples for scene in room.scenes):
        summary += [f"The input clipped in {counted(clipped, 'sample')}."]
    return Report(
        "Room", summary, parts, fields_of(room, "use", "measurements", "backgrounds") | {"scenes": scenes}, settings
    )


def _draw_tradeoff(scenes: Sequence[SceneFigures], figure: Figure) -> None:
    axes = figure.subplots()
    for scene in scenes:
        rates, missed = np.transpose([(point.false_accepts_per_hour, 100 * point.missed) for point in scene.curve])
        (line,) = axes.plot(rates, missed, label=scene.name)
        axes.plot(scene.false_accepts_per_hour, 100 * scene.missed, "o", color=line.get_color(), clip_on=False)
    axes.set_xscale("symlog", linthresh=1)
    axes.xaxis.set_major_formatter("{x:,g}")
    top = min(100, max(40, *(30 + 150 * scene.missed for scene in scenes)))
    # Only the decades that the curves cross, or they would huddle in a corner.
    seen = [point.false_accepts_per_hour for scene in scenes for point in scene.curve if 100 * point.missed <= top]
    left = min(seen, default=0) / 10
    axes.set(xlabel="false accepts an hour", ylabel="commands missed, %", xlim=(left, None), ylim=(0, top))
    if len(scenes) > 1:
        axes.legend()


def _draw_wakes(scene: SceneFigures, min_margin: int, figure: Figure) -> None:
    axes = figure.subplots()
    starts_s = {wake.file: wake.time_s - wake.file_s for wake in scene.wakes}
    for start_s in starts_s.values() if len(starts_s) <= 2 * _MOST_LABELS else ():
        axes.axvline(start_s / 60, color="silver", linewidth=0.6)
    rejected, accepted = ([wake for wake in scene.wakes if (wake.word is None) == none] for none in (True, False))
    for wakes, colour, label in ((rejected, "tab:blue", "rejected"), (accepted, "tab:red", "taken for a command")):
        margins = [min(wake.margin, 2**48) for wake in wakes]
        if wakes:
            axes.plot([w.time_s / 60 for w in wakes], margins, ".", color=colour, label=label, rasterized=True)
    for wake in accepted if len(accepted) <= _MOST_LABELS else ():
        axes.annotate(f" {wake.word}", (wake.time_s / 60, min(wake.margin, 2**48)), fontsize=8, color="tab:red")
    axes.axhline(min_margin, color="black", linestyle="--", linewidth=0.8, label="threshold")
    axes.set(xlabel="time, minutes", ylabel="margin", xlim=(0, 60 * scene.background_hours))
    axes.yaxis.set_major_formatter(lambda margin, _: with_prefix(margin, ""))
    axes.grid(False)
    figure.legend(loc="outside upper right", ncols=3)
