"""Runs tasks on this machine's cores, and hands their results over in order.

dask's local scheduler would pass each result through a third thread, which leaves the writer of a file idle.
"""

import contextvars
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from soilsweep.system import available_cores

# Takes a task's number and its result, and returns whether to go on.
Absorb = Callable[[int, Any], bool]

_this_thread = threading.local()


class _Line:
    """Threads take tasks in order. Whichever finds the next result ready absorbs it, and any that follow."""

    def __init__(self, compute: Callable[[int], Any], tasks: range, absorb: Absorb, ahead: int) -> None:
        self._compute, self._absorb, self._end, self._ahead = compute, absorb, tasks.stop, ahead
        self._taken = self._absorbed = tasks.start
        self._ready: dict[int, Any] = {}
        self._changed, self._writing = threading.Condition(), threading.Lock()
        self.ended = threading.Event()
        self.errors: list[BaseException] = []

    def work(self) -> None:
        try:
            while (task := self._take()) is not None:
                self._ready[task] = self._compute(task)
                self._absorb_those_ready()
        except BaseException as error:
            self.errors.append(error)
            self._end_now()

    def _take(self) -> int | None:
        with self._changed:
            # Waiting for earlier results to be written bounds memory when the writer is slow.
            self._changed.wait_for(lambda: self.ended.is_set() or self._taken < self._absorbed + self._ahead)
            if self.ended.is_set() or self._taken >= self._end:
                return None
            self._taken += 1
            return self._taken - 1

    def _absorb_those_ready(self) -> None:
        while self._absorbed in self._ready and not self.ended.is_set() and self._writing.acquire(blocking=False):
            try:
                if (task := self._absorbed) in self._ready and not self.ended.is_set():
                    if not self._absorb(task, self._ready.pop(task)) or task + 1 == self._end:
                        self._end_now()
                    with self._changed:
                        self._absorbed += 1
                        self._changed.notify()
            finally:
                self._writing.release()

    def _end_now(self) -> None:
        with self._changed:
            self.ended.set()
            self._changed.notify_all()

    def stop(self) -> None:
        self._end_now()
        # The caller may close the file next, so a write that is under way has to end first.
        with self._writing:
            pass


class Threads:
    def __init__(self, workers: int | None = None) -> None:
        self.workers = int(workers or available_cores())
        # glibc returns freed memory to the system, and each block would fault it in again, until it has
        # seen one allocation this large freed. The pages are never touched.
        np.empty(30 * 2**20, np.uint8)

    def _started(self, work: Callable[[], None], count: int) -> list[Future[None]]:
        # Starting threads takes milliseconds, so they are kept. A forked child has lost its parent's, and a
        # call from inside a task must not wait on the pool that it occupies.
        owner = os.getpid(), self.workers
        if getattr(_this_thread, "owner", None) != owner:
            _this_thread.owner, _this_thread.pool = owner, ThreadPoolExecutor(self.workers, "soilsweep")
        return [_this_thread.pool.submit(contextvars.copy_context().run, work) for _ in range(count)]

    def run(self, compute: Callable[[int], Any], tasks: range, absorb: Absorb, are_small: bool = False) -> None:
        """Where results `are_small`, many may wait their turn, so that one slow task holds up no other."""
        if len(tasks) <= 1:
            for task in tasks:
                absorb(task, compute(task))
            return
        line = _Line(compute, tasks, absorb, ahead=self.workers + (256 if are_small else 2))
        try:
            self._started(line.work, min(self.workers, len(tasks)))
            # On Windows, Ctrl-C does not end a wait that has no timeout.
            while not line.ended.wait(0.1):
                pass
        finally:
            line.stop()
        if line.errors:
            raise line.errors[0]

    def run_unordered(self, work: Callable[[int], None], tasks: range) -> None:
        """For tasks that each fill their own part of a shared array. The calling thread takes its share."""
        pending = list(reversed(tasks))

        def take_turns() -> None:
            while True:
                try:
                    task = pending.pop()
                except IndexError:
                    return
                work(task)

        others = self._started(take_turns, min(self.workers, len(tasks)) - 1) if len(tasks) > 1 else []
        try:
            take_turns()
        finally:
            pending.clear()
            # One that has not begun may be queued behind this very thread's caller.
            others = [other for other in others if not other.cancel()]
            wait(others)
        for other in others:
            other.result()
