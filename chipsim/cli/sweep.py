"""The command `chipsim sweep`."""

from typing import Annotated, Any

from typer import Option

import chipsim
from chipsim.cli import options as o
from chipsim.errors import ChipsimError


def _values(vary: list[str]) -> dict[str, list[Any]]:
    """Return each key of --vary with its list of values."""
    from chipsim.spec.overrides import parse_value

    grid = {}
    for key, text in (o.split_setting(one, "--vary") for one in vary):
        if key in grid:
            raise ChipsimError(f"--vary names {key} twice; give all its values at once")
        values = parse_value(f"[{text}]")
        grid[key] = values if isinstance(values, list) else [parse_value(one) for one in text.split(",") if one.strip()]
    return grid


def sweep(
    *,
    train: o.TrainCorpus,
    test: o.TestCorpus,
    vary: Annotated[list[str], Option(metavar="KEY=A,B,C", help="A key and its values; repeat it for a grid.")],
    spec: o.OptionalSpec = None,
    rom: Annotated[str | None, o.input_option("--rom", "ROM", "Keep this ROM at every point.")] = None,
    sets: o.Sets = None,
    frozen: Annotated[bool, Option("--frozen", help="Train one ROM, on the base spec, for every point.")] = False,
    dies: Annotated[int, Option(metavar="N", help="Run each point on this many dies too.")] = 0,
    years: o.Years = 0,
    seed: o.Seed = 0,
    costs: o.Costs = None,
    tech: o.Tech = None,
    background: o.Background = None,
    day: o.Day = None,
    battery: o.Battery = None,
    microphone_a: o.MicrophoneA = 0,
    command_j: o.CommandJ = 0,
    front: Annotated[
        list[str] | None,
        Option(metavar="COST", help="Draw the front on area, power, energy, latency, writes or rom_cells."),
    ] = None,
    journal: o.Journal = None,
    audio: o.Audio,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    output: o.FullOutput,
) -> None:
    """Measure accuracy and costs over a grid of spec keys. An interrupted sweep resumes when it is run again."""
    from chipsim.formats.files.guard import reserve
    from chipsim.reports.settings import describe
    from chipsim.reports.sweep import sweep_report

    base = o.spec_or_rom(spec, rom, sets)
    if journal:
        reserve(journal)
    result = chipsim.sweep(
        train,
        test,
        _values(vary),
        base,
        frozen=frozen,
        dies=dies,
        years=years,
        seed=seed,
        costs=costs,
        tech=tech,
        background=background or (),
        day=day,
        battery=battery,
        microphone_a=microphone_a,
        command_j=command_j,
        front=o.split_names(front),
        journal=journal,
        audio=audio,
        jobs=jobs,
        scheduler=scheduler,
    )
    settings = [
        f"{f'The ROM {rom}' if rom else f'Trained on {train}'}, tested on {test}",
        *describe(base, chipsim.Die(years=years)),
    ]
    output.show(sweep_report(result, settings))
