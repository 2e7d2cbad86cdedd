"""Takes phases through a scheduler into a sink, from wherever an earlier run stopped."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from soilsweep.engine.cluster import Cluster
from soilsweep.engine.phase import Part, Phase, Sink, Totals
from soilsweep.engine.threads import Threads
from soilsweep.user_code.step import exception_messages


@dataclass(frozen=True)
class Position:
    """The next task, and all that the earlier ones left that is not in the sink."""

    phase: int = 0
    task: int = 0
    totals: Totals = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)


def _compute(phase: Phase, shared_sink: Sink | None, task: int) -> Part:
    with exception_messages() as messages:
        part = phase.compute(*divmod(task, phase.steps))
    part.counts.update(messages)
    if shared_sink:
        for write in (write for write in part.writes if phase.variables[write.name].block):
            shared_sink.write(write)
        part.writes = [write for write in part.writes if not phase.variables[write.name].block]
    return part


class Runner:
    """`position` is replaced whole after each task, so it is consistent whenever the run is interrupted."""

    def __init__(self, phases: Sequence[Phase], sink: Sink, position: Position) -> None:
        self._phases, self._sink, self.position = phases, sink, position

    @property
    def share_done(self) -> float:
        weights = [1 if phase.light else phase.cases + 1 for phase in self._phases]
        done = float(sum(weights[: self.position.phase]))
        if self.position.task:
            phase = self._phases[self.position.phase]
            done += weights[self.position.phase] * self.position.task / (phase.groups * phase.steps)
        return done / sum(weights)

    def run(self, scheduler: Threads | Cluster, after_task: Callable[[], None]) -> None:
        def absorb(task: int, part: Part) -> bool:
            self._absorb(task, part)
            after_task()
            return self.position.task == task + 1

        while self.position.phase < len(self._phases):
            phase = self._phases[self.position.phase]
            tasks = range(self.position.task, phase.groups * phase.steps)
            compute = partial(_compute, phase, self._sink if self._sink.shared else None)
            (Threads(1) if phase.light else scheduler).run(compute, tasks, absorb, phase.is_case_by_case)

    def _absorb(self, task: int, part: Part) -> None:
        position = self.position
        phase = self._phases[position.phase]
        group, step = divmod(task, phase.steps)
        totals = phase.combine(position.totals, part.totals) if step else part.totals
        writes, counts, following = part.writes, position.counts + part.counts, task + 1
        if step == phase.steps - 1 or phase.enough(totals):
            last = phase.finish(group, totals, self._sink)
            writes, counts, totals, following = (
                writes + last.writes,
                counts + last.counts,
                {},
                (group + 1) * phase.steps,
            )
        for write in writes:
            self._sink.write(write)
        if following == phase.groups * phase.steps:
            self.position = Position(position.phase + 1, 0, {}, counts)
        else:
            self.position = Position(position.phase, following, totals, counts)
