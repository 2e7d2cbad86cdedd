"""A key of a study that names a table: its path, or its path and how to read it."""

from collections.abc import Collection
from pathlib import Path

from soilsweep.reading.tables import Table, read_table
from soilsweep.reading.terms import Terms
from soilsweep.study.entry import Entry

TABLE_KEYS = ("file", "sheet", "encoding", "decimal")


def read_table_key(
    entry: Entry, what: str, folder: Path, terms: Terms, may_be_blank: Collection[str]
) -> tuple[Path, Table]:
    keys = entry.mapping(TABLE_KEYS, required=("file",)) if isinstance(entry.value, dict) else {"file": entry}
    settings = {key: value.text() for key, value in keys.items()}
    path = folder / Path(settings.pop("file")).expanduser()
    if not path.is_file():
        raise entry.error(f"the {what} {path} does not exist", "Give its path from the study's folder.")
    with entry.blamed():
        return path, read_table(path, terms, **settings, may_be_blank=may_be_blank)
