"""The commands that make a corpus or train on one: `chipsim train`, `speak` and `demo`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import chipsim
from chipsim.cli import options as o
from chipsim.cli.output import reserve_outputs


def train(
    *,
    corpus: Annotated[list[Path], o.input_argument("CORPUS...", o.CORPUS_HELP)],
    out: Annotated[Path, Option("-o", "--out", metavar="ROM", help="The ROM file to write.")],
    spec: o.LoadedSpec,
    background: o.Background = None,
    words: Annotated[
        list[str] | None, Option("--words", metavar="A,B", help="Train only these words, and leave the others out.")
    ] = None,
    echoes: Annotated[
        Path | None, o.input_option("--echoes", "PATH", "Impulse responses of real rooms, as a file or folder.")
    ] = None,
    seed: o.Seed = 0,
    audio: o.Audio,
    jobs: o.Jobs = None,
    output: o.PlainOutput,
) -> None:
    """Train a ROM on one corpus or several."""
    from chipsim.batch.clips import background_clips
    from chipsim.chip.custom import BUILT_IN
    from chipsim.reports.rom import training_report
    from chipsim.training.train import training, training_clips

    reserve_outputs(out)
    sounds, rooms = background_clips(background or (), audio), background_clips(echoes or (), audio)
    clips = training_clips(corpus, o.split_names(words) or None, audio, jobs)
    result = training(clips, spec, seed, BUILT_IN, jobs, sounds, rooms)
    chipsim.save_rom(result.rom, out)
    output.show(training_report(result, out))


def speak(
    *,
    words: Annotated[
        list[str], Argument(metavar="WORD...", help="A word or a phrase, NAME=TEXT, or NAME=/PHONEMES/ in the IPA.")
    ],
    folder: o.Folder,
    language: Annotated[str, Option(metavar="CODE", help="The words' language, as espeak-ng names it.")] = "en",
    takes: Annotated[int, Option(metavar="N", help="How often each word is spoken.")] = 150,
    only: Annotated[
        list[str] | None, Option(metavar="A,B", help="Use only these of kokoro, piper and espeak-ng.")
    ] = None,
    kokoro_voices: Annotated[Path | None, Option(metavar="DIR", help="Kokoro's voice files, not the hub's.")] = None,
    kokoro_model: Annotated[Path | None, Option(metavar="DIR", help="A copy of Kokoro's ONNX repository.")] = None,
    piper_voices: Annotated[Path | None, Option(metavar="DIR", help="Piper's voices, not the hub's.")] = None,
    spec: Annotated[str, o.input_option("--spec", "SPEC", "The chip whose confusions are estimated.")] = "enhanced",
    sets: o.Sets = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
    output: o.FullOutput,
) -> None:
    """Have synthesisers speak words, as a corpus to train on."""
    from chipsim.reports.settings import describe
    from chipsim.reports.speak import speak_report

    chip = chipsim.load_spec(spec, o.overrides(sets))
    spoken = chipsim.speak(
        words,
        folder,
        language=language,
        takes=takes,
        spec=chip,
        only=o.split_names(only) or None,
        kokoro_voices=kokoro_voices,
        kokoro_model=kokoro_model,
        piper_voices=piper_voices,
        seed=seed,
        jobs=jobs,
    )
    output.show(speak_report(spoken, [*describe(chip), f"Language: {language}", f"Seed: {seed}"]))


def demo(
    *,
    spec: o.LoadedSpec,
    save: Annotated[Path | None, Option(metavar="DIR", help="Keep the sounds: train, test, room, day.toml.")] = None,
    jobs: o.Jobs = None,
    output: o.PlainOutput,
) -> None:
    """Train and run the chip on synthetic speech, which needs no recordings."""
    from chipsim.reports.demo import demo_report
    from chipsim.studies.demo import demo

    output.show(demo_report(demo(spec, jobs, save)))
