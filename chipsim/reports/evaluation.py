"""The report of `chipsim eval`."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from chipsim.reports.files import fields_of
from chipsim.reports.model import COUNT, PERCENT, Part, Plot, Report, Table, counted, percent, with_interval
from chipsim.reports.plots import Figure
from chipsim.reports.settings import on_synthetic_speech
from chipsim.studies.accuracy.evaluate import Evaluation
from chipsim.studies.accuracy.rejection import Rejection

_MOST_COLUMNS = 40


def evaluation_report(result: Evaluation, settings: list[str], causes: Sequence[Part] = ()) -> Report:
    """Put the report together. On the page, `causes` takes the place of the plain list of mistakes."""
    words = list(result.no_word_by_word)
    rows = []
    for word, decided in result.confusion.items():
        files = sum(decided.values()) + result.no_word_by_word[word]
        rows.append([word, *decided.values(), result.no_word_by_word[word], decided[word] / files])
    # The spaces keep these headings apart from any word of the user's.
    columns = {"spoken ": "", **dict.fromkeys(words, COUNT), "(none) ": COUNT, "accuracy ": PERCENT}
    note = "Rows are the word spoken; columns, the word decided."
    parts: list[Part] = [Table("Confusion", columns, rows, note, len(words) <= _MOST_COLUMNS)]
    if len(words) <= _MOST_COLUMNS:
        parts += [Plot("Share of each word's files", partial(_draw_confusion, rows, words), 4.6)]

    summary = [
        f"Accuracy: {with_interval(result.accuracy, result.interval)}, {result.correct:,} of {result.files:,} files.",
        *on_synthetic_speech(result.synthetic_files),
    ]
    if result.no_word:
        summary += [
            f"No word in {counted(result.no_word, 'file')}, counted as errors; of these {result.rejected} "
            f"were rejected and {len(result.unreadable)} could not be read."
        ]
    if result.reference_accuracy is not None and result.agreement is not None:
        summary += [
            f"Float reference: {percent(result.reference_accuracy)}; "
            f"the chip decides as it does on {percent(result.agreement)} of the files."
        ]
    if rejection := result.rejection:
        rejected = with_interval(rejection.false_reject_rate, rejection.false_reject_interval)
        accepted = with_interval(rejection.false_accept_rate, rejection.false_accept_interval)
        summary += [
            f"False rejects at the ROM's thresholds: {rejected}.",
            f"False accepts: {accepted} of {counted(rejection.other_files, 'other word')}.",
        ]
        parts += [
            _tradeoff_table(rejection),
            Plot("False accepts against false rejects", partial(_draw_tradeoff, rejection)),
        ]
    summary += [f"Saturations: {', '.join(f'{block} {count:,}' for block, count in result.saturations.items())}."]
    mistakes = [(mistake.file, mistake.word, mistake.decided) for mistake in result.mistakes]
    parts += [
        Table("Mistakes", {"file": "", "spoken": "", "decided": ""}, mistakes, in_terminal=False, on_page=not causes),
        *causes,
    ]
    data = {name: value for name, value in fields_of(result, "mistaken", "measurement").items() if value is not None}
    return Report("Accuracy", summary, parts, data, settings)


def _tradeoff_table(rejection: Rejection) -> Table:
    rows = []
    for key, curve in (
        ("decision.min_margin", rejection.by_margin),
        ("decision.max_score", rejection.by_score),
    ):
        for most in (0.01, 0.05, 0.1, 0.2):
            if within := [point for point in curve if point.false_reject_rate <= most]:
                rows.append((key, within[-1].threshold, within[-1].false_reject_rate, within[-1].false_accept_rate))
    columns = {"key": "", "value": "d", "false rejects": PERCENT, "false accepts": PERCENT}
    return Table("Rejection", columns, rows, "Each threshold alone, on each file's first decision.")


def _draw_confusion(rows: list[list[object]], words: list[str], figure: Figure) -> None:
    counts = np.array([row[1:-1] for row in rows], float)
    axes = figure.subplots()
    shares = axes.imshow(
        100 * counts / counts.sum(axis=1, keepdims=True), cmap="Blues", vmin=0, vmax=100, aspect="auto"
    )
    axes.set_xticks(range(len(words) + 1), [*words, "(none)"], rotation=45, ha="right")
    axes.set_yticks(range(len(rows)), [str(row[0]) for row in rows])
    axes.set(xlabel="decided", ylabel="spoken")
    axes.grid(False)
    figure.colorbar(shares, label="%")


def _draw_tradeoff(rejection: Rejection, figure: Figure) -> None:
    axes = figure.subplots()
    for label, curve in (("by margin", rejection.by_margin), ("by score", rejection.by_score)):
        axes.plot(
            [100 * p.false_reject_rate for p in curve],
            [100 * p.false_accept_rate for p in curve],
            label=label,
        )
    at_rom = 100 * rejection.false_reject_rate, 100 * rejection.false_accept_rate
    axes.plot(*at_rom, "ko", label="the ROM's thresholds", clip_on=False)
    axes.set(xlabel="false rejects, %", ylabel="false accepts, %", xlim=(0, 100), ylim=(0, 100))
    axes.legend()
