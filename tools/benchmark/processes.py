"""Start-up, and how time and memory grow, measured on whole processes."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from chipsim.batch.clips import clips_of
from tools.benchmark.corpus import RATE_HZ, corpus, enlarged, scratch
from tools.benchmark.timing import Row
from tools.corpora import ROOT

MOST_MB = 400
# A process starts with its parent's peak memory as its own, so a small one stands between.
_MEASURE = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True);"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
    "print(used.ru_maxrss, used.ru_utime + used.ru_stime)"
)


class Ran(NamedTuple):
    seconds: float
    peak_mb: float
    out: str
    cpu_s: float


def command(*arguments: object, rounds: int = 1, folder: Path = ROOT, **environment: str) -> Ran:
    """The fastest round, of the chipsim in `folder`."""
    results, environment = [], {"PYTHONDONTWRITEBYTECODE": ""} | environment  # an installed package has its bytecode
    for _ in range(rounds):
        line = [sys.executable, "-S", "-c", _MEASURE, sys.executable, "-m", "chipsim", *map(str, arguments)]
        start = time.perf_counter()
        done = subprocess.run(
            line, capture_output=True, text=True, cwd=folder, env=os.environ | environment, check=False
        )
        if done.returncode:
            raise SystemExit(done.stderr)
        seconds, (out, _, used) = time.perf_counter() - start, done.stdout.rstrip().rpartition("\n")
        peak, cpu_s = map(float, used.split())
        results.append(Ran(seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024), out, cpu_s))
    return min(results)


def start_up() -> Iterator[Row]:
    word = clips_of(corpus("test"), "test")[0].source
    yield Row("`--help`", command("--help", rounds=5)[0], "s", at_most=0.4)
    yield Row(
        "the first `run`, which compiles",
        command("run", word, NUMBA_CACHE_DIR=str(scratch() / "new"))[0],
        "s",
        at_most=20,
    )


def _growth(work: str, small: Ran, large: Ran) -> Iterator[Row]:
    yield Row(f"{work}: time", large[0] / small[0], "× a tenth of it", at_most=11, detail=f"{large[0]:.1f} s")
    yield Row(f"{work}: memory", large[1], "MB", at_most=MOST_MB, detail=f"a tenth of it: {small[1]:.0f} MB")


def _long_audio(minutes: int) -> Path:
    """A word every 3 s."""
    path, clips = scratch() / f"{minutes}.wav", clips_of(corpus("test"), "test")
    with soundfile.SoundFile(path, "w", RATE_HZ, 1) as file:
        for slot in range(20 * minutes):
            word = clips[slot % len(clips)].whole(RATE_HZ)
            file.write(np.pad(word, (0, 3 * RATE_HZ - len(word))))
    return path


def scale() -> Iterator[Row]:
    hour = [command("run", _long_audio(minutes), "--rom", "enhanced", "--json", rounds=2) for minutes in (6, 60)]
    yield from _growth("`run` on an hour of audio", *hour)
    corpora = [command("eval", enlarged("train", times), "--json", rounds=2 if times == 1 else 1) for times in (1, 10)]
    yield from _growth("`eval` of ten times the corpus", *corpora)
    lots = [command("yield", corpus("test"), "--dies", dies, "--effect-dies", 0) for dies in (15, 150)]
    yield from _growth("`yield` of 150 dies", *lots)
