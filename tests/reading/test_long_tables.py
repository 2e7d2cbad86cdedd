"""A long file, whose middle is read in bulk, gives just what it gives row by row."""

import numpy as np
import pytest

from soilsweep import InputError
from soilsweep.reading.tables import bulk, delimited, read_table

TERMS = {"phi": "degree", "c": "kPa", "B": "m"}
RANDOM = np.random.default_rng(3).uniform(1, 40, 4000).tolist()
ROWS = [f"P{k},{value!r},{k % 7},{value / 10:.2f},{k}" for k, value in enumerate(RANDOM)]
ODD_ROWS = [
    *(f"x,30,{cell},2,1" for cell in ("", "nan", "inf", "True", "1e3", "0x10", "1_0", " 5 ", "5 kPa", "−3", "1e999")),
    *(
        f"{cell},30,1,2,1"
        for cell in ("Mean", "Mean (of 3)", "total 3", "#4", '"a"', '"a,b"', '"open', "NA", "桩 1", "'=1")
    ),
    *(
        "",
        ",,,,",
        "# a note",
        "x,30,1,2",
        "x,30,1,2,1,9",
        "x,30,1,2\ny,30,1,2,1,9",
        '"two\nlines",30,1,2,1',
        "x,30,1,2,007",
    ),
]


def outcome(path):
    try:
        table = read_table(path, TERMS, may_be_blank=["c"])
    except InputError as error:
        return str(error)
    columns = {name: (values.dtype, repr(values.tolist())) for name, values in (table.numbers | table.labels).items()}
    return columns, table.lines.tolist(), table.notes, table.warnings


def assert_same(text, tmp_path, monkeypatch):
    (tmp_path / "t.csv").write_text(text, "utf-8")
    monkeypatch.setattr(bulk, "_PIECE", 30_000)
    quickly = outcome(tmp_path / "t.csv")
    monkeypatch.setattr(delimited, "_LEAST_MIDDLE", np.inf)
    assert quickly == outcome(tmp_path / "t.csv")


@pytest.mark.parametrize("place", [10, 2000, 4000])
@pytest.mark.parametrize("odd", ODD_ROWS)
def test_one_odd_row(tmp_path, monkeypatch, odd, place):
    assert_same("\n".join(["id,phi,c,B,n", *ROWS[:place], odd, *ROWS[place:]]), tmp_path, monkeypatch)


@pytest.mark.parametrize("odd", ["x;30;1;2;1", "x;30.5;1;2;1", "x;30;1.234;2;1", "x;30;1,234;2;1", "x;30;1 200;2;1"])
def test_decimal_commas_with_a_title_and_a_footer(tmp_path, monkeypatch, odd):
    rows = [row.replace(",", ";").replace(".", ",") for row in ROWS]
    lines = ["North site", "id;phi;c;B [cm];n", *rows[:2000], odd, *rows[2000:], "Max;40;;;", "Note: dry", ""]
    assert_same("\r\n".join(lines), tmp_path, monkeypatch)


def test_a_regular_file_is_read_in_bulk_and_exactly(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited.Rows, "after_head", None)
    monkeypatch.setattr(bulk.Bulk, "texts", None)
    (tmp_path / "t.csv").write_text("\n".join(["id,phi,c,B,n", *ROWS]), "utf-8")
    assert read_table(tmp_path / "t.csv", TERMS).numbers["phi"].tolist() == RANDOM
