"""The answers that a run's slow functions have given, and a few of its quick ones', in a file that outlives it."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from soilsweep.system import patiently
from soilsweep.user_code.cases import Answer, Case, Signature, answer

# By a function's name and inputs.
Answers = dict[tuple[str, tuple[str, ...]], dict[Case, Answer]]
# Of a function that takes arrays, so many cases are kept, to try it again when the run resumes.
WITNESSES = 64


def read_journal(path: Path | None) -> Answers:
    answers: Answers = defaultdict(dict)
    for line in path.read_text(encoding="utf-8").splitlines() if path and path.exists() else ():
        # A kill may have cut the last line short.
        with suppress(ValueError):
            name, inputs, batch = json.loads(line)
            answers[name, tuple(inputs)] |= {tuple(case): (tuple(values), text) for case, (values, text) in batch}
    return answers


def add_to_journal(path: Path, signature: Signature, batch: Mapping[Case, Answer]) -> None:
    with patiently(lambda: path.open("a", encoding="utf-8")) as file:
        file.write("\n" + json.dumps([signature.name, signature.inputs, list(batch.items())]))


def answers_as_before(path: Path, signatures: Iterable[Signature]) -> bool:
    """Tries recorded cases again, since a function may read a file or call a program that has changed."""
    by_name = {signature.name: signature for signature in signatures}
    for (name, inputs), recorded in read_journal(path).items():
        if name not in by_name:
            continue
        signature = replace(by_name[name], inputs=inputs)
        answered = [(case, values) for case, (values, message) in recorded.items() if not message]
        for case, before in answered[-(WITNESSES if signature.vectorised else 1) :]:
            if not all(map(_agree, before, answer(signature, case)[0])):
                return False
    return True


def _agree(before: float, now: float) -> bool:
    # One case and an array of them may be rounded differently.
    return math.isclose(before, now, rel_tol=1e-9, abs_tol=1e-12) or (math.isnan(before) and math.isnan(now))
