"""Let the chip hear one stream of sound, and count what it does."""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from chipsim.chip.extract import extract
from chipsim.chip.listen import Listener
from chipsim.chip.match import Matcher
from chipsim.numeric.arrays import Array, Floats
from chipsim.rom.rom import Rom
from chipsim.signals.die import NOMINAL, Die
from chipsim.signals.recording import Lengths, Recording
from chipsim.signals.scores import REJECTED, best_and_margin, nearest_words
from chipsim.spec.model import Spec
from chipsim.studies.budget.wear import YEAR_DAYS, Life, lives, mean_row_writes
from chipsim.studies.room.sounds import Piece

_BATCH = 32  # recordings that are searched at once, to fill the vector lanes
_DECISION = np.dtype([(name, np.int64) for name in ("first", "end", "nearest", "best", "margin", "word")])


@dataclass(frozen=True)
class Use:
    """The activity that wears the chip out and takes its energy. Uses can be added, and scaled by a factor."""

    seconds: float
    row_writes: Floats  # of the store
    recordings: float  # those that are replayed and searched
    replayed_s: float
    recording_s: float  # dropped recordings included
    deaf_s: float
    accepted: float = 0  # the recordings that are taken for a command; without a ROM to decide, all of them

    @classmethod
    def of(cls, listener: Listener, replayed_frames: int, spec: Spec) -> "Use":
        frames = listener.frame, replayed_frames, listener.recorded_frames, listener.deaf_frames
        seconds, replayed_s, recording_s, deaf_s = (count / spec.clock.frame_hz for count in frames)
        rows = listener.store.row_writes.astype(np.float64)
        return cls(seconds, rows, listener.readout.recordings, replayed_s, recording_s, deaf_s)

    @classmethod
    def of_command(cls, spec: Spec, lengths: Sequence[Lengths], deaf_s: float) -> "Use":
        """Return what the mean command of these lengths writes, and how long it keeps the chip busy."""
        frames = np.mean([(one.replayed, one.written) for one in lengths], axis=0)
        replayed_s, written_s = frames / spec.clock.frame_hz
        return cls(written_s + deaf_s, mean_row_writes(spec, lengths), 1, replayed_s, written_s, deaf_s, accepted=1)

    def __add__(self, other: "Use") -> "Use":
        return Use(**{name: value + getattr(other, name) for name, value in vars(self).items()})

    def __mul__(self, factor: float) -> "Use":
        return Use(**{name: value * factor for name, value in vars(self).items()})

    def lives(self, spec: Spec) -> dict[str, Life]:
        """Return the life of each memory that is written, in repeats of this use."""
        return lives(spec, self.row_writes, self.recordings)

    def useful_years(self, spec: Spec) -> float:
        """Return the chip's useful life if this is the use of one day. With no WRITEs, that has no end."""
        return min((life.useful for life in self.lives(spec).values()), default=math.inf) / YEAR_DAYS

    def writes(self, spec: Spec) -> dict[str, float]:
        """Return the WRITEs to the cells of each memory."""
        return {
            "store": float(self.row_writes.sum()) * spec.frame_samples,
            "vq_memory": float(self.recordings) * spec.memory_frames * spec.bands,
        }


@dataclass(frozen=True)
class Tally:
    """What the chip did with a stream."""

    use: Use  # after the first piece, in which the chip settles
    in_commands: Use  # the part of it that began during a command
    decisions: Array  # of each recording: its frames, counted after that first piece, and what the chip made of it
    spans: dict[int, tuple[int, int]]  # each command's frames
    clipped_samples: int


def tally(pieces: Iterable[Piece], spec: Spec, words: int, rom: Rom | None, die: Die = NOMINAL) -> Tally:
    """Feed the pieces to a chip, of which the first only settles it. Without a ROM, no word is decided."""
    listener, matcher, stream = Listener(spec, words, die), rom and Matcher(rom, die), iter(pieces)
    deque(listener.feed(next(stream).samples), 0)
    settled, first_frame, replayed = Use.of(listener, 0, spec), listener.frame, 0
    in_commands, spans = settled * 0, {}
    waiting, decisions = list[Recording](), [np.empty(0, _DECISION)]

    def decide() -> None:
        if matcher and waiting:
            matches, garbage = matcher.match(extract(waiting, spec, die).codes), spec.decision.garbage_classes
            frames = np.array([(one.first_frame, one.end_frame) for one in waiting]).T - first_frame
            scored = nearest_words(matches.scores, garbage), *best_and_margin(matches.scores, garbage), matches.words
            decisions.append(np.rec.fromarrays([*frames, *scored], _DECISION))
        waiting.clear()

    def keep(recordings: Iterable[Recording]) -> None:
        nonlocal replayed
        for recording in recordings:
            if recording.index >= settled.recordings:
                waiting.append(recording)
                replayed += recording.lengths.replayed
            if len(waiting) == _BATCH:
                decide()

    for piece in stream:
        if piece.command is None:
            keep(listener.feed(piece.samples))
            continue
        before, start = Use.of(listener, replayed, spec), listener.frame
        keep(listener.feed(piece.samples))
        during = Use.of(listener, replayed, spec) + before * -1
        if last := listener.busy_with:  # its passes are still to come
            left_s = (last.decision_cycle - listener.frame * spec.frame_cycles) / spec.clock.master_hz
            replayed_s = during.replayed_s + last.lengths.replayed / spec.clock.frame_hz
            during = replace(
                during, seconds=during.seconds + left_s, deaf_s=during.deaf_s + left_s, replayed_s=replayed_s
            )
        in_commands, spans[piece.command] = in_commands + during, (start - first_frame, listener.frame - first_frame)
    keep(filter(None, [listener.busy_with]))
    decide()
    use = Use.of(listener, replayed, spec) + settled * -1
    decided = np.concatenate(decisions)
    use = replace(use, accepted=int(np.count_nonzero(decided["word"] != REJECTED)) if matcher else use.recordings)
    return Tally(use, in_commands, decided, spans, sum(listener.front_end.saturations.values()))
