"""The long studies against the second release, in CPU time. They need the corpora, and take about 100 minutes."""

import itertools
import json
from collections.abc import Iterator
from typing import Any

import chipsim
from tools.benchmark.corpus import corpus, enlarged, scratch
from tools.benchmark.processes import Ran, command
from tools.benchmark.release import released, same
from tools.benchmark.timing import Row, agree
from tools.corpora import CORPORA, ROOT

RELEASE = "f7876a9"
_LEAST_ON_TWO_CORES, _MOST_MB = 1.7, 1500


def _in_both(*arguments: object) -> tuple[Ran, Ran]:
    return command(*arguments, folder=released(RELEASE)), command(*arguments)


def _rows(work: str, least: float, old: Ran, new: Ran) -> Iterator[Row]:
    detail = f"{new.cpu_s:.0f} s, from {old.cpu_s:.0f} s"
    yield Row(f"{work}: CPU time", old.cpu_s / new.cpu_s, f"× {RELEASE}", least, detail=detail)
    yield Row(f"{work}: cores kept busy", new.cpu_s / new.seconds, "of 2", _LEAST_ON_TWO_CORES)
    yield Row(f"{work}: memory", new.peak_mb, "MB", at_most=_MOST_MB, detail=f"from {old.peak_mb:.0f} MB")


def _compiled(*arguments: object) -> None:
    """Run a small study with both versions first, so that neither is timed as it compiles."""
    _in_both("demo", "--spec", "enhanced", "--set", "training.examples=200", "--set", "training.steps=2", *arguments)


def _same_limit(old: dict[str, Any], new: dict[str, Any]) -> bool:
    """Return whether two results for one key agree, at every value that today's code tried.

    The release tried more values, so its curve has more points. The intervals are rounded, since their last bits
    differ: today's code uses the exact quantile for 95 %.
    """

    def rounded(rung: dict[str, Any]) -> dict[str, Any]:
        return rung | {"interval": [round(end, 12) for end in rung["interval"]]}

    measured, curve = {rung["value"]: rounded(rung) for rung in old["curve"]}, list(map(rounded, new["curve"]))
    return same(old | {"curve": [measured.get(rung["value"]) for rung in curve]}, new | {"curve": curve})


def limits() -> Iterator[Row]:
    _compiled("--set", "scf.model=circuit")
    old, new = _in_both("limits", corpus("test"), "--rom", "enhanced", "--json")
    pairs = zip(*(json.loads(ran.out)["limits"] for ran in (old, new)), strict=True)
    agree("limits", all(itertools.starmap(_same_limit, pairs)))
    yield from _rows("`limits` of `enhanced`", 3, old, new)


def review() -> Iterator[Row]:
    _compiled("--set", "scf.model=circuit")
    talk = f"[[scene]]\nhours = 4\nbackground = '{CORPORA / 'room/test/long-talk'}'\nsnr_db = 20"
    (scratch() / "day.toml").write_text(f"{talk}\n[[scene]]\nhours = 20\n")
    brief = f"rom = 'home'\ncorpus = '{corpus('test')}'\nday = 'day.toml'\nrun = []\nrequire.min_accuracy = 0.5\n"
    (scratch() / "review.toml").write_text(brief)
    old, new = _in_both("review", scratch() / "review.toml", "-o", scratch() / "review", "--json")
    figures = [json.loads(ran.out)["figures"] for ran in (old, new)]
    agree(
        "review", all(figures[0][name] == figures[1][name] for name in ("accuracy", "false_accepts_per_hour", "yield"))
    )
    yield from _rows("`review` of `home`, with a day of `long-talk` and 40 dies", 3, old, new)


def _coder_figures(ran: Ran) -> list[dict[str, Any]]:
    """Return the figures that must be the release's.

    Those of `pcm-8k` need not be, since the release's µ-law had other levels. The distortion is rounded, since its last
    bits depend on the order of the coders' sums.
    """
    result = json.loads(ran.out)
    rows = [row for row in (result["store"], *result["coders"]) if row["name"] != "pcm-8k"]
    return [row | {"spectral_distortion_db": round(row["spectral_distortion_db"] or 0, 9)} for row in rows]


def coders() -> Iterator[Row]:
    flags = "--only", "pcm-8k,hnm,acelp", "--spec", "enhanced", "--json"
    brief = "--set", "training.examples=0", "--set", "training.steps=2"
    _in_both("coders", corpus("test"), corpus("test"), *flags, *brief)  # compiles
    old, new = _in_both("coders", corpus("train"), corpus("test"), *flags)
    agree("coders", same(_coder_figures(old), _coder_figures(new)))
    yield from _rows("`coders` of three, for `enhanced`", 4, old, new)
    large = command("coders", enlarged("train", 3), corpus("test"), *flags)
    yield Row("the same, trained on three times the files: memory", large.peak_mb, "MB", at_most=_MOST_MB)


def train() -> Iterator[Row]:
    _compiled()
    runs, accuracies, rom = [], [], scratch() / "trained.rom"
    for folder in (released(RELEASE), ROOT):
        line = "train", corpus("train"), "--spec", "home", "--background", CORPORA / "room/train", "-o", rom
        runs.append(command(*line, folder=folder))
        accuracies.append(100 * chipsim.evaluate(rom, corpus("test")).accuracy)
    yield from _rows("`train --spec home` with backgrounds", 1.5, *runs)
    yield Row("the accuracy of that ROM", accuracies[1], "%", round(accuracies[0], 1) - 0.05)


def tenfold() -> Iterator[Row]:
    """Measure the studies on ten times the files. Dies and points are few, since those take only time."""
    known, unseen = enlarged("train", 10), enlarged("test", 10)
    (review_file := scratch() / "tenfold.toml").write_text(
        f"rom = 'home'\ncorpus = '{unseen}'\ndies = 1\nrun = []\nrequire.min_accuracy = 0.5\n"
    )
    for study, *arguments in (
        ("review", review_file, "-o", scratch() / "review"),
        ("limits", unseen, "--rom", "thesis"),
        ("room", unseen, "--rom", "home", "--background", CORPORA / "room/test/talk"),
        ("sweep", known, unseen, "--vary", "vq_memory.bits=6,8"),
        ("compare", known, unseen, "--only", "thesis,matrix,mfcc"),
        ("train", known, "--spec", "enhanced", "-o", scratch() / "trained.rom"),
    ):
        ran = command(study, *arguments)
        work, detail = f"`{study}` of ten times the files", f"{ran.seconds:.0f} s"
        yield Row(f"{work}: memory", ran.peak_mb, "MB", at_most=_MOST_MB)
        yield Row(f"{work}: cores kept busy", ran.cpu_s / ran.seconds, "of 2", _LEAST_ON_TWO_CORES, detail=detail)
