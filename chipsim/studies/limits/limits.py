"""Find the limits that the circuit designers must meet."""

import logging
import math
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, Literal

from chipsim.batch.clips import CorpusSource, report_unreadable
from chipsim.batch.cluster import for_cluster, workers_at
from chipsim.batch.deciding import ChipToTest, decide_in_turn
from chipsim.errors import ChipsimError, warn
from chipsim.formats.audio.audio_file import AudioOptions
from chipsim.formats.audio.spool import decoding_once
from chipsim.formats.files.paths import PathLike
from chipsim.formats.settings.tech_file import TechSource, load_tech
from chipsim.formats.stored.rom_file import load_rom
from chipsim.rom.rom import Rom
from chipsim.signals.die import NOMINAL, Die
from chipsim.spec.keys import Imperfection
from chipsim.studies.accuracy.die_yield import meaningless
from chipsim.studies.limits.alone import Rung, borne, climb, imperfections, needs, worst_borne
from chipsim.studies.limits.together import AtCorner, share_out
from chipsim.studies.limits.trials import Trials
from chipsim.studies.sweep.journal import Journal, corpus_digest, digest
from chipsim.studies.verdicts.evidence import clips_for_testing, one_word_flaw, warn_of_words_never_right
from chipsim.technology.spec_keys import in_technology

DEFAULT_LOSS, DEFAULT_YEARS = 0.01, 5.0
_LEAST_FILES_LOST = 5  # fewer than this cannot be told from chance


@dataclass(frozen=True)
class Limit:
    """How bad one imperfection may be, alone and together with all the others."""

    key: str
    alone: float | None  # None if even the mildest value costs too much
    together: float
    unit: str
    bound: Literal["at most", "at least", "within ±"]
    reached: bool  # false if the harshest value that was tried, or that the ROM can take, is still borne
    settings: dict[str, Any]  # without which the key does nothing
    on_dies: bool
    curve: list[Rung] = field(repr=False)


@dataclass(frozen=True)
class Limits:
    """The limits of all the imperfections, and how the chip did with all of them at once."""

    files: int
    max_loss: float
    years: float
    nominal_accuracy: float
    together_accuracy: float  # the mean over fresh dies, at the worst corner
    holds: bool  # that is within `max_loss`
    proved: bool  # and the corpus is large enough to tell
    too_little: list[str]
    dies: int
    corners: list[AtCorner]
    limits: list[Limit]
    unreadable: list[str]


@decoding_once()
def limits(
    rom: Rom | PathLike,
    corpus: CorpusSource,
    *,
    max_loss: float = DEFAULT_LOSS,
    years: float = DEFAULT_YEARS,
    tech: TechSource | None = None,
    seed: int = 0,
    journal: PathLike | None = None,
    audio: AudioOptions | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Limits:
    """Find the worst value of each imperfection, such as an offset or a gain error, that the chip can bear.

    Args:
        rom: A ROM, a ROM file, or the name of a preset.
        corpus: A folder with a folder for each word, or a list of files. A loss of 0.01 needs 500 files.
        max_loss: The share of accuracy that may be lost.
        years: How long the ROM's cells must keep their values.
        tech: A technology, around whose supply the corners lie.
        seed: Picks the lot that the dies come from.
        journal: A file that keeps finished trials, so that a second call resumes.
        audio: How to read files that have several channels or no header.
        jobs: The number of threads; by default one a core.
        scheduler: The address of a Dask cluster to work on.

    Returns:
        The `limits`, each `alone` and `together`, and whether the second set `holds` on fresh dies at every corner.

    Raises:
        ChipsimError: If no file can be read, or the corpus has a word that the ROM lacks.

    Example:
        >>> found = chipsim.limits("my.rom", "words/test", max_loss=0.2)
        >>> design_to = {limit.key: limit.together for limit in found.limits}
        >>> "scf.opamp_gbw_hz" in design_to
        True
    """
    if not isinstance(max_loss, Real) or not 0 < float(max_loss) < 1:
        raise ChipsimError(f"the loss is a fraction above 0 and below 1, so it cannot be {max_loss}")
    Die(0, seed, years=years)  # refuses a bad seed or age before any work
    rom = load_rom(rom)
    clips = clips_for_testing(rom, corpus, audio, jobs)
    if tech is not None:
        rom = rom.with_spec(in_technology(rom.spec, load_tech(tech)))
    study = digest(corpus_digest(clips), rom.words, rom.spec, rom.cells.tobytes())
    log = Journal(None if journal is None else Path(journal), digest(study, max_loss, years, seed))
    if log.done:
        logging.getLogger("chipsim").info(f"Resuming: {len(log.done)} trials are done.")
    if scheduler:
        clips = for_cluster(clips, rom.spec.clock.sample_hz, jobs)
    with workers_at(scheduler, jobs) as pool:
        (decided,) = decide_in_turn(clips, [ChipToTest(rom, NOMINAL)], pool, "Running the nominal chip")
        report_unreadable(decided.errors, len(clips), "count as errors")
        nominal, trials = decided.right(clips, rom), Trials(clips, study, log, pool)
        warn_of_words_never_right(clips, nominal)
        curves = climb(rom, trials, nominal, max_loss, seed, years)
        together, at_corners, dies = share_out(rom, curves, trials, nominal, max_loss, seed, years)
    log.finish()
    accuracy, worst = float(nominal.mean()), min(corner.accuracy for corner in at_corners)
    too_little = meaningless(accuracy, len(clips), len(rom.words), max_loss)
    if flaw := one_word_flaw(rom):
        too_little.append(flaw)
    if len(clips) * max_loss < _LEAST_FILES_LOST:
        needed = math.ceil(_LEAST_FILES_LOST / max_loss)
        too_little += [
            f"the corpus is too small to tell a loss of {max_loss:g}: it has {len(clips)} files, and needs {needed:,}"
        ]
    for reason in too_little:
        warn(f"these limits mean little: {reason}")
    return Limits(
        files=len(clips),
        max_loss=max_loss,
        years=years,
        nominal_accuracy=accuracy,
        together_accuracy=worst,
        holds=borne(accuracy - worst, max_loss),
        proved=borne(accuracy - worst, max_loss) and not too_little,
        too_little=too_little,
        dies=dies,
        corners=at_corners,
        limits=[_limit(key, one, curves[key], together[key], max_loss) for key, one in imperfections(rom.spec).items()],
        unreadable=decided.errors,
    )


def _limit(key: str, one: Imperfection, curve: list[Rung], together: float, max_loss: float) -> Limit:
    alone = worst_borne(curve, max_loss)
    return Limit(
        key=key,
        alone=alone.value if alone else None,
        together=together,
        unit=one.unit,
        bound="within ±" if one.signed else "at most" if one.harsh > one.mild else "at least",
        reached=alone is not curve[-1],
        settings=needs(one),
        on_dies=one.on_dies,
        curve=curve,
    )
