"""The one reader of data files, and the CSV writer. docs/files.md states the rules.

table = read_table("data.csv")
table.numbers("co2")      # floats, NaN where a value is missing
table.abscissae("date")   # numbers or dates, masked where a value is missing
"""

from .reading import read_table
from .source import ReadOptions
from .table import Table
from .writing import number_cells, write_csv

__all__ = ["ReadOptions", "Table", "number_cells", "read_table", "write_csv"]
