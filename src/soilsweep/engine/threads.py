"""Runs tasks on dask's local scheduler, and hands their results over in order."""

import contextvars
import os
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import numpy as np

# Tasks in one dask graph. A graph of the whole study would grow with it, in memory and in time to order.
WINDOW = 256
# Takes a task's number and its result, and returns whether to go on.
Absorb = Callable[[int, Any], bool]

_this_thread = threading.local()


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Threads:
    def __init__(self, workers: int | None = None) -> None:
        self.workers = int(workers or available_cores())
        # glibc returns freed memory to the system, and each block would fault it in again, until it has
        # seen one allocation this large freed. The pages are never touched.
        np.empty(30 * 2**20, np.uint8)

    def _submit(self) -> Callable[..., Future[Any]]:
        # Starting threads takes milliseconds, so they are kept. A forked child has lost its parent's, and a
        # call from inside a task must not wait on the pool that it occupies.
        owner = os.getpid(), self.workers
        if getattr(_this_thread, "owner", None) != owner:
            _this_thread.owner, _this_thread.pool = owner, ThreadPoolExecutor(self.workers, "soilsweep")
        pool, context = _this_thread.pool, contextvars.copy_context()
        return lambda *task: pool.submit(context.copy().run, *task)

    def _compute(self, graph: dict[Any, Any], keys: Any) -> None:
        import dask.local

        # Twice as many tasks as threads are queued, so that none idles while dask picks its next.
        dask.local.get_async(self._submit(), 2 * self.workers, graph, keys)

    def run(self, compute: Callable[[int], Any], tasks: range, absorb: Absorb) -> None:
        if len(tasks) == 1:
            absorb(tasks[0], compute(tasks[0]))
            return
        stopped, writing = threading.Event(), threading.Lock()

        def computed(task: int, _room: None = None) -> Any:
            return None if stopped.is_set() else compute(task)

        def absorbed(task: int, result: Any, _turn: None = None) -> None:
            with writing:
                if not stopped.is_set() and not absorb(task, result):
                    stopped.set()

        ahead = self.workers + 2
        try:
            for start in range(0, len(tasks), WINDOW):
                window = tasks[start : start + WINDOW]
                graph: dict[Any, Any] = {}
                for task in window:
                    # Waiting on an earlier result being written bounds memory when the writer is slow.
                    room = [("absorb", task - ahead)] if task - ahead in window else []
                    turn = [("absorb", task - 1)] if task - 1 in window else []
                    graph["compute", task] = (computed, task, *room)
                    graph["absorb", task] = (absorbed, task, ("compute", task), *turn)
                self._compute(graph, ("absorb", window[-1]))
                if stopped.is_set():
                    break
        finally:
            stopped.set()
            # The caller may close the file next, so a write that is under way has to end first.
            with writing:
                pass

    def run_unordered(self, work: Callable[[int], None], tasks: range) -> None:
        """For tasks that each fill their own part of a shared array."""
        if self.workers == 1 or len(tasks) <= 1:
            for task in tasks:
                work(task)
            return
        pending, submit = deque(tasks), self._submit()

        def take_turns() -> None:
            while task := _next_of(pending):
                work(*task)

        running = [submit(take_turns) for _ in range(self.workers - 1)]
        try:
            take_turns()
        finally:
            pending.clear()
            wait(running)
        for thread in running:
            thread.result()


def _next_of(pending: deque[int]) -> tuple[int, ...]:
    try:
        return (pending.popleft(),)
    except IndexError:
        return ()
