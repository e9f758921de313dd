"""Which states, transitions, saturations and variants a suite reaches."""

from itertools import pairwise
from typing import get_args

import numpy as np

from chipsim.chip import sequencer
from chipsim.data import levels
from chipsim.spec.model import Spec
from chipsim.studies.golden.record import Run

_VARIANTS = (
    "vq.method",
    "vq.distance",
    "endpoint.version",
    "downsampler.method",
    "scf.model",
    "envelope.filter",
    "store.law",
)
_ENDPOINT_TRANSITIONS = (
    "listen→record", "record→listen", "record→pause", "record→done", "record→full",
    "pause→listen", "pause→record", "pause→done", "pause→full",
)  # fmt: skip
_SEQUENCER_TRANSITIONS = (
    "listen→record", "record→listen", "record→pass",
    "record→trim", "trim→pass", "pass→search", "search→decide", "decide→listen",
)  # fmt: skip


def goals() -> dict[str, tuple[str, ...]]:
    choices = {}
    for name in _VARIANTS:
        section, _, key = name.partition(".")
        choices[name] = get_args(type(getattr(Spec(), section)).model_fields[key].annotation)
    return {
        "sequencer states": sequencer.STATES,
        "sequencer transitions": _SEQUENCER_TRANSITIONS,
        "endpoint states": levels.STATES,
        "endpoint transitions": _ENDPOINT_TRANSITIONS,
        "saturations": ("agc", "store", "boost", "compressor", "vq_memory", "projection", "vq"),
        "corners": ("no word", "one frame", "speech while deaf", "tie", "rejection"),
        **choices,
    }


def reached(run: Run, spec: Spec) -> dict[str, set[str]]:
    found = {name: {spec.flat()[name]} for name in _VARIANTS}
    for machine, signal, names in (
        ("sequencer", "clock.state", sequencer.STATES),
        ("endpoint", "endpoint.state", levels.STATES),
    ):
        states = [names[code] for code in np.append(0, run.vectors[signal][1])]
        found[f"{machine} states"] = set(states)
        found[f"{machine} transitions"] = {f"{before}→{after}" for before, after in pairwise(states)}
    saturations = {block for word in run.words for block, count in word.saturations.items() if count}
    found["saturations"] = saturations | ({"agc"} if run.clipped_samples else set())
    scores = [list(word.scores.values()) for word in run.words]
    corners = {
        "no word": not run.words,
        "one frame": 1 in run.vectors["endpoint.length"][1],
        "speech while deaf": any(word.lost_s for word in run.words),
        "tie": any(each.count(min(each)) > 1 for each in scores),
        "rejection": any(word.word is None for word in run.words),
    }
    found["corners"] = {corner for corner, happened in corners.items() if happened}
    return found
