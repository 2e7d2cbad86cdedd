"""Timing, and the rows of the table."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CONFIGS = Path(__file__).parents[1] / "configs"


@dataclass(frozen=True)
class Row:
    job: str
    ours: str
    baseline: str
    value: float | None = None
    unit: str = "×"
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        result, target = "", ""
        if self.value is not None:
            result = f"{self.value:,.0f}{self.unit}" if self.value >= 100 else f"{self.value:.3g}{self.unit}"
            if self.at_least is not None:
                target = f"≥ {self.at_least:,g}" + ", **missed**" * (self.value < self.at_least)
            if self.at_most is not None:
                target = f"≤ {self.at_most:,g}" + ", **missed**" * (self.value > self.at_most)
        return f"| {self.job} | {self.ours} | {self.baseline} | {result} | {target} |"


def best_times(*jobs: Callable[[], Any], repeats: int = 5, pause: float = 0) -> list[float]:
    """The least of several runs of each job, after one to warm up. They take turns, so drift hits all alike."""
    times = [[timed(job, pause) for job in jobs] for _ in range(repeats + 1)]
    return [min(column) for column in zip(*times[1:], strict=True)]


def timed(job: Callable[[], Any], pause: float = 0) -> float:
    """The `pause` lets the threads of an earlier job stop spinning."""
    time.sleep(pause)
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def duration(seconds: float) -> str:
    scale, unit = next((s, u) for s, u in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (0, "ns")) if seconds >= s * 0.9995)
    return f"{seconds / (scale or 1e-9):.3g} {unit}"


def faster(job: str, ours: float, name: str, theirs: float, at_least: float | None = None) -> Row:
    return Row(job, duration(ours), f"{name}: {duration(theirs)}", theirs / ours, "× faster", at_least)


def slower(job: str, ours: float, name: str, theirs: float, at_most: float | None = None) -> Row:
    return Row(job, duration(ours), f"{name}: {duration(theirs)}", ours / theirs, "× the time", at_most=at_most)


def command(*words: Any, **options: Any) -> tuple[float, float]:
    """The seconds and the peak MiB of the command line in a process of its own. Linux only."""
    # Not getrusage, whose peak a new process inherits from its parent.
    program = "import re, sys; from soilsweep.cli import main; code = main(); "
    program += "print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1]); sys.exit(code)"
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", program, *map(str, words)], capture_output=True, check=True, **options)
    return time.perf_counter() - start, int(done.stdout.split()[-1]) / 1024
