"""The PALM spreadsheet, with added columns for everything else that a record holds."""

from skoufas_web.formats.palm.reader import read, read_books, recognises
from skoufas_web.formats.palm.writer import rows, template

__all__ = ["read", "read_books", "recognises", "rows", "template"]
