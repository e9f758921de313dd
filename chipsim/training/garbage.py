"""What a ROM's garbage classes are trained on: the features that the chip makes of sound that is no command."""

import functools
import heapq
import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from chipsim.batch.clips import CHUNK_CLIPS, Clip, listed
from chipsim.batch.hearing import Listened, Variant, to_features
from chipsim.batch.workers import Workers
from chipsim.chip.custom import Blocks
from chipsim.chip.listen import Listener
from chipsim.errors import ChipsimError, warn
from chipsim.numeric.arrays import Floats, Ints
from chipsim.spec.model import Spec
from chipsim.spec.overrides import override
from chipsim.stimuli.room import babble, chores
from chipsim.training.backgrounds import UNIT, Backgrounds
from chipsim.training.copies import hear_copy, on_a_die, recordings_in

_MOST_FILE_S, _MOST_S = 900, 3 * 3600  # the most of one background file, and of all, that is held in memory
_MOST_S_FOR_A_RATE = 8 * 3600  # with a rate of false accepts to show; half of it can show 0.75 an hour
EVENTS_TO_SHOW_A_RATE = 3  # if none is seen where three were due, the rate is lower, with 95 % confidence
_HELD_OUT_PARTS = 8  # one part in so many of the background is kept out of training, to set the threshold on
_TASKS_A_HELD_OUT_TASK = 32  # setting one threshold takes far fewer pieces than training does
_BABBLE_WORDS = 400  # the commands that synthetic talk is cut from
_BABBLES, _BABBLE_S, _CHORES, _CHORE_S = 16, 60, 8, 30  # the synthetic background is mostly talk
_LARGE_COLLECTION, _HELD_OUT_RUNS = 2000, 128  # files, and the runs that so many are dealt out in
_TO_COMMANDS = 0.6  # pieces of garbage for each example of a command
_MOST_TASKS = 200  # of such pieces; beyond these, a piece that is used again teaches as much as a new one
_STREAM_TASK_S = 120  # of the background that `training.stream_s` asks for
_SWELLING = 6  # every sixth task cuts its pieces with the chip's own endpoint logic


@dataclass(frozen=True)
class Garbage:
    codes: Ints  # [piece, frame, band]
    held_out: Ints  # the same, of background that training does not see
    source: str
    wakes: Ints | None = None  # what the chip records of that background as one stream, if a rate is asked for
    held_out_hours: float = 0


def _read(clip: Clip, sample_hz: int) -> Ints:
    pieces, room = [np.empty(0, np.float32)], _MOST_FILE_S * sample_hz
    for piece in clip.stream(sample_hz):
        pieces.append(piece[:room].astype(np.float32))
        if (room := room - len(piece)) < 0:
            warn(f"training uses only the first {_MOST_FILE_S // 60} minutes of {clip.name}")
            break
    return _levelled(np.concatenate(pieces), sample_hz)


def _read_sample(background: Sequence[Clip], sample_hz: int, most_s: int, seed: int, pool: Workers) -> list[Ints]:
    """Read the background's files, or a random choice of whole ones if they do not all fit in memory.

    A file's chance goes with the root of its length, so that a few long talks are not lost among many single words.
    The method is the weighted reservoir of Efraimidis and Spirakis (2006).
    """
    rng, label = np.random.default_rng([seed, len(background)]), "Reading the background" if background else ""
    reservoir: list[tuple[float, int, Ints]] = []  # a heap of priority, place and sound
    held, silent = 0, []
    for place, sound in enumerate(pool.map(functools.partial(_read, sample_hz=sample_hz), background, label)):
        if not len(sound):
            silent.append(background[place].name)
            continue
        heapq.heappush(reservoir, (-rng.exponential() / math.sqrt(len(sound)), place, sound))
        held += len(sound)
        while held > most_s * sample_hz:
            held -= len(heapq.heappop(reservoir)[2])
    if background and not reservoir:
        raise ChipsimError("the background holds no sound: each file is silent, or under a tenth of a second")
    if silent:
        warn(f"training skips the background files that are silent or under a tenth of a second: {listed(silent)}")
    if len(reservoir) < (usable := len(background) - len(silent)):
        warn(
            f"the background is longer than the {most_s / 3600:g} hours that training holds, so it uses a random "
            f"sample of {len(reservoir):,} whole files out of {usable:,}"
        )
    return [sound for _, _, sound in sorted(reservoir, key=lambda entry: entry[1])]


def _levelled(sound: Floats, sample_hz: int) -> Ints:
    """Bring a sound to the RMS `UNIT`, in 16 bits. One that is silent, or shorter than any word, comes out empty."""
    if len(sound) < sample_hz // 10 or not (rms := sound.std()):
        return np.empty(0, np.int16)
    return np.rint((sound - sound.mean()) * (UNIT / rms)).clip(-32767, 32767).astype(np.int16)


def _synthetic(commands: Sequence[Clip], sample_hz: int, rng: np.random.Generator) -> list[Ints]:
    chosen = rng.permutation(len(commands))[:_BABBLE_WORDS].tolist()
    words = [commands[index].whole_or_empty(sample_hz) for index in chosen]
    words = [word for word in words if len(word) and np.ptp(word)]
    sounds = [babble(words, _BABBLE_S, sample_hz, rng) for _ in range(_BABBLES if words else 0)]
    sounds += [chores(_CHORE_S, sample_hz, rng) for _ in range(_CHORES)]
    return [_levelled(sound, sample_hz) for sound in sounds]


def read_backgrounds(
    background: Sequence[Clip], commands: Sequence[Clip], spec: Spec, seed: int, pool: Workers
) -> tuple[Backgrounds, Backgrounds]:
    """Return the background to train on, and the part that is held out.

    If the user gave none, talk is made of the commands' own syllables, and is joined by synthetic household sounds.
    """
    sample_hz, per_hour, parts = spec.clock.sample_hz, spec.decision.false_accepts_per_hour, _HELD_OUT_PARTS
    rng = np.random.default_rng(seed)
    sounds = _read_sample(background, sample_hz, _MOST_S_FOR_A_RATE if per_hour else _MOST_S, seed, pool)
    source = f"{len(sounds):,} background files" if sounds else "synthetic backgrounds"
    sounds = sorted(sounds or _synthetic(commands, sample_hz, rng), key=len)
    if per_hour:  # hold out as much as shows the rate, but no more than half
        due = per_hour * Backgrounds(sounds, sample_hz, source).hours
        parts = min(max(2, int(due / EVENTS_TO_SHOW_A_RATE)), parts)
    if len(sounds) < _HELD_OUT_PARTS:  # too few to spare whole ones
        cuts = [len(sound) - len(sound) // parts for sound in sounds]
        kept, aside = map(
            list, zip(*(np.split(sound, [cut]) for sound, cut in zip(sounds, cuts, strict=True)), strict=True)
        )
    else:  # in order of length, so that both parts get some of every kind
        # In a large collection, neighbouring files are often takes of one sound. Held out apart from their
        # neighbours, they would be too easy to reject, and the threshold would come out too low.
        run = len(sounds) // _HELD_OUT_RUNS if len(sounds) > _LARGE_COLLECTION else 1
        first = int(rng.integers(parts))
        aside = [sound for index, sound in enumerate(sounds) if index // run % parts == first]
        kept = [sound for index, sound in enumerate(sounds) if index // run % parts != first]
    return Backgrounds(kept, sample_hz, source), Backgrounds(aside, sample_hz, source)


def _pieces(task: int, sounds: Backgrounds, rooms: Sequence[Floats], spec: Spec, seed: int, blocks: Blocks) -> Ints:
    """Return the features of one task's pieces of garbage."""
    rng = np.random.default_rng([seed, task])
    if task % _SWELLING < _SWELLING - 1:  # changed just as the commands are, so that no change gives a command away
        pieces = [sounds.piece(rng) for _ in range(CHUNK_CLIPS)]
        copy = 1 + task // _SWELLING
        return hear_copy(pieces, [rng] * len(pieces), [spec], copy, seed, blocks, sounds, rooms)[0].codes
    (variant,) = on_a_die([spec], task // _SWELLING, rng)
    recordings = recordings_in(sounds.swelling(3 * CHUNK_CLIPS // 2, rng), variant, blocks)
    return to_features(Listened(list(recordings), Counter(), []), [variant], blocks)[0].codes


def _wakes(stream: Iterable[Floats], spec: Spec, blocks: Blocks) -> Ints:
    """Let the chip hear a stream of sound, and return the features of all that it records."""
    # A chip of one word is deaf for the shortest time, so no chip would record more.
    recordings, parts = Listener(spec, 1, blocks=blocks).hear_file(stream), list[Ints]()
    while (some := list(itertools.islice(recordings, CHUNK_CLIPS))) or not parts:
        parts.append(to_features(Listened(list(some), Counter(), []), [Variant(spec)], blocks)[0].codes)
    return np.concatenate(parts)


def collect_garbage(
    sounds: Backgrounds,
    aside: Backgrounds,
    rooms: Sequence[Floats],
    spec: Spec,
    commands: int,
    seed: int,
    pool: Workers,
    blocks: Blocks,
) -> Garbage:
    """Run pieces of the background through the chip, as many as suit this count of commands."""
    tasks = max(_SWELLING, round(_TO_COMMANDS * commands / CHUNK_CLIPS))

    def codes(source: Backgrounds, count: int, label: str) -> Ints:
        task = functools.partial(_pieces, sounds=source, rooms=rooms, spec=spec, seed=seed, blocks=blocks)
        return np.concatenate(list(pool.map(task, range(count), label)))

    # Without its last gate, the chip also records the many sounds that would almost have woken it.
    eager = override(spec, {"endpoint.talk_peak_db": 0.0})

    def streamed(task: int) -> Ints:
        rng = np.random.default_rng([seed, tasks + task])
        return _wakes([sounds.plain(_STREAM_TASK_S, rng).astype(np.float64)], eager, blocks)

    streams = range(math.ceil(spec.training.stream_s * commands / _STREAM_TASK_S))
    wakes = list(pool.map(streamed, streams, "Finding what wakes the chip" if streams else ""))
    heard_tasks = min(tasks, _MOST_TASKS)
    pieces = codes(sounds, heard_tasks, "Hearing the background")
    return Garbage(
        codes=np.concatenate([np.resize(pieces, (len(pieces) * tasks // heard_tasks, *pieces.shape[1:])), *wakes]),
        held_out=codes(aside, max(_SWELLING, tasks // _TASKS_A_HELD_OUT_TASK), ""),
        source=sounds.source,
        wakes=_wakes(aside.whole(), spec, blocks) if spec.decision.false_accepts_per_hour else None,
        held_out_hours=aside.hours,
    )
