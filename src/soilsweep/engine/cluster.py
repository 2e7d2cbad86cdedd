"""Runs tasks on dask.distributed. Results come back to the one writer, so no files are shared."""

import math
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from soilsweep.engine.phase import Part
from soilsweep.engine.threads import Absorb, Threads
from soilsweep.errors import InputError, RunError
from soilsweep.version import release

CONNECT_SECONDS = 5
WORKER_SECONDS = 30
# Results wait on the workers until their turn, so this bounds the cluster's memory and not the writer's.
BATCHES_PER_THREAD = 3
# A round trip through dask costs milliseconds, so tasks with small results travel together.
_LARGEST_BATCH, _BATCH_BYTES = 64, 2**24
_RECOUNT_SECONDS = 5


def _held(compute: Callable[[int], Part]) -> Callable[[int], Part]:
    """Sends a phase once. Unlike scattered data, a task can be run again if its worker dies."""
    return compute


def _computed(compute: Callable[[int], Part], tasks: range, expected: str) -> list[Part]:
    if release() != expected:
        raise _mismatch("a worker that joined later", release())
    return [compute(task) for task in tasks]


def _mismatch(who: str, found: str) -> RunError:
    return RunError(f"{who} has {found}, but this is {release()}. Install the same version everywhere.")


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise RunError(f"No worker joined the scheduler within {WORKER_SECONDS} s. Start one.") from None

        # A local function travels whole, so it runs even where soilsweep is missing.
        def release_there() -> str:
            try:
                from soilsweep.version import release
            except ImportError:
                return "no soilsweep"
            return release()

        for worker, found in client.run(release_there, on_error="ignore").items():
            if found != release():
                raise _mismatch(f"Worker {worker}", found)

    def run(self, compute: Callable[[int], Part], tasks: range, absorb: Absorb, are_small: bool = False) -> None:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        client, batch = self._client, 1
        running: deque[tuple[range, Any]] = deque()
        try:
            held, ahead, counted = client.submit(_held, compute, pure=False), 0, -math.inf
            while tasks or running:
                if time.monotonic() - counted > _RECOUNT_SECONDS:
                    depth = BATCHES_PER_THREAD * (8 if are_small else 1)
                    ahead, counted = depth * max(sum(client.nthreads().values()), 1), time.monotonic()
                while tasks and len(running) < ahead:
                    size = max(min(batch, len(tasks) // ahead), 1)
                    own, tasks = tasks[:size], tasks[size:]
                    running.append((own, client.submit(_computed, held, own, release(), pure=False, priority=-own[0])))
                own, future = running.popleft()
                parts = future.result()
                if not all(absorb(task, part) for task, part in zip(own, parts, strict=True)):
                    return
                batch = min(2 * batch, _LARGEST_BATCH, _BATCH_BYTES // (parts[0].bytes + 1))
        except (KilledWorker, CommClosedError, CancelledError) as error:
            raise RunError(f"The cluster was lost ({error}). Run the same command to continue.") from error


@contextmanager
def scheduler_for(address: str | None, workers: int | None) -> Iterator[Threads | Cluster]:
    """The scheduler at `address`; else local threads if `workers` is given; else any active dask client."""
    if address is None:
        client = None if workers else _active_client()
        yield Cluster(client) if client else Threads(workers)
        return
    if workers:
        raise InputError("workers and a scheduler cannot be combined", "Set the threads when you start its workers.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs dask.distributed", "Install soilsweep's `cluster` extra.") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"{address!r} is not a scheduler's address ({error})", "Write tcp://HOST:PORT.") from None
    except OSError:
        cause = f"no dask scheduler answers at {address} within {CONNECT_SECONDS} s"
        raise InputError(cause, "Check the address, and that it is running.") from None
    with client:
        yield Cluster(client)


def _active_client() -> Any:
    # There can be none unless the user has imported distributed, which is slow to import.
    try:
        return sys.modules["distributed"].default_client()
    except (KeyError, ValueError):
        return None
