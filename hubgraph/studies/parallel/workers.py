"""Independent tasks, run in this process, in local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from hubgraph.errors import InputError, NoSolutionError
from hubgraph.solver.highs import release_threads
from hubgraph.solver.stopping import Flag, interrupted, share_interruption

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Answer = TypeVar("Answer")

_MOST_ON_WINDOWS = 61
"""Windows waits on at most 63 handles at once, and the pool keeps two for itself."""

DIED = "a worker process died, perhaps for want of memory. Try fewer --workers."

_inherited: list[Any] = []


@dataclass
class Workers:
    """`count` local processes (None: one for each core), or the cluster at `scheduler`."""

    count: int | None = 1
    scheduler: str | None = None
    _client: Any = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.count is not None and self.count < 1:
            raise InputError(f"there must be at least one worker, not {self.count}.")

    @contextmanager
    def ready(self) -> Iterator[None]:
        """Reach the cluster before any long work, and leave it after."""
        if self.scheduler is None or self._client is not None:
            yield
            return
        from hubgraph.studies.parallel.cluster import connected

        with connected(self.scheduler) as self._client:
            try:
                yield
            finally:
                self._client = None

    @property
    def client(self) -> Any:
        """The cluster's, inside `ready`."""
        return self._client

    def places(self, tasks: int) -> int:
        """How many of this many tasks can run at once."""
        if self._client is not None:
            return max(1, min(len(self._client.nthreads()), tasks))
        count = min(self.count or _cores(), tasks)
        return min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count

    def map(
        self, function: Callable[[Shared, Task], Answer], shared: Shared, tasks: Sequence[Task]
    ) -> Iterator[tuple[Task, Answer]]:
        """Each task with its answer, as they finish. After Ctrl-C, tasks that have not begun are left out."""
        if self._client is not None:
            from hubgraph.studies.parallel.cluster import on_cluster

            yield from on_cluster(self._client, function, shared, tasks)
        elif (count := self.places(len(tasks))) > 1:
            yield from _in_processes(count, function, shared, tasks)
        else:
            yield from ((task, function(shared, task)) for task in tasks if not interrupted())


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_processes(
    count: int, function: Callable[[Shared, Task], Answer], shared: Shared, tasks: Sequence[Task]
) -> Iterator[tuple[Task, Answer]]:
    # A fork inherits the imports and the compiled problem, which would take a second to make again.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    release_threads()
    stop = context.Event()
    own_flag = share_interruption(stop)
    pool = ProcessPoolExecutor(count, context, _start_worker, (function, shared, stop))
    try:
        futures = {pool.submit(_run, task): task for task in tasks}
        for future in as_completed(futures):
            for answer in future.result():
                yield futures[future], answer
    except BrokenProcessPool:
        raise NoSolutionError(DIED) from None
    finally:
        was_interrupted = stop.is_set()
        stop.set()
        pool.shutdown(cancel_futures=True)
        if not was_interrupted:
            stop.clear()
        share_interruption(own_flag)


def _start_worker(function: Callable[..., Any], shared: object, stop: Flag) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    share_interruption(stop)
    _inherited[:] = function, shared
    threading.Thread(target=end_with_parent, daemon=True).start()


def end_with_parent() -> None:
    """However the parent ends, even by SIGTERM or SIGKILL, nobody is left to take this worker's answers."""
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)


def _run(task: object) -> list[Any]:
    function, shared = _inherited
    return [] if interrupted() else [function(shared, task)]
