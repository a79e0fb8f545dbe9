"""Our books in the standard tags of MARC 21, and back.

These records carry no ISBD punctuation (the leader says so), and field 884 names Skoufas as their maker. So they are
read as they are, and a title that ends in a full stop keeps it. What the tags cannot say is left to `remainder`.
"""

from skoufas_web.formats.marc.own.reading import book_of, heading_rank
from skoufas_web.formats.marc.own.tags import MARK, is_ours, knows_indicators
from skoufas_web.formats.marc.own.writing import Stored, record_of

__all__ = ["MARK", "Stored", "book_of", "heading_rank", "is_ours", "knows_indicators", "record_of"]
