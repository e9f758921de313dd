"""Find the word in each file as the chip does, to give it to the rivals."""

import functools
from collections.abc import Sequence

from chipsim.batch.clips import Clip, in_chunks, report_unreadable
from chipsim.batch.hearing import Variant, listen
from chipsim.batch.workers import Workers
from chipsim.chip.custom import BUILT_IN
from chipsim.chip.extract import replayed
from chipsim.chip.wiring import FEATURES
from chipsim.formats.audio.spool import Spool
from chipsim.rivals.interface import Utterance
from chipsim.spec.model import Spec


def _chunk(clips: Sequence[Clip], spec: Spec, spool: Spool) -> tuple[list[Utterance | None], list[str]]:
    (listened,) = listen(clips, [Variant(spec)])
    found = {place: recording for place, recording in enumerate(listened.recordings) if recording}
    places, words = list(found), list[Utterance | None]([None] * len(clips))
    for index, flow in replayed(list(found.values()), spec):
        recording = found[places[index]]
        levels_db = BUILT_IN.run(FEATURES[:1], flow).values
        samples = spool.put(recording.samples) or recording.samples  # a large corpus's would not fit in memory
        words[places[index]] = Utterance(samples, spec.clock.sample_hz, levels_db)
    return words, listened.errors


def utterances(clips: Sequence[Clip], spec: Spec, pool: Workers, fate: str) -> list[Utterance | None]:
    """Return each clip's first word, or None if it has none. `fate` tells the user what becomes of unreadable files."""
    parts = list(pool.map(functools.partial(_chunk, spec=spec, spool=Spool()), in_chunks(clips), "Finding the words"))
    report_unreadable([error for _, errors in parts for error in errors], len(clips), fate)
    return [word for words, _ in parts for word in words]
