"""Run tasks on local threads or on a Dask cluster, in order and with progress."""

import contextlib
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import TypeVar

from chipsim.errors import ChipsimError, whole_number
from chipsim.studies.progress import progress

Task = TypeVar("Task")
Result = TypeVar("Result")

MAX_JOBS = 1024
_CONNECT_S = 10


class Workers:
    def __init__(self, executor: Executor | None = None, count: int = 1) -> None:
        self._executor, self.count = executor, count

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task], label: str) -> Iterator[Result]:
        """The results in the tasks' order. Only a few are in flight, so memory does not grow with their number."""
        report = progress.get() if label else lambda *_: None
        report(label, 0, len(tasks))
        for done, result in enumerate(self._results(function, tasks), 1):
            report(label, done, len(tasks))
            yield result

    def _results(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        if self._executor is None:
            yield from map(function, tasks)
            return
        in_flight: deque[Future[Result]] = deque()
        for task in tasks:
            in_flight.append(self._executor.submit(function, task))
            if len(in_flight) > 3 * self.count:
                yield in_flight.popleft().result()
        while in_flight:
            yield in_flight.popleft().result()


IN_PLACE = Workers()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    """`jobs` threads (by default one a core, up to 8), or the cluster of a Dask scheduler."""
    count = min(usable_cores(), 8) if jobs is None else whole_number("jobs", jobs, 1, MAX_JOBS)
    if scheduler:
        with _cluster(scheduler) as cluster:
            yield cluster
    elif count == 1:
        yield IN_PLACE
    else:
        pool = ThreadPoolExecutor(count)
        try:
            yield Workers(pool, count)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


@contextlib.contextmanager
def _cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise ChipsimError("a scheduler needs the cluster extra: pip install '.[cluster]' in a checkout") from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ChipsimError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_S)
            yield Workers(client.get_executor(pure=False), sum(client.nthreads().values()))
        except (TimeoutError, KilledWorker) as error:
            raise ChipsimError(f"the cluster at {address} has no worker that can do the work: {error}") from None
