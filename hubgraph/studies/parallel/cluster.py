"""Tasks on a Dask cluster. Each carries its own data, so workers need no shared disk."""

import logging
import queue
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from hubgraph.errors import InputError, NoSolutionError
from hubgraph.solver.stopping import interrupted
from hubgraph.version import __version__

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 60


@contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        from dask import config
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install hubgraph with its extra: pip install ".[cluster]".'
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        cause = "nothing answers there" if isinstance(error, OSError) else str(error).partition("\n")[0]
        raise InputError(f"the Dask scheduler at {address} cannot be reached: {cause}.") from None
    # A task's data is large on purpose, and Dask's advice against that is not for our users.
    with client, config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                f"the Dask scheduler at {address} has no workers. Start one: dask worker {address}"
            ) from None
        _check_workers(client)
        yield client


def _check_workers(client: Any) -> None:
    # A lambda travels by value, so it also runs where hubgraph is missing.
    versions = client.run(lambda: __import__("hubgraph.version").version.__version__, on_error="return")
    for worker, version in versions.items():
        if version != __version__ and not isinstance(version, OSError):
            has = f"hubgraph {version}" if isinstance(version, str) else "no hubgraph"
            raise InputError(f"the worker {worker} has {has}. Install hubgraph {__version__} there.")


def _unpacked(box: "_Box") -> Any:
    return box


class _Box:
    """Keeps Dask from searching a task's data for keys and futures."""

    def __init__(self, content: object) -> None:
        self.content = content


def _run(function: Callable[..., Any], shared: _Box, task: _Box) -> Any:
    return function(shared.content, task.content)


def on_cluster(
    client: Any, function: Callable[..., Any], shared: object, tasks: Sequence[Any]
) -> Iterator[tuple[Any, Any]]:
    # Submitted, not scattered: the scheduler can then make it again if the worker that holds it dies.
    held = client.submit(_unpacked, _Box(shared), pure=False)
    futures = {client.submit(_run, function, held, _Box(task), pure=False): task for task in tasks}
    finished: queue.Queue[Any] = queue.Queue()
    for future in futures:
        future.add_done_callback(finished.put)
    try:
        while futures and not interrupted():
            try:
                future = finished.get(timeout=0.2)
            except queue.Empty:
                if client.status != "running":
                    raise NoSolutionError("the connection to the Dask scheduler was lost.") from None
                continue
            answer = _result(future)
            yield futures.pop(future), answer
    finally:
        if futures and client.status == "running":
            client.cancel(list(futures))


def _result(future: Any) -> Any:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        raise NoSolutionError(
            "one case killed every worker that tried it, perhaps for want of memory."
        ) from None
    except (CancelledError, OSError):
        raise NoSolutionError("the connection to the Dask scheduler was lost.") from None
