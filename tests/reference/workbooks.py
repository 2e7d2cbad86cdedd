"""Writes one layout as xlsx, xls and ods, each with another library."""

from dataclasses import dataclass

import xlsxwriter
import xlwt
from odf import number, style, table, text
from odf.opendocument import OpenDocumentSpreadsheet


@dataclass(frozen=True)
class Cell:
    """A value that is merged over `rows` and `columns`, or whose format shows `unit`."""

    value: object
    rows: int = 1
    columns: int = 1
    unit: str = ""


def _cells(rows):
    for top, row in enumerate(rows):
        for left, cell in enumerate(row):
            if cell is not None:
                yield top, left, cell if isinstance(cell, Cell) else Cell(cell)


def _code(cell):
    return f'0" {cell.unit}"' if cell.unit else "General"


def _xlsx(path, sheets):
    with xlsxwriter.Workbook(path) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for top, left, cell in _cells(rows):
                shown = book.add_format({"num_format": _code(cell)})
                if cell.rows * cell.columns > 1:
                    sheet.merge_range(top, left, top + cell.rows - 1, left + cell.columns - 1, "", shown)
                sheet.write(top, left, cell.value, shown)


def _xls(path, sheets):
    book = xlwt.Workbook()
    for position, rows in enumerate(sheets, 1):
        sheet = book.add_sheet(f"Sheet{position}")
        for top, left, cell in _cells(rows):
            shown = xlwt.easyxf(num_format_str=_code(cell))
            if cell.rows * cell.columns > 1:
                sheet.write_merge(top, top + cell.rows - 1, left, left + cell.columns - 1, cell.value, shown)
            else:
                sheet.write(top, left, cell.value, shown)
    book.save(str(path))


def _ods_cell(book, cell):
    is_text = isinstance(cell.value, str)
    typed = {"valuetype": "string"} if is_text else {"valuetype": "float", "value": cell.value}
    if cell.unit:
        name = f"style{len(book.automaticstyles.childNodes)}"
        shown = number.NumberStyle(name=f"{name}data")
        shown.addElement(number.Number(decimalplaces=0))
        shown.addElement(number.Text(text=f" {cell.unit}"))
        book.automaticstyles.addElement(style.Style(name=name, family="table-cell", datastylename=f"{name}data"))
        book.styles.addElement(shown)
        typed["stylename"] = name
    element = table.TableCell(numberrowsspanned=cell.rows, numbercolumnsspanned=cell.columns, **typed)
    element.addElement(text.P(text=str(cell.value)))
    return element


def _ods(path, sheets):
    book = OpenDocumentSpreadsheet()
    for position, rows in enumerate(sheets, 1):
        sheet, cells = table.Table(name=f"Sheet{position}"), {(top, left): cell for top, left, cell in _cells(rows)}
        for top, values in enumerate(rows):
            row = table.TableRow()
            for left in range(len(values)):
                row.addElement(_ods_cell(book, cells[top, left]) if (top, left) in cells else table.TableCell())
            row.addElement(table.TableCell(numbercolumnsrepeated=16000))
            sheet.addElement(row)
        rest = table.TableRow(numberrowsrepeated=1_000_000)
        rest.addElement(table.TableCell(numbercolumnsrepeated=16000))
        sheet.addElement(rest)
        book.spreadsheet.addElement(sheet)
    book.save(str(path))


def write(path, *sheets):
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, sheets)
    return path
