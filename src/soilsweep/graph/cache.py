"""Keeps compiled code between runs.

numba's own cache sits beside the source, which may be read-only, and misses edits to a callee in another
file. Ours is a folder named after the contents of every file that compiled code can depend on.
"""

import functools
import logging
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import event

from soilsweep.version import digest

logger = logging.getLogger("soilsweep")
_lock = threading.RLock()


@functools.cache
def _folder() -> Path | None:
    name = f"{digest('kernels', 'graph')}-numba{numba.__version__}"
    chosen = os.environ.get("SOILSWEEP_CACHE_DIR") or numba.config.CACHE_DIR
    folder = Path(chosen or platformdirs.user_cache_dir("soilsweep")) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not tempfile, which on Windows tries billions of names in a folder that denies it.
        (folder / "used").write_bytes(b"")
    except OSError:
        logger.warning(
            "Compiled kernels cannot be kept in %s, so every run compiles them. "
            "Set SOILSWEEP_CACHE_DIR to a folder that you can write to.",
            folder.parent,
        )
        return None
    return folder


class _Announcer(event.Listener):
    announced = False

    def on_start(self, compile_event: Any) -> None:
        if not _Announcer.announced:
            _Announcer.announced = True
            logger.warning(
                "Compiling kernels for this machine. Each takes a moment, on its first use only.",
                extra={"progress": True},
            )

    def on_end(self, compile_event: Any) -> None:
        pass


@contextmanager
def compiling() -> Iterator[bool]:
    """Point numba at our folder while one function compiles. Yields whether caching is possible."""
    with _lock, event.install_listener("numba:compile", _Announcer()):
        folder, users_folder = _folder(), numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder or "")
        try:
            yield folder is not None
        finally:
            numba.config.CACHE_DIR = users_folder


@functools.cache
def compiled_once(function: Callable[..., Any], signature: str, **options: bool) -> Any:
    """For a function of arrays, in `kernels` or `graph`, that is no step of a graph."""
    with compiling() as cache:
        return numba.njit(signature, nogil=True, cache=cache, **options)(function)
