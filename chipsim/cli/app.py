"""The subcommands of `chipsim`."""

import copy
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from chipsim.cli import accuracy, block, budget, compare, design, export, golden, review, run, stored, sweep, train
from chipsim.cli.groups import with_groups
from chipsim.errors import ChipsimError


class _Group(TyperGroup):
    """Refuses two values for an option that takes one, where the parser would keep the last in silence."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None and not isinstance(command, TyperGroup):
            _refuse_repeats(command, ctx, rest)
        return name, command, rest


def _refuse_repeats(command: Any, context: Any, arguments: list[str]) -> None:
    collecting = copy.copy(command)
    collecting.params = [copy.copy(parameter) for parameter in command.params]
    single = [p for p in collecting.params if p.param_type_name == "option" and not (p.multiple or p.is_flag)]
    for option in single:
        option.multiple = True
    given, _, _ = collecting.make_parser(context).parse_args(list(arguments))
    for option in single:
        if isinstance(values := given.get(option.name), list) and len(set(values)) > 1:
            raise ChipsimError(f"{max(option.opts, key=len)} takes one value, and was given {' and '.join(values)}")


def _group(text: str | None = None) -> typer.Typer:
    return typer.Typer(
        cls=_Group,
        help=text,
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


def _add(group: typer.Typer, commands: dict[str, Callable[..., None]]) -> typer.Typer:
    for name, command in commands.items():
        group.command(name)(with_groups(command))
    return group


app = _add(
    _group(),
    {
        "demo": train.demo,
        "design": design.design,
        "spec": stored.spec,
        "tech": stored.tech,
        "speak": train.speak,
        "train": train.train,
        "run": run.run,
        "eval": accuracy.evaluate,
        "room": accuracy.room,
        "block": block.block,
        "budget": budget.budget,
        "sweep": sweep.sweep,
        "yield": accuracy.die_yield,
        "limits": accuracy.limits,
        "review": review.review,
        "compare": compare.compare,
        "coders": compare.coders,
    },
)
for _name, _help, _commands in (
    ("golden", "Check, update or export golden vectors.", (golden.check, golden.update, golden.export)),
    ("rom", "Show a ROM, or export its image.", (stored.show, stored.export)),
    ("export", "Export the chip as Verilog or as SPICE netlists.", (export.rtl, export.spice)),
):
    app.add_typer(_add(_group(_help), {command.__name__: command for command in _commands}), name=_name)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"chipsim {version('chipsim')}")
        raise typer.Exit


@app.callback()
def _chipsim(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """A bit- and cycle-accurate simulator of a chip that recognizes spoken words. Start with `chipsim demo`.

    Exit status: 0 done, 1 a check failed, 2 bad input.
    """
