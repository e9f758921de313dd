"""Where a command's report goes."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from chipsim.cli.messages import say

if TYPE_CHECKING:
    from chipsim.reports.model import Report

CHECK_FAILED, BAD_INPUT = 1, 2


@dataclass(frozen=True)
class Output:
    """Made before the work starts, so that a file that cannot be written is refused at once."""

    as_json: bool
    html: Path | None = None
    csv: Path | None = None

    def __post_init__(self) -> None:
        from chipsim.formats.atomic import check_writable

        for path in filter(None, (self.html, self.csv)):
            check_writable(path)

    def show(self, report: "Report", failures: list[str] | None = None) -> None:
        """Any of `failures` is said on standard error, and makes the status 1."""
        from chipsim.formats.atomic import write_text
        from chipsim.reports import files, terminal

        try:
            if self.as_json:
                print(files.to_json(report))
            else:
                terminal.print_report(report)
        finally:  # the files are written even if the pipe has closed
            if self.csv:
                say(f"Wrote {', '.join(map(str, files.write_tables(report, self.csv)))}.")
            if self.html:
                from chipsim.reports.html import page

                write_text(self.html, page(report))
                say(f"Wrote {self.html}.")
        for failure in failures or ():
            say(f"failed: {failure}")
        if failures:
            raise typer.Exit(CHECK_FAILED)
