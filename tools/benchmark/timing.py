"""Timing, and a benchmark's row."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    work: str
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    @property
    def met(self) -> bool:
        return (self.at_least or 0) <= self.value <= (self.at_most or float("inf"))

    @property
    def target(self) -> str:
        return f"≥ {self.at_least:g}" if self.at_least else f"≤ {self.at_most:g}" if self.at_most else ""


def best_s(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each one's shortest time. They take turns, so that a busy machine slows all alike."""
    times = [float("inf")] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            times[index] = min(times[index], time.perf_counter() - start)
    return times


def agree(what: str, holds: object) -> None:
    if not holds:
        raise SystemExit(f"{what}: the peer gives another answer, so the times cannot be compared")
