"""Koha's patrons: the `borrowers` table of any version, and the CSV that Koha imports today."""

from skoufas_web.formats.koha.outfile import headerless_table
from skoufas_web.formats.koha.reader import read, recognises
from skoufas_web.formats.koha.writer import rows, without_echo

__all__ = ["headerless_table", "read", "recognises", "rows", "without_echo"]
