"""Tables as people, spreadsheets and other programs save them."""

from planeops.tables.table import PassedOver, Row, Table, column_key, number, sound
from planeops.tables.text import find_table, lines_of, read_table, spaced, worded
from planeops.tables.workbook import sheets_of

__all__ = [
    "PassedOver",
    "Row",
    "Table",
    "column_key",
    "find_table",
    "lines_of",
    "number",
    "read_table",
    "sheets_of",
    "sound",
    "spaced",
    "worded",
]
