"""The patterns of a dump's SQL. They match bytes, and never go back over a string, so a long one costs no memory."""

import re


def _pattern(source: str) -> re.Pattern[bytes]:
    return re.compile(source.encode(), re.IGNORECASE | re.DOTALL)


_STRING = r"""'[^'\\]*+(?:(?:\\.|'')[^'\\]*+)*+'|"[^"\\]*+(?:(?:\\.|"")[^"\\]*+)*+\""""
_COMMENT = r"--(?=\s|-|\Z)[^\r\n]*+|\#[^\r\n]*+|/\*(?:[^*]++|\*(?!/))*+\*/"
_GAP = rf"(?:\s++|{_COMMENT})*+"
_NOTHING = rf"(?:[\s;\x1a\x00]++|\xef\xbb\xbf|{_COMMENT})*+"
_NAME = r"""(?:`[^`]{1,200}+`|"[^"]{1,200}+"|[\w$\x80-\xff-]{1,200}+)"""
_TABLE = rf"(?:({_NAME})\.)?({_NAME})"

FIRST_STATEMENT = _pattern(
    _NOTHING
    + r"(?:(?:CREATE|DROP|LOCK|TRUNCATE)\s+(?:OR\s+REPLACE\s+)?(?:TABLE|DATABASE|SCHEMA)"
    + r"|(?:INSERT|REPLACE)\s+(?:\w+\s+)?INTO\s|SET\s+(?:NAMES\s|[\w@.]+\s*=)|USE\s+\S+;|START\s+TRANSACTION|BEGIN;)"
)
BETWEEN_STATEMENTS = _pattern(_NOTHING)
STATEMENT = _pattern(rf"""(?:[^;'"`/#-]++|{_STRING}|`[^`]*+`|{_COMMENT}|-|/(?!\*))*+;""")
ROUTINES = _pattern(r"DELIMITER[ \t]++(;(?!;)|.*?[\r\n]DELIMITER[ \t]+;(?!;))?")
USE = _pattern(rf"USE\s+({_NAME})")
LOCK = _pattern(r"(UN)?LOCK\s+TABLES")
CREATE = _pattern(rf"CREATE\s+(?:OR\s+REPLACE\s+)?TABLE\s+(?:IF\s+NOT\s+EXISTS\s+)?{_TABLE}\s*\(")
INSERT = _pattern(rf"(?:INSERT|REPLACE)\s+(?:(?:LOW_PRIORITY|HIGH_PRIORITY|DELAYED|IGNORE|INTO)\s+)*+{_TABLE}")
COLUMN_LIST = _pattern(rf"{_GAP}(?:\(((?:`[^`]*+`|[^()`])*+)\))?{_GAP}VALUES?")
ROW = _pattern(
    rf"""{_GAP}\(((?:[^()'"/#-]++|{_STRING}|{_COMMENT}|-|/(?!\*)|\([^()]*+\))*+)\){_GAP}(?:(,)|(?=;|ON\s+DUPLICATE))"""
)
VALUE = _pattern(
    rf"""{_GAP}(?:(?:_\w++\s*+)?(?:([nbx])?({_STRING})|0x([0-9a-f]*+))|([\w.+-]++(?:\([^()]*+\))?)){_GAP}([,)])"""
)
DEFINITION_PART = _pattern(rf"{_STRING}|{_COMMENT}|`[^`]*+`|[\w$\x80-\xff]++|[(),]")
NOT_CODE = _pattern(f"{_STRING}|{_COMMENT}|`[^`]*+`")
VALUES = _pattern(rf"{_STRING}|{_COMMENT}|`[^`]*+`|(\bVALUES\s*+\()")
POSTGRESQL = _pattern(r"-- PostgreSQL database dump")
NOT_COLUMNS = {b"key", b"primary", b"unique", b"index", b"constraint", b"fulltext", b"foreign", b"check", b"spatial"}
