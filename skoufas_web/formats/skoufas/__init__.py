"""The Skoufas DBF: a catalog in thirty text columns, A01 to A30. docs/skoufas-dbf.md says how each is read."""

from skoufas_web.formats.skoufas.reader import read, recognises

__all__ = ["read", "recognises"]
