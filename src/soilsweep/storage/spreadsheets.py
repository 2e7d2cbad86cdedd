"""Writes rows as CSV, TSV or xlsx, in such a way that text never becomes a formula."""

import csv
import math
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from soilsweep.errors import InputError

CELL_CHARACTERS = 32_767

# Also after a semicolon, tab or line end: a spreadsheet set to another separator starts a cell there.
_FORMULA_START = re.compile(r"(^|[;\t\n\r])(?=['\"]*\s*[=+\-@＝＋－＠])")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class Piece:
    """Consecutive rows, as columns that broadcast to `shape`."""

    columns: list[np.ndarray]
    shape: tuple[int, ...]

    def rows(self, text: Callable[[str], str]) -> Iterator[tuple[Any, ...]]:
        """Cells as numbers, None for NaN, or what `text` makes of a string."""
        cells = (np.broadcast_to(_cells(column, text), self.shape) for column in self.columns)
        return zip(*(column.ravel().tolist() for column in cells), strict=True)


def estimate_bytes(sample: Piece, rows: int, *, is_workbook: bool) -> int:
    """The disk space needed while writing. A workbook passes through two copies of its XML."""
    lengths = [sum(len(str(cell).encode()) + 1 for cell in row) for row in sample.rows(str)]
    row_bytes = sum(lengths) / len(lengths)
    return int(rows * (2.2 * (row_bytes + 30 * len(sample.columns)) if is_workbook else row_bytes))


def write_delimited(path: Path, headers: list[str], pieces: Iterable[Piece], separator: str) -> None:
    # Without the byte-order mark, Excel reads the file in the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter=separator)
        writer.writerow(map(_guarded, headers))
        for piece in pieces:
            writer.writerows(piece.rows(_guarded))


def write_workbook(path: Path, headers: list[str], pieces: Iterable[Piece]) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    # Scratch files go beside the output, where the space was checked.
    with tempfile.TemporaryDirectory(prefix=".soilsweep-", dir=path.parent, ignore_cleanup_errors=True) as scratch:
        book = Workbook(str(path), {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        sheet = book.add_worksheet("results")
        try:
            sheet.freeze_panes(1, 0)
            for column, header in enumerate(headers):
                sheet.set_column(column, column, min(max(len(header) + 2, 12), 40))
                _write_text(sheet, 0, column, header)
            for row, cells in enumerate((cells for piece in pieces for cells in piece.rows(str)), 1):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):
                        _write_text(sheet, row, column, cell)
                    elif cell is not None:
                        sheet.write_number(row, column, cell)
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # The OSError, which tells a full disk from the rest.
        finally:
            with suppress(OSError):
                sheet.row_data_fh.close()


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    if len(text) > CELL_CHARACTERS:
        cause = f"the text {text[:20]!r}... is longer than the {CELL_CHARACTERS:,} characters of a cell"
        raise InputError(cause, "Export to .csv.")
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy such a string into the sheet as XML. In fragments, it is escaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text)


def _guarded(text: str) -> str:
    return text if _NEGATIVE_NUMBER.fullmatch(text) else _FORMULA_START.sub(r"\1'", text)


def _cells(values: np.ndarray, text: Callable[[str], str]) -> np.ndarray:
    if values.dtype == object:
        return np.array(list(map(text, values.ravel())), dtype=object).reshape(values.shape)
    if values.dtype.kind != "f":
        return values
    if values.itemsize < 8:
        # By way of text, so that a single-precision 0.1 is not written as 0.10000000149.
        values = values.astype(str).astype(np.float64)
    cells = values.astype(object)
    cells[np.isnan(values)] = None
    cells[values == math.inf] = text("inf")
    cells[values == -math.inf] = text("-inf")
    return cells
