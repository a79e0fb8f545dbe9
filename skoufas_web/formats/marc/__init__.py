"""MARC 21 and UNIMARC, as ISO 2709 and as MARCXML."""

from skoufas_web.formats.marc.marcxml import records_in
from skoufas_web.formats.marc.reader import read, read_record, recognises
from skoufas_web.formats.marc.writer import write_iso, write_xml

__all__ = ["read", "read_record", "recognises", "records_in", "write_iso", "write_xml"]
