"""What the command line says on standard error."""

import logging
import re
import sys


def printable(text: str) -> str:
    """Users' text must not be able to steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr)


def warn(text: str) -> None:
    tell(f"warning: {text}")


def note(text: str) -> None:
    tell(f"note: {text}")


class StandardError(logging.Handler):
    """`quiet` drops the notices of progress, and keeps those that change what a run does."""

    def __init__(self, quiet: bool) -> None:
        super().__init__()
        self._quiet = quiet

    def emit(self, record: logging.LogRecord) -> None:
        if not (self._quiet and getattr(record, "progress", False)):
            tell(record.getMessage())
