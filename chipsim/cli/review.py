"""The command `chipsim review`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import chipsim
from chipsim.cli import options as o
from chipsim.cli.output import Output, reserve_outputs
from chipsim.errors import ChipsimError
from chipsim.formats.files.guard import note_inputs

if TYPE_CHECKING:
    from chipsim.reports.model import Report
    from chipsim.studies.review.review import Review


def review(
    file: Annotated[Path | None, Argument(metavar="FILE", help="The review's TOML file.")] = None,
    out: Annotated[
        Path | None, Option("-o", "--out", metavar="DIR", help="The folder for review.html, review.json and junit.xml.")
    ] = None,
    against: Annotated[Path | None, Option(metavar="OLD", help="Show what changed since this review's folder.")] = None,
    init: Annotated[
        bool, Option("--init", help="Write FILE (review.toml) to start from, with sounds to run on.")
    ] = False,
    jobs: o.Jobs = None,
    as_json: o.Json = False,
) -> None:
    """Hold a chip against its requirements, and write what goes to the meeting."""
    from chipsim.reports.model import Report
    from chipsim.reports.review import failures
    from chipsim.studies.review.example import write_example
    from chipsim.studies.review.record import JSON_FILE, JUNIT_FILE, PAGE_FILE

    if init:
        if against or (out and file):
            raise ChipsimError("--init only writes a file to start from; give it FILE, or -o DIR, or neither")
        written = write_example(file or (out or Path()) / "review.toml", jobs)
        summary = [
            f"Wrote {written[0]} and {written[1]}. Run it with: chipsim review {shlex.quote(str(written[0]))} -o review"
        ]
        Output(as_json).show(Report("Design review", summary, [], {"files": list(map(str, written))}))
        return
    if file is None or out is None:
        raise ChipsimError("a review needs its FILE and -o DIR; --init writes a FILE to start from")
    earlier = against / JSON_FILE if against and against.is_dir() else against
    note_inputs(filter(None, [file, earlier]), "")
    output = Output(as_json, out / PAGE_FILE)
    reserve_outputs(out / JSON_FILE, out / JUNIT_FILE)
    for stale in (out / name for name in (PAGE_FILE, JSON_FILE, JUNIT_FILE)):
        if stale.is_file():  # if this review stops, an earlier one's pass must not stand for it
            stale.resolve().unlink()
    result = chipsim.review(file, against=against, jobs=jobs)
    output.show(write_review_data(result, file, out), failures(result))


def write_review_data(result: "Review", file: Path, out: Path) -> "Report":
    """Write a review's JSON and JUnit files, and return the report for its page."""
    from chipsim.formats.files.atomic import write_bytes, write_text
    from chipsim.reports.files import to_json
    from chipsim.reports.review import review_junit, review_report
    from chipsim.studies.review.record import JSON_FILE, JUNIT_FILE

    report = review_report(result, file)
    write_text(out / JSON_FILE, to_json(report) + "\n")
    write_bytes(out / JUNIT_FILE, review_junit(result))
    return report
