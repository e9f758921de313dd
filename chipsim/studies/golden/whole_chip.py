"""A case's first word through the whole float reference, from the audio on."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from chipsim.data.datapath import Datapath
from chipsim.data.rom import Rom
from chipsim.reference import extract, listen, match
from chipsim.studies.golden import tolerances
from chipsim.studies.golden.recorded import Recorded

FEATURES, SCORES = "whole chip: features", "whole chip: scores"

Comparison = tuple[str, ArrayLike, ArrayLike, ArrayLike]  # block, the chip's values, the reference's, tolerances


def first_word(recorded: Recorded, rom: Rom) -> Iterator[Comparison]:
    spec, heard = rom.spec, listen.first_word(recorded.audio, rom.spec)
    frames = recorded.first_frames()
    if frames != (heard and heard.frames):
        # The trim hears the store's rounding, which can move an end by any amount; alone it is checked exactly.
        excused = bool(frames and heard and spec.trim.enabled)
        if not excused and not tolerances.in_guard_band(spec, recorded.by_listen("envelope.out")[0]):
            yield "endpoint", frames or (0, 0), heard.frames if heard else (0, 0), 0
        return
    if heard is None:
        return
    bands, wide = extract.envelopes(heard.samples, spec)
    features = extract.from_envelopes(bands, wide, heard.peak, spec)
    gain = 2 ** recorded.each_word("boost.steps")[0]
    yield FEATURES, recorded.by_pass("vq_memory.code")[0], features, tolerances.features(spec, heard, gain, bands, wide)
    if spec.has_time_costs:
        return
    # The vectors are now known to be sound, so how far they are off bounds the scores.
    vectors, scores, path = match.project(features, rom.regions(), spec), recorded.scores()[0], Datapath(spec)
    scale = (2**path.bits - 1) / (2**path.feature_bits - 1)
    error_lsb = tolerances.peak(recorded.searched()[0] - vectors) * scale + tolerances.codeword_lsb(spec)
    floats = match.scores(vectors, rom.regions(), spec)
    bound = tolerances.score(spec, error_lsb, floats)
    yield SCORES, scores, floats, bound
    if len(floats) > 1 and np.diff(np.sort(floats))[0] > 2 * bound:
        yield "decision", recorded["decision.word"][0], floats.argmin(), 0
