"""Plot one word's way through the chip."""

from functools import partial
from typing import Any

import numpy as np

from chipsim.numeric.arrays import Array, Floats
from chipsim.reports.model import Plot, Sounds
from chipsim.reports.plots import Figure
from chipsim.rom.rom import Rom
from chipsim.signals import states as sequencer
from chipsim.signals.recording import Word
from chipsim.signals.trace import Trace
from chipsim.spec.model import Spec
from chipsim.studies.explain import WordPath, rival_gains

_BEFORE_S, _AFTER_S = 0.3, 0.2
_MOST_BARS = 20


def word_parts(path: WordPath, rom: Rom, expected: str | None = None, brief: bool = False) -> list[Plot | Sounds]:
    """Return the plots and sounds of a word's path. `brief` keeps only those that explain a mistake."""
    trace, word, spec = path.trace, path.word, rom.spec
    note = "Grey is what was recorded, and blue is the part that the passes heard."
    parts: list[Plot | Sounds] = [Plot("Waveform and endpoints", partial(_draw_listening, path), 4.4, note)]
    start_s, end_s = _window_s(path)
    sounds = {"the file": _between(trace, "input.audio", start_s, end_s)[1]}
    if word:
        sounds["what the chip stored"] = _between(
            trace, "store.out", min(word.start_s, path.recorded_s[-1][0]), np.inf
        )[1]
    if sounds := {label: 0.7 * one / np.abs(one).max() for label, one in sounds.items() if one.any()}:
        parts += [Sounds("Listen", sounds, spec.clock.sample_hz, "Each sound is brought to the same peak.")]
    if word and not brief:
        parts += [Plot("Band envelopes and VQ memory", partial(draw_features, trace, word, spec))]
        parts += [Plot("Scores", partial(_draw_scores, word, expected), 2.8, "The least score wins.")]
    if word and expected and spec.classes(len(rom.words)) > 1:
        parts += [Plot("Where the rival gained", partial(_draw_gains, path, rom, expected), 2.4)]
    if word and not brief:
        parts += [Plot("The sequencer", partial(_draw_timeline, trace, word), 2.6)]
    return parts


def _window_s(path: WordPath) -> tuple[float, float]:
    """Return the stretch of time that the plots show."""
    if path.word is None:
        return 0, np.inf
    began_s, closed_s = path.recorded_s[-1]
    return min(began_s, path.word.start_s) - _BEFORE_S, closed_s + _AFTER_S


def _between(trace: Trace, name: str, start_s: float, end_s: float) -> tuple[Floats, Array]:
    """Return a signal's times and values within a stretch of time."""
    cycles, values = trace[name]
    times_s = cycles / trace.master_hz
    inside = (times_s >= start_s) & (times_s <= end_s)
    return times_s[inside], values[inside]


def _draw_listening(path: WordPath, figure: Figure) -> None:
    (start_s, end_s), word = _window_s(path), path.word
    times_s, gains = _between(path.trace, "agc.gain", start_s, end_s)
    moves = len(gains) > 0 and np.ptp(gains) > 0
    heights = [1.3, 0.8, 2] if moves else [1.3, 2]
    waves, *gain, level = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    for name, label in (("wbf.out", "at the store"), ("input.audio", "file")):
        waves.plot(*_between(path.trace, name, start_s, end_s), label=label, linewidth=0.5, rasterized=True)
    waves.set(ylabel="amplitude")
    for axes in gain:
        axes.plot(times_s, 20 * np.log10(gains))
        axes.set(ylabel="AGC gain, dB")
    shown = (path.times_s >= start_s) & (path.times_s <= end_s)
    for name, levels_db in path.levels_db.items():
        style: dict[str, Any] = {"color": "black"} if name == "envelope" else {"linestyle": "--", "linewidth": 1}
        level.step(path.times_s[shown], levels_db[shown], where="post", label=name, **style)
    level.set(xlabel="time, s", ylabel="dB over reference")
    for axes in (waves, level):
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
        for span in (span for span in path.recorded_s if span[1] > start_s):
            axes.axvspan(*span, color="grey", alpha=0.12, linewidth=0)
        if word:
            axes.axvspan(word.start_s, word.end_s, color="tab:blue", alpha=0.12, linewidth=0)


def draw_features(trace: Trace, word: Word, spec: Spec, figure: Figure) -> None:
    envelopes = _between(trace, "envelope.band", word.end_s, np.inf)[1].reshape(spec.bands, -1)
    levels_db = 20 * np.log10(np.maximum(envelopes, 1e-5))
    codes = _between(trace, "vq_memory.code", word.end_s, np.inf)[1].reshape(spec.bands, -1)
    panels = (
        (
            levels_db,
            "dB of the rail",
            "time, s",
            (word.start_s, word.start_s + len(levels_db.T) / spec.clock.frame_hz),
        ),
        (codes, "code", "frame of the VQ memory", (-0.5, len(codes.T) - 0.5)),
    )
    for axes, (values, unit, across, span) in zip(figure.subplots(1, 2), panels, strict=True):
        picture = axes.imshow(
            values, origin="lower", aspect="auto", extent=(*span, 0.5, spec.bands + 0.5), cmap="magma"
        )
        axes.set(xlabel=across, ylabel="band")
        axes.grid(False)
        figure.colorbar(picture, label=unit)


def _draw_gains(path: WordPath, rom: Rom, expected: str, figure: Figure) -> None:
    (rival, times_s, gained), axes = rival_gains(path, rom, expected), figure.subplots()
    width_s = 0.85 * np.ptp(times_s) / max(1, len(times_s) - 1) or 0.1
    for side, colour, name in ((gained > 0, "tab:red", rival), (gained <= 0, "tab:green", expected)):
        if side.any():
            axes.bar(times_s[side], gained[side], width_s, color=colour, label=f"nearer to {name}")
    axes.set(xlabel="time, s", ylabel="score gained")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def _draw_scores(word: Word, expected: str | None, figure: Figure) -> None:
    """Draw each word's score. Only a word that is known to be right is green."""
    scores = [(score, name) for name, score in word.scores.items()]
    scores = sorted(scores, key=lambda bar: (bar[1] != expected, bar[0]))[:_MOST_BARS]
    scores = sorted(scores + ([] if word.garbage_score is None else [(word.garbage_score, "(garbage)")]))
    colours = {word.word: "tab:blue" if expected is None else "tab:red", expected: "tab:green"}
    axes, (heights, names) = figure.subplots(), zip(*scores, strict=True)
    axes.bar(range(len(names)), heights, color=[colours.get(name, "silver") for name in names], tick_label=names)
    axes.ticklabel_format(axis="y", style="plain")
    axes.set(ylabel="score")


def _draw_timeline(trace: Trace, word: Word, figure: Figure) -> None:
    axes = figure.subplots()
    cycles, states = trace["clock.state"]
    since = np.flatnonzero(states == sequencer.RECORD)[-1]
    cycles, states = cycles[since:], states[since:-1].tolist()
    labels = [
        f"{sequencer.STATES[state]}: {count:,} cycles" for state, count in zip(states, np.diff(cycles), strict=True)
    ]
    colours, times_s = [f"C{state}" for state in states], cycles / trace.master_hz
    axes.barh(labels, np.diff(times_s), left=times_s[:-1], color=colours, edgecolor=colours)
    starts_s, row = _between(trace, "clock.band", word.end_s, np.inf)[0], states.index(sequencer.PASS)
    axes.vlines(starts_s, row - 0.4, row + 0.4, color="white", linewidth=0.8)
    axes.set(xlabel="time, s", xlim=(times_s[0], times_s[-1] + 0.02 * np.ptp(times_s)))
    axes.invert_yaxis()
