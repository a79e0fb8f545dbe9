"""MARC 21 and UNIMARC, as ISO 2709, MARCXML, MicroLIF and .mrk."""

from skoufas_web.formats.marc.layouts import PART_OF
from skoufas_web.formats.marc.marcxml import records_in
from skoufas_web.formats.marc.own import Stored
from skoufas_web.formats.marc.reader import read, read_record, recognises
from skoufas_web.formats.marc.unread import guess_mapping
from skoufas_web.formats.marc.writer import write_iso, write_xml

TARGETS = tuple(PART_OF)  # what a subfield can be mapped to

__all__ = ["TARGETS", "Stored", "guess_mapping", "read", "read_record", "recognises", "records_in", "write_iso",
           "write_xml"]  # fmt: skip
