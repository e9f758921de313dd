"""From a closed recording in the store to what the passes hear: cells → trim → boost."""

import zlib

from chipsim.blocks import boost
from chipsim.blocks.envelope import Envelope, at_frames
from chipsim.blocks.store import Cells, Store
from chipsim.blocks.trim import Trim
from chipsim.chip.custom import Blocks
from chipsim.chip.probes import Probes
from chipsim.chip.sequencer import timeline
from chipsim.data.die import Die
from chipsim.data.levels import Found, ladder, to_levels
from chipsim.data.recording import Lengths, Recording
from chipsim.numeric.arrays import Floats
from chipsim.spec.model import Spec


class Readout:
    def __init__(self, store: Store, spec: Spec, words: int, die: Die, blocks: Blocks, probes: Probes | None) -> None:
        self._store, self._spec, self._words, self._die = store, spec, words, die
        self._blocks, self._probes = blocks, probes
        self._accounted_writes = self.recordings = 0

    def close(self, frame: int, found: Found, full: bool) -> Recording:
        """The recording that the endpoint logic closed as `frame` began."""
        spec, store, size = self._spec, self._store, self._spec.frame_samples
        rows = store.word_rows(found.written, found.written if spec.trim.enabled else found.length)
        heard = store.samples(rows)
        # Keyed by content, a die's noise is the same however the audio reaches the chip.
        key = zlib.crc32(heard.data, frame & 0xFFFFFFFF) if self._die.wears else 0
        cells = self._blocks.fresh("store", Cells(spec, self._die, key), spec)
        stored = store.worn(rows, cells.process(heard))
        if self._probes:
            self._probes.closed(frame, found, getattr(cells, "codes", None), stored)
        first, end = self._trim(frame, stored, found) if spec.trim.enabled else (0, found.length)
        amplifier, doublings = self._blocks.fresh("boost", boost.Boost(), spec), boost.steps(found.peak, spec)
        samples = amplifier.process(stored[first * size : end * size], doublings)

        saturations = {"store": cells.saturations} | ({"boost": amplifier.saturations} if spec.boost.max_steps else {})
        lengths = Lengths(end - first, len(rows), found.written, found.kept, waited=found.written - end)
        recording = Recording(
            samples=samples,
            peak=ladder(spec.endpoint.reference_dbfs)[found.peak] * 2**doublings,
            index=self.recordings,
            key=key,
            first_frame=frame - found.written + first,
            lengths=lengths,
            closed_cycle=frame * spec.frame_cycles,
            decision_cycle=frame * spec.frame_cycles + timeline(spec, self._words, lengths).deaf,
            store_full=full,
            saturations=saturations,
            idle_writes=store.total_writes - self._accounted_writes - found.written * size,
        )
        self.recordings += 1
        self._accounted_writes = store.total_writes
        if self._probes:
            self._probes.boosted(recording, doublings)
        return recording

    def _trim(self, frame: int, stored: Floats, found: Found) -> list[int]:
        spec = self._spec
        envelope = at_frames(self._blocks.fresh("envelope", Envelope(spec), spec).process(stored), spec)
        levels = to_levels(envelope, spec.endpoint.reference_dbfs)
        ends = self._blocks.fresh("trim", Trim(spec), spec).process(levels, found.peak, found.floor).tolist()
        if self._probes:
            self._probes.trimmed(frame, envelope, levels, *ends)
        return ends
