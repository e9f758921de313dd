"""Show progress, warnings and errors, all on standard error."""

import contextlib
import logging
import sys
import time
import warnings
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from chipsim.errors import ChipsimWarning

_LOG_EVERY_S = 5.0
warned: list[str] = []  # by the command that is running


def say(message: str) -> None:
    """Print one line, with any control code in a user's text made visible."""
    line = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in message)
    with contextlib.suppress(OSError):
        print(line, file=sys.stderr, flush=True)


class _Notes(logging.Handler):
    """Says each note once, although a command may run the study that gives it many times."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (note := record.getMessage()) not in self._said:
            self._said.add(note)
            say(note)


class Progress:
    """Shows a bar on a terminal. A log gets a line for each tenth of the work, if that takes a few seconds."""

    def __init__(self) -> None:
        self._bar: Any = None
        self._tasks: dict[str, Any] = {}
        self._said_at = time.monotonic()
        self._said_tenths: dict[str, int] = {}
        self._began_at: dict[str, float] = {}

    def __call__(self, label: str, done: int, total: int) -> None:
        if not done or label not in self._began_at:
            self._began_at[label], self._said_tenths[label] = time.monotonic(), 0
        if sys.stderr.isatty():
            self._draw(label, done, total)
        elif (
            done < total
            and 10 * done // total > self._said_tenths[label]
            and time.monotonic() - self._said_at > _LOG_EVERY_S
        ):
            self._said_at, self._said_tenths[label] = time.monotonic(), 10 * done // total
            left_s = (self._said_at - self._began_at[label]) * (total - done) / done
            say(f"{label}: {100 * done // total} %, about {timedelta(seconds=round(left_s))} left")

    def _draw(self, label: str, done: int, total: int) -> None:
        if self._bar is None:
            from rich import console, progress

            self._bar = progress.Progress(console=console.Console(stderr=True), transient=True, redirect_stdout=False)
            self._bar.start()
        if label not in self._tasks:
            self._tasks[label] = self._bar.add_task(label)
        if done < total:
            self._bar.update(self._tasks[label], completed=done, total=total)
        else:
            self._bar.remove_task(self._tasks.pop(label))
        if not self._tasks:
            self.close()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
        self._bar, self._tasks = None, {}


@contextlib.contextmanager
def to_standard_error() -> Iterator[None]:
    """While one command runs, show its notes, warnings and progress."""
    from chipsim.batch.progress import progress

    warned.clear()

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in warned:  # a file may be read more than once
            warned.append(str(message))
            say(f"warning: {message}")

    log, notes, bar = logging.getLogger("chipsim"), _Notes(), Progress()
    log.setLevel(logging.INFO)
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # its notes on cache folders are not our user's concern
    log.addHandler(notes)
    token = progress.set(bar)
    try:
        with warnings.catch_warnings(action="always", category=ChipsimWarning):
            warnings.showwarning = show_warning
            yield
    finally:
        bar.close()
        progress.reset(token)
        log.removeHandler(notes)
