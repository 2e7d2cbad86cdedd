"""What one run remembers of the user's functions: their answers, their speed and their processes."""

import logging
import math
import pickle
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import cloudpickle

from soilsweep.errors import RunError
from soilsweep.system import is_windows
from soilsweep.user_code.cases import Answer, Case, Signature, answer, answers
from soilsweep.user_code.journal import WITNESSES, Answers, add_to_journal, read_journal

# A quicker case is not worth the trip to another process.
_SLOW_SECONDS = 1e-3
# Cases travel, and are written to the journal, in batches of about this long.
_BATCH_SECONDS = 0.05
_NOTICE_SECONDS = 10
_MOST_REMEMBERED = 2**20
logger = logging.getLogger("soilsweep")


class _Pace:
    """How long one case takes. The first thread to come finds out."""

    def __init__(self) -> None:
        self.seconds, self.first, self.known = math.inf, threading.Lock(), threading.Event()


class Session:
    """With a `journal`, answers outlive the process, so a stopped run repeats no case."""

    def __init__(self, workers: int = 1, journal: Path | None = None) -> None:
        self._workers, self._journal, self._lock = workers, journal, threading.Lock()
        self._answers: Answers = read_journal(journal)
        self._paces: dict[Signature, _Pace] = {}
        self._pool: Any = None
        self._under_way: dict[tuple[Signature, Case], threading.Event] = {}
        self._is_stopped, self._done, self._noticed = False, 0, time.monotonic()
        # Functions that have shown that they take no arrays, and the last arrays that each of the others took.
        self.scalar_only: set[Signature] = set()
        self.last_batch: dict[Signature, Any] = {}

    def witness(self, signature: Signature, cases: Any, outputs: Any) -> None:
        """Keeps a few cases of a call on arrays, each of which is a column."""
        if self._journal and len(self._answers[signature.name, signature.inputs]) < WITNESSES:
            step = -(-cases.shape[1] // 8)
            chosen = zip(cases[:, ::step].T.tolist(), outputs[:, ::step].T.tolist(), strict=True)
            self._keep(signature, {tuple(case): (tuple(values), "") for case, values in chosen})

    def answers(self, signature: Signature, cases: Sequence[Case]) -> list[Answer]:
        known = self._answers[signature.name, signature.inputs]
        found = {case: known[case] for case in cases if case in known}
        with self._claiming(signature, [case for case in dict.fromkeys(cases) if case not in found]) as own:
            for batch in self._computed(signature, own):
                found |= batch
                self._record(signature, batch)
        # The rest are under way in another thread.
        for case in (case for case in cases if case not in found):
            if under_way := self._under_way.get((signature, case)):
                under_way.wait()
            self._check_running()
            found[case] = known.get(case) or answer(signature, case)
        return [found[case] for case in cases]

    @contextmanager
    def _claiming(self, signature: Signature, cases: list[Case]) -> Iterator[list[Case]]:
        """Those of the cases that no other thread has taken on. It can wait for them."""
        known, done = self._answers[signature.name, signature.inputs], threading.Event()
        with self._lock:
            own = [c for c in cases if c not in known and self._under_way.setdefault((signature, c), done) is done]
        try:
            yield list(own)
        finally:
            for case in own:
                del self._under_way[signature, case]
            done.set()

    def stop(self) -> None:
        """Ends the cases that are under way, which might take long."""
        self._is_stopped = True
        if self._pool:
            self._pool.shutdown(wait=False, kill_workers=True)

    def _computed(self, signature: Signature, cases: list[Case]) -> Iterator[dict[Case, Answer]]:
        pace = self._paces.setdefault(signature, _Pace())
        if cases and pace.first.acquire(blocking=False):
            started, case = time.perf_counter(), cases.pop(0)
            first = answer(signature, case)
            # A case that raised at once tells nothing of the others.
            pace.seconds = max(time.perf_counter() - started, _BATCH_SECONDS if first[1] else 1e-6)
            pace.known.set()
            yield {case: first}
        if not cases:
            return
        pace.known.wait(_BATCH_SECONDS)
        size = max(min(int(_BATCH_SECONDS / pace.seconds), len(cases) // self._workers), 1)
        batches = [cases[start : start + size] for start in range(0, len(cases), size)]
        if self._workers > 1 and pace.seconds > _SLOW_SECONDS and _can_travel(signature):
            yield from self._in_processes(signature, batches)
            return
        for batch in batches:
            self._check_running()
            yield dict(zip(batch, answers(signature, batch), strict=True))

    def _in_processes(self, signature: Signature, batches: list[list[Case]]) -> Iterator[dict[Case, Answer]]:
        """Threads would take turns at a function that holds the interpreter's lock."""
        from loky import ProcessPoolExecutor

        try:
            with self._lock:
                self._check_running()
                # Windows waits on at most 63 handles at once.
                self._pool = self._pool or ProcessPoolExecutor(
                    min(self._workers, 60) if is_windows() else self._workers
                )
            running = {self._pool.submit(answers, signature, batch): batch for batch in batches}
            for future in as_completed(running):
                yield dict(zip(running[future], future.result(), strict=True))
        except BrokenExecutor as error:
            raise RunError(
                f"A process that ran {signature.name} ended abruptly. With one worker it runs in this one."
            ) from error

    def _check_running(self) -> None:
        if self._is_stopped:
            raise RunError("The run was stopped.")

    def _keep(self, signature: Signature, batch: dict[Case, Answer]) -> None:
        with self._lock:
            known = self._answers[signature.name, signature.inputs]
            if len(known) < _MOST_REMEMBERED and not self._is_stopped:
                known |= batch
                if self._journal:
                    add_to_journal(self._journal, signature, batch)

    def _record(self, signature: Signature, batch: dict[Case, Answer]) -> None:
        self._keep(signature, batch)
        with self._lock:
            self._done += len(batch)
            if time.monotonic() - self._noticed > _NOTICE_SECONDS:
                self._noticed = time.monotonic()
                logger.warning("%s: %s cases computed.", signature.name, f"{self._done:,}", extra={"progress": True})


def _can_travel(signature: Signature) -> bool:
    try:
        cloudpickle.dumps(signature)
    except (pickle.PicklingError, TypeError, AttributeError):
        return False
    return True


_session: ContextVar[Session | None] = ContextVar("session", default=None)


def current_session() -> Session:
    """Outside a run, as on a cluster's worker, nothing is remembered and cases run in the calling thread."""
    return _session.get() or Session()


@contextmanager
def session(workers: int, journal: Path | None = None) -> Iterator[None]:
    own = Session(workers, journal)
    token = _session.set(own)
    try:
        yield
    finally:
        _session.reset(token)
        own.stop()
