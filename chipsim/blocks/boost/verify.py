from collections.abc import Iterator

import numpy as np

from chipsim.blocks.boost import reference
from chipsim.blocks.boost.model import Boost, steps
from chipsim.contract.flow import Flow
from chipsim.contract.recorded import Recorded, joined, split
from chipsim.contract.response import Curve, Response, in_time, to_db
from chipsim.contract.verify import Compared, Outputs, Verify
from chipsim.signals.levels import LEVEL, STEPS_PER_DB, to_levels
from chipsim.spec.model import Spec


def _response(flow: Flow, band: int) -> Response:
    peaks, small = np.arange(LEVEL.most + 1), np.array([2.0**-20])
    gains_db = to_db(
        np.concatenate([Boost().process(small, steps(peak, flow.spec)) for peak in peaks.tolist()]) / small
    )
    curve = Curve(
        "Gain against the word's peak", "peak_db", peaks / STEPS_PER_DB, {"gain_db": gains_db}, y_name="dB", held=True
    )
    return Response([curve], {"max_gain_db": gains_db.max()})


def _drive(flow: Flow, band: int) -> Response:
    spec = flow.spec
    doublings = steps(int(to_levels(flow.envelope(flow.values), spec.endpoint.reference_dbfs).max(initial=0)), spec)
    return Response(
        [in_time(flow.values, Boost().process(flow.values, doublings), spec.clock.sample_hz)], {"steps": doublings}
    )


def _restore(recorded: Recorded, words: list[Flow]) -> None:
    samples = recorded["boost.out"] if "boost.out" in recorded.vectors else np.empty(0)
    boosted = split(samples, [word.length * recorded.spec.frame_samples for word in words])
    for word, doublings, values in zip(words, recorded["boost.steps"].tolist(), boosted, strict=True):
        word.values, word.gain = values, 2**doublings


def _compare(recorded: Recorded, actual: Outputs, spec: Spec) -> Iterator[Compared]:
    words = recorded.words(before="boost")
    doublings = [reference.steps(word.found.peak / STEPS_PER_DB, spec) for word in words]
    yield actual["boost.steps"], doublings, 0
    if "boost.out" in actual:
        yield (
            actual["boost.out"],
            joined((w.values * 2**n).clip(-1, 1) for w, n in zip(words, doublings, strict=True)),
            0,
        )


VERIFY = Verify(response=_response, drive=_drive, compare=_compare, restore=_restore)
