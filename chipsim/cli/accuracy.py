"""The commands that test a ROM on a corpus: `chipsim eval`, `room`, `yield` and `limits`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import chipsim
from chipsim.cli import options as o
from chipsim.cli.output import reserve_outputs


def evaluate(
    *,
    corpus: o.Corpus,
    rom: o.LoadedRom,
    reference: Annotated[bool, Option("--reference", help="Run the float reference too.")] = False,
    noise: Annotated[Path | None, o.input_option("--noise", "AUDIO", "Mix this noise into every file.")] = None,
    snr: Annotated[float | None, Option(metavar="DB", help="How far the noise is below the speech.")] = None,
    other_words: o.OtherWords = None,
    min_accuracy: Annotated[float | None, Option(metavar="SHARE", help="Exit with 1 below this, such as 0.9.")] = None,
    die: o.OnDie,
    seed: o.Seed = 0,
    audio: o.Audio,
    jobs: o.Jobs = None,
    output: o.FullOutput,
) -> None:
    """Measure accuracy on a corpus."""
    from chipsim.reports.evaluation import evaluation_report
    from chipsim.reports.settings import describe
    from chipsim.studies.verdicts.judge import check_limits, missed_limits

    check_limits(limits := {"min_accuracy": min_accuracy})
    result = chipsim.evaluate(
        rom,
        corpus,
        reference=reference,
        noise=noise,
        snr_db=snr,
        seed=seed,
        other_words=other_words,
        die=die,
        audio=audio,
        jobs=jobs,
    )
    heard = f"{corpus}, with {noise} at an SNR of {snr} dB" if noise else corpus
    causes = []
    if output.html and result.mistaken:
        from chipsim.reports.explain import mistakes_by_cause
        from chipsim.studies.explain import diagnose_all

        causes = mistakes_by_cause(diagnose_all(result.mistaken, rom, die, jobs), rom, die)
    report = evaluation_report(result, [f"Corpus: {heard}", *describe(rom, die)], causes)
    output.show(report, missed_limits(limits, {"min_accuracy": result.measurement}))


def room(
    *,
    corpus: o.Corpus,
    rom: o.RomName = "thesis",
    chip: o.LoadedRom,
    background: o.Background = None,
    level_dbfs: Annotated[float | None, Option(metavar="DB", help="The background's RMS; by default -45.")] = None,
    snr: Annotated[
        float | None, Option(metavar="DB", help="Put each command this far above the background, not at its own level.")
    ] = None,
    echoes: Annotated[Path | None, o.input_option("--echoes", "PATH", "Impulse responses for the commands.")] = None,
    push_to_talk: Annotated[bool, Option("--push-to-talk", help="Hear only while a command is spoken.")] = False,
    other_words: o.OtherWords = None,
    day: o.Day = None,
    words_per_day: o.WordsPerDay = None,
    die: o.OnDie,
    seed: o.Seed = 0,
    audio: o.Audio,
    jobs: o.Jobs = None,
    output: o.FullOutput,
) -> None:
    """Play a corpus into a room, and measure words right, false accepts an hour and useful life."""
    from chipsim.reports.room import room_report
    from chipsim.reports.settings import describe

    result = chipsim.room(
        chip,
        corpus,
        background=background or (),
        level_dbfs=level_dbfs,
        snr_db=snr,
        echoes=echoes,
        push_to_talk=push_to_talk,
        words_per_day=words_per_day,
        day=day,
        other_words=other_words,
        seed=seed,
        die=die,
        audio=audio,
        jobs=jobs,
    )
    output.show(room_report(result, [*describe(chip, die), f"ROM: {rom}", f"Corpus: {corpus}"]))


def die_yield(
    *,
    corpus: o.Corpus,
    dies: Annotated[int, Option(metavar="N", help="How many dies to draw, from die 0.")],
    rom: o.LoadedRom,
    seed: o.Seed = 0,
    aged: o.Aged = 0,
    years: o.Years = 0,
    max_loss: Annotated[float, Option(metavar="SHARE", help="A die passes within this of nominal accuracy.")] = 0.02,
    min_yield: Annotated[float | None, Option(metavar="SHARE", help="Exit with 1 if the yield is below this.")] = None,
    effect_dies: Annotated[int, Option(metavar="N", help="The dies on which each effect runs alone; 0 for none.")] = 4,
    audio: o.Audio,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    output: o.FullOutput,
) -> None:
    """Measure accuracy over many dies, and what each manufacturing error costs."""
    from chipsim.reports.die_yield import yield_report
    from chipsim.reports.settings import describe
    from chipsim.studies.verdicts.judge import check_limits, missed_limits

    check_limits(limits := {"min_yield": min_yield})
    result = chipsim.die_yield(
        rom,
        corpus,
        dies,
        seed=seed,
        aged_words=aged,
        years=years,
        max_loss=max_loss,
        effect_dies=effect_dies,
        audio=audio,
        jobs=jobs,
        scheduler=scheduler,
    )
    settings = [f"Corpus: {corpus}", *describe(rom), f"Dies of seed {seed}{chipsim.Die(0, seed, aged, years).age}"]
    output.show(yield_report(result, settings), missed_limits(limits, {"min_yield": result.measurement()}))


def limits(
    *,
    corpus: o.Corpus,
    rom: o.LoadedRom,
    max_loss: Annotated[float, Option(metavar="SHARE", help="The accuracy that may be lost.")] = 0.01,
    years: Annotated[float, Option(metavar="N", help="How long the ROM must keep its words.")] = 5.0,
    tech: Annotated[str | None, o.input_option("--tech", "TECH", f"{o.TECH_HELP} It gives the supply.")] = None,
    seed: o.Seed = 0,
    journal: o.Journal = None,
    audio: o.Audio,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    output: o.FullOutput,
) -> None:
    """Find the worst of each imperfection that the chip can bear, alone and together."""
    from chipsim.reports.limits import limits_report
    from chipsim.reports.settings import describe

    reserve_outputs(journal)
    result = chipsim.limits(
        rom,
        corpus,
        max_loss=max_loss,
        years=years,
        tech=tech,
        seed=seed,
        journal=journal,
        audio=audio,
        jobs=jobs,
        scheduler=scheduler,
    )
    failures = [] if result.holds or result.too_little else ["no set of limits holds on fresh dies at every corner"]
    output.show(limits_report(result, [f"Corpus: {corpus}", *describe(rom)]), failures)
