"""Objects that stay on their worker between calls, so that what they hold stays warm."""

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import Any, Generic, TypeVar

from hubgraph.errors import NoSolutionError
from hubgraph.solver.highs import release_threads
from hubgraph.solver.stopping import Flag, share_interruption
from hubgraph.studies.parallel.workers import DIED, Workers, end_with_parent

Resident = TypeVar("Resident")
Task = TypeVar("Task")
Answer = TypeVar("Answer")

Call = Callable[[Callable[..., Any], list[Any]], Callable[[], list[Any]]]
"""Starts a function on each resident of one worker. What it returns waits for their answers."""

_POLL_SECONDS = 0.2


class Residents(Generic[Resident]):
    def __init__(self, calls: Sequence[Call]) -> None:
        """Resident k lives with the worker k modulo their number."""
        self._calls = calls

    def ask(self, function: Callable[[Resident, Task], Answer], tasks: Sequence[Task]) -> list[Answer]:
        """One task for each resident, and their answers in order."""
        count = len(self._calls)
        waits = [call(function, list(tasks[first::count])) for first, call in enumerate(self._calls)]
        answers = [wait() for wait in waits]
        return [answers[position % count][position // count] for position in range(len(tasks))]


class _House:
    """The residents of one worker."""

    def __init__(self, residents: Sequence[Any]) -> None:
        self.residents = residents

    def answer(self, function: Callable[..., Any], tasks: list[Any]) -> list[Any]:
        return [function(own, task) for own, task in zip(self.residents, tasks, strict=True)]


@contextmanager
def settle(workers: Workers, residents: Sequence[Resident]) -> Iterator[Residents[Resident]]:
    """They travel once, so they should do their heavy work only when they are first asked."""
    count = workers.places(len(residents))
    houses = [_House(residents[first::count]) for first in range(count)]
    if workers.client is not None:
        # An actor finds its client only if that is the current one.
        with workers.client.as_current():
            yield Residents(_on_cluster(workers.client, houses))
    elif count > 1:
        with _in_processes(houses) as calls:
            yield Residents(calls)
    else:
        yield Residents([lambda function, tasks: lambda: houses[0].answer(function, tasks)])


@contextmanager
def _in_processes(houses: list[_House]) -> Iterator[list[Call]]:
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    release_threads()
    stop = context.Event()
    own_flag, processes, calls = share_interruption(stop), [], []
    try:
        for house in houses:
            near, far = context.Pipe()
            processes.append(context.Process(target=_serve, args=(house, far, stop), daemon=True))
            processes[-1].start()
            far.close()
            calls.append(_through(near))
        yield calls
    finally:
        for process in processes:
            process.kill()
            process.join()
        share_interruption(own_flag)


def _through(pipe: Connection) -> Call:
    def wait() -> list[Any]:
        try:
            answers = pipe.recv()
        except (EOFError, OSError):
            raise NoSolutionError(DIED) from None
        if isinstance(answers, BaseException):
            raise answers
        return list(answers)

    def call(function: Callable[..., Any], tasks: list[Any]) -> Callable[[], list[Any]]:
        try:
            pipe.send((function, tasks))
        except OSError:
            raise NoSolutionError(DIED) from None
        return wait

    return call


def _serve(house: _House, pipe: Connection, stop: Flag) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    share_interruption(stop)
    threading.Thread(target=end_with_parent, daemon=True).start()
    while True:
        function, tasks = pipe.recv()
        try:
            pipe.send(house.answer(function, tasks))
        except Exception as error:
            pipe.send(error)


def _moved_in(box: _House) -> _House:
    return box


def _on_cluster(client: Any, houses: list[_House]) -> list[Call]:
    """Each house becomes a Dask actor, which lives in its worker's memory."""
    addresses = sorted(client.nthreads())
    futures = [
        client.submit(
            _moved_in, house, actor=True, pure=False, workers=[addresses[position % len(addresses)]]
        )
        for position, house in enumerate(houses)
    ]

    def result(future: Any) -> Any:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker

        while client.status == "running":
            try:
                return future.result(timeout=_POLL_SECONDS)
            except TimeoutError:
                continue
            except (CancelledError, KilledWorker, OSError):
                break
        raise NoSolutionError("a Dask worker was lost, and with it the scenarios that it held.")

    def through(actor: Any) -> Call:
        def call(function: Callable[..., Any], tasks: list[Any]) -> Callable[[], list[Any]]:
            future = actor.answer(function, tasks)
            return lambda: list(result(future))

        return call

    return [through(result(future)) for future in futures]
