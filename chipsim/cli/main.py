"""The `chipsim` command: its subcommands, and how every kind of failure ends."""

import contextlib
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from chipsim.cli import block, budget, compare, demo, die_yield, evaluate, golden, rom, run, spec, sweep, train
from chipsim.cli.messages import say, to_standard_error
from chipsim.cli.output import BAD_INPUT
from chipsim.errors import ChipsimError

INTERRUPTED, PIPE_CLOSED = 130, 141  # what a shell reports for SIGINT and SIGPIPE


def _group(text: str | None = None) -> typer.Typer:
    return typer.Typer(
        help=text,
        add_completion=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )


app = _group()
app.command("demo")(demo.demo)
app.command("spec")(spec.spec)
app.command("train")(train.train)
app.command("run")(run.run)
app.command("eval")(evaluate.evaluate)
app.command("block")(block.block)
app.command("budget")(budget.budget)
app.command("sweep")(sweep.sweep)
app.command("yield")(die_yield.die_yield)
app.command("compare")(compare.compare)
_golden = _group("Check, update or export golden vectors.")
_golden.command("check")(golden.check)
_golden.command("update")(golden.update)
_golden.command("export")(golden.export)
app.add_typer(_golden, name="golden")
_rom = _group("Show a ROM, or export its image.")
_rom.command("show")(rom.show)
_rom.command("export")(rom.export)
app.add_typer(_rom, name="rom")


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


def status_of(arguments: Sequence[str]) -> int:
    """Run one command line."""
    command = typer.main.get_command(app)
    try:
        try:
            with (
                to_standard_error(),
                command.make_context("chipsim", list(arguments) or ["--help"]) as context,
            ):
                command.invoke(context)
        finally:
            sys.stdout.flush()
    except typer.Exit as done:
        return done.exit_code
    except KeyboardInterrupt:
        say("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    except ChipsimError as error:
        say(f"error: {error}")
    except MemoryError:
        say("error: out of memory; try fewer --jobs or a smaller spec")
    except OSError as error:
        say(f"error: {error.filename or 'standard output'}: {error.strerror or error}")
    except Exception as error:
        # A usage error. Its class is Click's or Typer's own, depending on Typer's version.
        if not hasattr(error, "format_message"):
            raise
        say(f"error: {' '.join(error.format_message().split())} (--help lists the options)")
    else:
        return 0
    return BAD_INPUT


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that temporary files are removed
    status = status_of(sys.argv[1:])
    if status:
        # What could not be written must not be tried again at exit.
        with contextlib.suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
