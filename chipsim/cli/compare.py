"""The commands that set the chip beside other designs: `chipsim compare` and `coders`."""

from typing import Annotated

from typer import Option

from chipsim.cli import options as o

_SYSTEMS = "thesis, enhanced, dtw, matrix, trellis, multisection, label-space, name-dialling, mfcc, boundary"
_SETS = "dtw.templates=4 for a rival, thesis.vq.codewords=8 for one chip, or a spec key for both chips."
_CODERS = "mulaw8, mulaw4, adpcm, pcm-8k, acelp, hnm"


def compare(
    *,
    train: o.TrainCorpus,
    test: o.TestCorpus,
    only: Annotated[list[str] | None, Option(metavar="A,B", help=f"Compare only these of: {_SYSTEMS}.")] = None,
    sets: Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help=_SETS)] = None,
    endpoints: Annotated[str, Option(metavar="SPEC", help="The chip that finds the rivals' words.")] = "enhanced",
    seed: o.Seed = 0,
    audio: o.Audio,
    jobs: o.Jobs = None,
    output: o.FullOutput,
) -> None:
    """Compare the chip with other papers' recognizers."""
    from chipsim.reports.compare import comparison_report
    from chipsim.studies.comparison.recognizers import NAMES, compare

    names = o.split_names(only) or NAMES
    result = compare(train, test, names, o.overrides(sets), endpoints=endpoints, seed=seed, audio=audio, jobs=jobs)
    settings = [f"Trained on {train}, tested on {test}", f"The rivals' words were found by: {endpoints}", *(sets or ())]
    output.show(comparison_report(result, settings))


def coders(
    *,
    train: o.TrainCorpus,
    test: o.TestCorpus,
    spec: o.LoadedSpec,
    only: Annotated[list[str] | None, Option(metavar="A,B", help=f"Try only these of: {_CODERS}.")] = None,
    cell_bits: Annotated[int, Option(metavar="N", help="The bits of a coder that one WRITE puts in a cell.")] = 8,
    tech: o.Tech = None,
    seed: o.Seed = 0,
    audio: o.Audio,
    jobs: o.Jobs = None,
    output: o.FullOutput,
) -> None:
    """Try speech coders in the store's place, to save WRITEs."""
    from chipsim.reports.coders import coding_report
    from chipsim.studies.comparison.coders import NAMES, compare_coders

    names = o.split_names(only) or NAMES
    result = compare_coders(train, test, spec, names, cell_bits=cell_bits, tech=tech, seed=seed, audio=audio, jobs=jobs)
    output.show(coding_report(result, [f"Trained on {train}, tested on {test}"]))
