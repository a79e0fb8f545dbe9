"""MARC 21 and UNIMARC, as ISO 2709 and as MARCXML."""

from skoufas_web.formats.marc.reader import read, recognises
from skoufas_web.formats.marc.writer import write_iso, write_xml

__all__ = ["read", "recognises", "write_iso", "write_xml"]
