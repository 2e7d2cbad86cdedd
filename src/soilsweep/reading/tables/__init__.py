"""Case tables: CSV, TSV and workbooks as people save them."""

from soilsweep.reading.tables.reader import Table, read_table

__all__ = ["Table", "read_table"]
