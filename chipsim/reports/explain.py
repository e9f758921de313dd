"""Explain a decision in words, and sort the mistakes of a corpus by their causes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from chipsim.batch.clips import Clip
from chipsim.formats.audio.audio_file import AudioOptions
from chipsim.reports.model import COUNT, PERCENT, Part, Plot, Sounds, Table, counted, percent
from chipsim.reports.word_path import word_parts
from chipsim.rom.datapath import Datapath
from chipsim.rom.rom import Rom
from chipsim.signals.die import Die
from chipsim.spec.model import Spec
from chipsim.studies.explain import CAUSES, Diagnosis, WordPath, diagnose, path_of, rival_gains
from chipsim.studies.run import FileRun

OPENED = 3  # of the worst mistakes


def _not_found(path: WordPath, spec: Spec) -> list[str]:
    """Say why the endpoint logic found no word."""
    if not len(path.times_s):
        return ["The file holds no whole frame."]
    level, start = path.levels_db["envelope"], path.levels_db["start"]
    if not path.recorded_s:
        at = int((level - start).argmax())
        return [
            f"The envelope never reached the start threshold: at best {level[at]:.1f} dB "
            f"against {start[at]:.1f} dB, at {path.times_s[at]:.2f} s."
        ]
    at = int(level.argmax())
    first_s, last_s = min(path.recorded_s, key=lambda span: abs(np.clip(path.times_s[at], *span) - path.times_s[at]))
    why = "too short or too steady"
    if "least peak" in path.levels_db and level[at] < path.levels_db["least peak"][at]:
        why = f"under the {path.levels_db['least peak'][at]:.1f} dB needed"
    if spec.frames_in(last_s - first_s) >= spec.recording_frames:
        why = "too long"
    return [
        f"{counted(len(path.recorded_s), 'recording')} began and "
        f"{'was' if len(path.recorded_s) == 1 else 'were'} dropped. "
        f"The loudest, from {first_s:.2f} to {last_s:.2f} s, "
        f"peaked at {level[at]:.1f} dB and was {why} for a word."
    ]


def explanation(found: Diagnosis, path: WordPath, rom: Rom) -> list[str]:
    """Say in a few sentences what the chip did with a file, and where its rival gained."""
    word, expected = found.word, found.clip.word
    if word is None:
        return [f"Expected '{expected}', and the chip found no word.", *_not_found(path, rom.spec)]
    heard = "rejected what it heard" if word.word is None else f"heard '{word.word}'"
    lines = [
        f"Expected '{expected}', and the chip {heard}"
        + ("." if found.cause == "right" else f". Likely cause: {found.cause}.")
    ]
    (began_s, closed_s), at = path.recorded_s[-1], int(np.searchsorted(path.times_s, path.recorded_s[-1][0]))
    held = ", ".join(f"{name} {levels[at]:.1f} dB" for name, levels in path.levels_db.items() if name != "envelope")
    lines += [
        f"The chip woke at {began_s:.3f} s ({held}), "
        f"and the envelope peaked at {path.levels_db['envelope'][at:].max():.1f} dB."
    ]
    lines += [
        f"The chip replayed {word.start_s:.3f} to {word.end_s:.3f} s: "
        f"{max(0, word.start_s - began_s):.3f} s was trimmed before "
        f"and {closed_s - word.end_s:.3f} s after, and {percent(found.cut_share)} of the sound's energy was left out."
    ]
    if word.store_full:
        lines[-1] += " The store filled."
    saturated = ", ".join(f"{block} {count:,}" for block, count in word.saturations.items() if count) or "none"
    lines += [f"{percent(found.clipped_share)} of the word's samples clipped; saturations past the AGC: {saturated}."]
    rival, times_s, gained = rival_gains(path, rom, expected)
    if gained.any():
        width = max(1, len(gained) // 4)
        sums = np.convolve(gained, np.ones(width), "valid")
        best, step_s = int(sums.argmax()), (word.end_s - word.start_s) / len(gained)
        lead = f"{'beat' if found.behind > 0 else 'trailed'} '{expected}' by {abs(found.behind):,}"
        where = f"from {times_s[best] - step_s / 2:.3f} to {times_s[best + width - 1] + step_s / 2:.3f} s"
        name = rival if rival not in rom.words else f"'{rival}'"
        change = f"{'gained' if sums[best] >= 0 else 'still lost'} {abs(sums[best]):,.0f}"
        lines += [f"The nearest rival, {name}, {lead}. That rival did best {where}, where it {change}."]
    if word.word is None:
        limits = zip(("a score of at most", "a margin of at least"), rom.thresholds(), strict=True)
        asked = [
            f"{name} {limit:,}" for name, limit in limits if limit is not None and limit < Datapath(rom.spec).score.most
        ]
        lines += [f"To accept a word the chip asks for {' and '.join(asked) or 'a score below that of garbage'}."]
    return lines


def facts(found: Diagnosis, lines: list[str]) -> dict[str, Any]:
    """Return a file's entry under `explained` in the JSON."""
    decided = found.word and found.word.word
    return {
        "file": found.clip.name,
        "expected": found.clip.word,
        "decided": decided,
        "cause": found.cause,
        "why": lines,
    }


def mistakes_by_cause(found: Sequence[Diagnosis], rom: Rom, die: Die) -> list[Part]:
    """Tabulate the mistakes by cause, and plot the worst few, each of another cause where possible."""
    ordered = sorted(found, key=lambda one: (CAUSES.index(one.cause), -one.behind))
    counts = Counter(one.cause for one in ordered)
    shares = [(cause, count, count / len(found)) for cause, count in counts.most_common()]
    parts: list[Part] = [
        Table("Likely causes", {"cause": "", "files": COUNT, "share": PERCENT}, shares, in_terminal=False, as_csv=False)
    ]
    firsts = [next(one for one in ordered if one.cause == cause) for cause, _ in counts.most_common()]
    for one in list({id(one): one for one in [*firsts, *sorted(found, key=lambda one: -one.behind)]}.values())[:OPENED]:
        path = path_of(one.clip, one.word, rom, die)
        first, *others = word_parts(path, rom, one.clip.word, brief=True)
        parts += [
            replace(
                first, title=f"{one.cause.capitalize()}: {one.clip.name}", note=" ".join(explanation(one, path, rom))
            ),
            *others,
        ]
    rows = [
        (one.cause, one.clip.name, one.clip.word, one.word and one.word.word, one.word and one.behind)
        for one in ordered
    ]
    columns = {"likely cause": "", "file": "", "spoken": "", "decided": "", "behind by": COUNT}
    return [*parts, Table("Mistakes by cause", columns, rows, in_terminal=False, as_csv=False)]


def explain_runs(
    runs: Sequence[FileRun], rom: Rom, die: Die, audio: AudioOptions, expected: str | None, from_s: float
) -> tuple[list[Plot | Sounds], list[dict[str, Any]], str]:
    """Return a page's plots, each file's explanation if a word is expected, and a line that names the plotted word."""
    clips = [Clip(Path(run.file), expected or "", options=audio) for run in runs]
    if expected is None:
        later = (
            (clip, word) for clip, run in zip(clips, runs, strict=True) for word in run.words if word.end_s > from_s
        )
        clip, word = next(later, (clips[0], None))
        path, explained = path_of(clip, word, rom, die), list[dict[str, Any]]()
    else:
        found, explained = [diagnose(clip, rom, die, from_s) for clip in clips], []
        shown = min(found, key=lambda one: one.cause == "right")
        for one in found:
            its_path = path_of(one.clip, one.word, rom, die)
            explained.append(facts(one, explanation(one, its_path, rom)))
            if one is shown:
                clip, word, path = one.clip, one.word, its_path
    line = f"The plots show {clip.name}" + (f", from {word.start_s:.3f} s." if word else ".")
    return word_parts(path, rom, expected), explained, line
