"""The folder beside an output in which its run is built, and from which a stopped run continues."""

import json
import shutil
import socket
import time
import zipfile
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import filelock
import numpy as np

from soilsweep.engine.runner import Position
from soilsweep.errors import InputError, Place, RunError
from soilsweep.storage.atomic import behind_links, bytes_on_disk, check_room, check_writable, flush_to_disk
from soilsweep.storage.zarr_store import check_replaceable, is_zarr


@dataclass(frozen=True)
class Checkpoint:
    """`fingerprint` says what was being run, in parts that can be named if they change."""

    fingerprint: dict[str, str]
    seed: int
    position: Position


def _boot() -> str:
    """Changes when the machine restarts, which loses whatever had not reached the disk."""
    with suppress(OSError):
        return Path("/proc/sys/kernel/random/boot_id").read_text()
    return f"{socket.gethostname()} {(time.time() - time.monotonic()) // 100}"


class Workspace:
    """Holds a lock while it is open, so that two runs cannot share an output."""

    def __init__(self, output: Path) -> None:
        (check_replaceable if is_zarr(output) else check_writable)(output)
        self.output = behind_links(output)
        self.folder = self.output.with_name(f"{self.output.name}.partial")
        self.data = self.folder / ("data.zarr" if is_zarr(output) else "data.nc")
        self.compressed, self._replaced = self.folder / "compressed.nc", self.folder / "replaced.zarr"
        self._latest, self._durable = self.folder / "latest.npz", self.folder / "durable.npz"
        self._scratch = self.folder / "next.npz"
        # The answers of the user's own functions, case by case.
        self.journal = self.folder / "answers.jsonl"
        self._lock = filelock.FileLock(self.folder / "lock", timeout=0, thread_local=False)

    def __enter__(self) -> Self:
        try:
            self.folder.mkdir(exist_ok=True)
            self._lock.acquire()
        except filelock.Timeout:
            raise RunError(f"Another run is writing {self.output}. Wait for it, or choose another output.") from None
        except OSError as error:
            cause = f"the working folder cannot be made ({error.strerror})"
            raise InputError(cause, "Choose another output.", Place(str(self.folder))) from None
        self._restore()
        return self

    def _restore(self) -> None:
        """A folder is replaced in two renames. Undo the first if the second never came."""
        if self._replaced.exists() and not self.output.exists():
            self._replaced.rename(self.output)

    def __exit__(self, *error: object) -> None:
        self._restore()
        finished = not self.resumable
        if finished:
            self.clear()
            # While it is still held, so that no other run can have taken it.
            with suppress(OSError):
                Path(self._lock.lock_file).unlink()
        self._lock.release()
        if finished:
            with suppress(OSError):
                self.folder.rmdir()

    @property
    def resumable(self) -> bool:
        return self._latest.exists() or self._durable.exists()

    def check_room(self, size: int) -> None:
        """What an earlier attempt holds counts as room, since it is either kept or cleared."""
        check_room(self.output, size - bytes_on_disk(self.data))

    def forget(self) -> None:
        for path in (self._durable, self._latest, self._scratch):
            path.unlink(missing_ok=True)

    def clear(self) -> None:
        self.forget()
        for path in (self.data, self.compressed, self._replaced, self.journal):
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            else:
                path.unlink(missing_ok=True)

    def save(self, checkpoint: Checkpoint, durable: bool) -> None:
        """The data must have been flushed. A `durable` checkpoint also survives a power cut, but is slow."""
        position = checkpoint.position
        header = [_boot(), checkpoint.fingerprint, checkpoint.seed, position.phase, position.task, position.counts]
        try:
            np.savez(self._scratch, json.dumps(header), allow_pickle=False, **position.totals)
            if durable:
                flush_to_disk(self.data)
                flush_to_disk(self._scratch)
                self._latest.unlink(missing_ok=True)
            self._scratch.replace(self._durable if durable else self._latest)
        except OSError as error:
            raise RunError(
                f"{self.folder} could not be written ({error.strerror}). Free some space and run the same command."
            ) from error

    def load(self) -> Checkpoint | None:
        for path in (self._latest, self._durable) if self.data.exists() else ():
            with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), path.open("rb") as file:
                totals = dict(np.load(file))
                boot, fingerprint, seed, phase, task, counts = json.loads(str(totals.pop("arr_0")))
                if path == self._durable or boot == _boot():
                    return Checkpoint(fingerprint, seed, Position(phase, task, totals, Counter(counts)))
        return None

    def publish(self, finished: Path) -> None:
        if self.output.exists():
            # Or a power cut just after the rename could lose both the earlier result and this one.
            flush_to_disk(finished)
        try:
            if self.output.is_dir():
                self.output.rename(self._replaced)
            finished.replace(self.output)
        except OSError as error:
            kept = finished.replace(finished.with_stem("finished"))
            raise RunError(f"{self.output} cannot be replaced ({error.strerror}). The result is in {kept}.") from error
