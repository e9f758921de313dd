"""The experiments of Rogers (1996), repeated on our corpora."""

from collections.abc import Sequence
from typing import Any

import chipsim
from tools.corpora import NAMES
from tools.pages import markdown
from tools.tables.common import Tables, points, splits

Rows = list[tuple[str, str]]  # a label, and the thesis's figure


def errors(vary: dict[str, Sequence[Any]], base: dict[str, Any] | None = None) -> list[list[str]]:
    """The error rate of each point of a sweep, on each corpus."""
    spec = chipsim.load_spec("thesis", base)
    sweeps = [chipsim.sweep(*splits(corpus), vary, spec).points for corpus in NAMES]
    return [[points(None if p.accuracy is None else 1 - p.accuracy) for p in row] for row in zip(*sweeps, strict=True)]


def table(heading: str, rows: Rows, measured: list[list[str]]) -> str:
    return markdown([heading, "thesis", *NAMES], [(*row, *ours) for row, ours in zip(rows, measured, strict=True)])


def tables() -> Tables:
    methods = ["spectral", "probability-tables", "time-components", "segmental", "overlapped"]
    two = {"vq.method": "time-components", "vq.time_components": 2}
    thresholds = [0.1, 0.2, 0.3, 0.4, 0.5, 0.7]
    by_method, by_threshold = errors({"vq.method": methods}), errors({"vq.peak_threshold": thresholds}, two)
    labels = [f"`{method}`" for method in methods]
    labels[2:3] = ["`time-components`, 1", "`time-components`, 2"]
    by_method.insert(3, by_threshold[thresholds.index(0.3)])
    rows = list(zip(labels, ["10.87", "9.24", "8.06", "7.52", "", "6.34"], strict=True))
    yield "methods", table("`vq.method`", rows, by_method)

    rows = [("v1", "1.6, 14.1"), ("v2", "1.9, 14.0"), ("v3", "1.8, 10.6")]
    measured = errors({"endpoint.version": ["v1", "v2", "v3"]}, {"vq.method": "spectral"})
    yield "endpoints", table("`endpoint.version`", rows, measured)

    rows = [("`thesis` as it is", ""), ("Appendix A's bank", ""), ("the Bark bank", "under 1 point better")]
    rows += [("linear downsampling", "under 1 point better"), ("80 frames", "within 0.5 point")]
    measured = errors({"scf.model": ["clocked", "appendix", "bark"]})
    measured += errors({"downsampler.method": ["linear"]}) + errors({"downsampler.frames": [80]})
    yield "front end", table("change", rows, measured)

    alphas = [0, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9]
    rows = [(f"{alpha:g}", {0: "10.87", 0.8: "9.24, the best"}.get(alpha, "")) for alpha in alphas]
    yield "alpha", table("`vq.alpha`", rows, errors({"vq.alpha": alphas}, {"vq.method": "probability-tables"}))

    rows = [(f"{threshold:g}", "7.52, the best" * (threshold == 0.3)) for threshold in thresholds]
    yield "peak threshold", table("`vq.peak_threshold`", rows, by_threshold)

    segments, overlaps = [2, 4, 8], [0, 0.125, 0.25, 0.5]
    rows = [(f"{s}, {o:g}", "6.34, the best" * ((s, o) == (4, 0.125))) for s in segments for o in overlaps]
    yield (
        "overlap",
        table("`vq.segments`, `vq.overlap`", rows, errors({"vq.segments": segments, "vq.overlap": overlaps})),
    )

    widths: list[tuple[str, list[int], dict[str, Any]]] = [
        ("store.bits", [4, 6, 8, 16], {}),
        ("store.bits", [4, 6, 8], {"store.law": "mu"}),
        ("vq_memory.bits", [2, 3, 4, 6], {}),
        ("rom.bits", [2, 3, 4, 6], {}),
    ]
    lines = [
        (f"`{key}`" + ", µ-law" * bool(base), bits, *ours)
        for key, values, base in widths
        for bits, ours in zip(values, errors({key: values}, base), strict=True)
    ]
    yield "bits", markdown(["memory", "bits", *NAMES], lines)
