"""The rows of a CSV or TSV file."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from soilsweep.errors import InputError, Place
from soilsweep.reading.tables.grid import Row, is_blank
from soilsweep.reading.tables.headers import SEARCHED_ROWS, find_header
from soilsweep.reading.terms import Terms

# A table of one column is read with a separator that no text holds.
_NO_SEPARATOR = "\0"
_SEPARATORS = ",;\t|，；"
_QUOTE_MEND = 'Close the quotation mark, or remove it. Inside quoted text, write it twice ("").'


def read_delimited(text: str, file: str, terms: Terms, notes: list[str]) -> tuple[Iterator[Row], str]:
    """The rows that are not blank, and the separator."""
    lines = text.split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?[,; \t]*', lines[0], re.IGNORECASE)
    if declared and declared[1] != '"':
        lines[0], separator = "", declared[1]
    else:
        separator = _find_separator(lines, terms)
    return _rows(lines, separator, file, notes), separator


def _find_separator(lines: list[str], terms: Terms) -> str:
    """The one that gives the best header."""
    headers = {}
    for separator in _NO_SEPARATOR + _SEPARATORS:
        rows = []
        # A fault in the file is reported when it is read in earnest.
        with suppress(InputError):
            for row in islice(_rows(lines, separator, "", []), SEARCHED_ROWS):
                rows.append(row)
        if header := find_header(rows, terms):
            headers[separator] = (header.is_not_comment, header.inputs, header.width)
    return max(headers, key=headers.__getitem__, default=",")


def _rows(lines: list[str], separator: str, file: str, notes: list[str]) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    line, wrapped = 1, []
    try:
        for cells in reader:
            if reader.line_num > line:
                _check_wrapped_row(lines[line - 1 : reader.line_num], cells, separator, Place(file, line))
                wrapped.append(line)
            if not is_blank(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        cause = "a cell is too long, or a quotation mark is not closed"
        raise InputError(cause, _QUOTE_MEND, Place(file, line)) from None
    if wrapped:
        notes.append(f"quoted text runs over several lines in {len(wrapped)} row(s), from line {wrapped[0]}")


def _check_wrapped_row(lines: list[str], cells: list[str], separator: str, place: Place) -> None:
    """A stray quotation mark, such as a ditto, would swallow the rows below it."""
    inner_lines = (inner for cell in cells for inner in cell.split("\n")[1:])
    holds_case = any(
        inner.count(separator) >= max(len(cells) - 1, 1) and re.search(r"\d", inner) for inner in inner_lines
    )
    if holds_case or "".join(lines).count('"') % 2:
        raise InputError("a quotation mark is not closed on its row", _QUOTE_MEND, place)
