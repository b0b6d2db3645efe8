"""Tables of readings as laboratories and spreadsheets save them: from a file's cells to columns with units."""

from solidsheet.data.measured.table import Table, read_table

__all__ = ["Table", "read_table"]
