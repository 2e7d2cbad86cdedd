"""A user's function over the arrays of a block: valid cases only, and an exception flags its own case."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np

from soilsweep.errors import InputError
from soilsweep.kernels.status import OK, OUTSIDE_RANGE, RAISED
from soilsweep.user_code.cases import Signature
from soilsweep.user_code.session import Session, current_session

# Every such sentence begins so.
EXCEPTION = "An exception in "
MOST_MESSAGES = 10
_messages: ContextVar[set[str] | None] = ContextVar("messages", default=None)


@contextmanager
def exception_messages() -> Iterator[set[str]]:
    """Gathers a sentence for each different exception that a function raises meanwhile."""
    messages: set[str] = set()
    token = _messages.set(messages)
    try:
        yield messages
    finally:
        _messages.reset(token)


@dataclass(frozen=True)
class UserStep:
    """Takes the inputs' status and then the inputs. Gives the outputs, and then a status of its own."""

    signature: Signature

    def __call__(self, status: np.ndarray, *inputs: np.ndarray) -> list[np.ndarray]:
        status, *columns = np.broadcast_arrays(status, *inputs)
        valid, results = status <= OUTSIDE_RANGE, np.full((len(self.signature.outputs) + 1, *status.shape), np.nan)
        results[-1] = OK
        if valid.any():
            cases, session = np.array([column[valid] for column in columns]), current_session()
            at_once = self._at_once(cases, session)
            results[:, valid] = self._case_by_case(cases, session) if at_once is None else at_once
        return list(results)

    def _at_once(self, cases: np.ndarray, session: Session) -> np.ndarray | None:
        signature = self.signature
        if not signature.vectorised or signature in session.scalar_only:
            return None
        earlier_cases, earlier_results = session.last_batch.get(signature, (None, None))
        if earlier_cases is not None and np.array_equal(earlier_cases, cases):
            return np.asarray(earlier_results)
        try:
            returned = signature.call(list(cases.copy()))
        except Exception as error:
            # A function written with `math` or `if` fails so. Any other exception comes from some of the cases.
            if isinstance(error, TypeError) or "is ambiguous" in str(error):
                session.scalar_only.add(signature)
            return None
        results = np.full((len(signature.outputs) + 1, cases.shape[1]), OK)
        for row, output, values in zip(results, signature.outputs, signature.unpacked(returned), strict=False):
            if np.size(values) not in (1, len(row)) or np.asarray(values).dtype.kind not in "fiub":
                mend = "Return one number for each case, or register it with vectorised=False."
                raise InputError(f"{signature.name} returns a {output} that does not fit its {len(row)} cases", mend)
            row[:] = np.reshape(values, -1)
        session.last_batch[signature] = cases, results
        session.witness(signature, cases, results[:-1])
        return results

    def _case_by_case(self, cases: np.ndarray, session: Session) -> np.ndarray:
        listed = list(map(tuple, cases.T.tolist()))
        answers = session.answers(self.signature, listed)
        first_case = {message: case for case, (_, message) in zip(listed[::-1], answers[::-1], strict=True) if message}
        messages = _messages.get()
        for message, case in list(first_case.items())[-MOST_MESSAGES:] if messages is not None else ():
            place = ", ".join(f"{name} = {value:g}" for name, value in zip(self.signature.inputs, case, strict=True))
            assert messages is not None
            # Empty braces would be taken for the place of a count.
            messages.add(f"{EXCEPTION}{self.signature.name}: {message} (at {place}).".replace("{}", "{ }"))
        return np.transpose([(*values, RAISED if message else OK) for values, message in answers])


def fewest_messages(sentences: list[str]) -> list[str]:
    """One of each exception, at the first place given, and no more than anybody would read."""
    others = [sentence for sentence in sentences if not sentence.startswith(EXCEPTION)]
    raised = {s.rpartition(" (at ")[0]: s for s in reversed(sentences) if s.startswith(EXCEPTION)}
    more = (
        [f"There are {len(raised) - MOST_MESSAGES:,} or more other exceptions."] if len(raised) > MOST_MESSAGES else []
    )
    return others + sorted(raised.values())[:MOST_MESSAGES] + more
