"""MySQL's ways of writing values out: escapes, hex, character sets."""

import re

from skoufas_web.formats.reading import Question
from skoufas_web.formats.table import Table
from skoufas_web.formats.values.text import guess_encoding, regular, repair

NOT_ASCII = re.compile(rb"[\x80-\xff]")
_BINARY = re.compile(rb"[\x00-\x08\x0e-\x1a]")
_ESCAPED_NUL = re.compile(rb"(?<!\\)\\0")
_DECLARED = re.compile(rb"(?:^|/\*![0-9]+ )SET\s+NAMES\s+['\"]?(\w+)", re.IGNORECASE | re.MULTILINE)
_CHARACTER_SETS = {
    "latin1": "cp1252", "latin2": "iso8859-2", "latin5": "cp1254", "latin7": "iso8859-13", "greek": "iso8859-7",
    "hebrew": "iso8859-8", "koi8r": "koi8-r", "koi8u": "koi8-u", "tis620": "cp874", "macroman": "mac-roman",
    "macce": "mac-latin2", "sjis": "cp932", "ujis": "euc_jp", "eucjpms": "euc_jp", "euckr": "cp949", "gb2312": "gbk",
    "big5": "cp950", "gbk": "gbk", "gb18030": "gb18030",
    **{name: name for name in ("cp850", "cp852", "cp866", "cp932", "cp1250", "cp1251", "cp1256", "cp1257")},
}  # fmt: skip
_HIDING_ASCII = ("utf-16", "utf-32", "cp932", "shift_jis", "gbk", "gb18030", "cp950", "big5")
_ESCAPED = {"0": "", "b": "", "n": "\n", "r": "\r", "t": "\t", "Z": ""}
_ESCAPES = {quote: re.compile(rf"\\(.)|{quote * 2 or '(?!)'}", re.DOTALL) for quote in ("", "'", '"')}


class StoredTable(Table):
    """A table just as a database held it. Its passwords are hashes, whatever they look like."""


def unescaped(text: str, quote: str) -> str:
    """Undo backslashes, and the doubling of the quote that the text stood in."""
    text = text.replace("\0", "").replace("\\\\", "\0").replace("\\n", "\n")  # the common ones, far quicker
    if quote != '"':
        text = text.replace('\\"', '"')
    text = _ESCAPES[quote].sub(lambda found: _ESCAPED.get(found[1], found[1]) if found[1] else quote, text)
    return text.replace("\0", "\\")


def string_text(quoted: bytes, encoding: str) -> str:
    if is_binary(quoted):
        return _size_of(quoted)
    text, quote = quoted[1:-1].decode(encoding, "replace"), chr(quoted[0])
    return _clean(unescaped(text, quote) if "\\" in text or quote in text else text)


def hex_text(digits: bytes, encoding: str) -> str:
    """Raises ValueError for what is not hex. A BIT column is a byte that is 0 or 1."""
    data = bytes.fromhex(digits.decode())
    if data in (b"\0", b"\1"):
        return str(data[0])
    return _size_of(data) if _BINARY.search(data) else _clean(data.decode(encoding, "replace"))


def is_binary(quoted: bytes) -> bool:
    """Whether a string is a picture or the like. Text may have a stray control character, but not one in fifty."""
    head = quoted[:2000]
    controls = len(_BINARY.findall(head)) + (len(_ESCAPED_NUL.findall(head)) if b"\\0" in head else 0)
    return controls > max(2, len(head) // 50) and not head.isascii()


def declared_encoding(data: bytes) -> str | None:
    """Python's name for a character set other than UTF-8 that the dump names at its start."""
    found = _DECLARED.search(data, 0, 64 * 1024)
    return _CHARACTER_SETS.get(found[1].decode().lower()) if found else None


def hides_ascii(encoding: str) -> bool:
    """Whether a byte of a letter may look like a quote or a backslash."""
    return encoding.startswith(_HIDING_ASCII)


def encoding_of(sample: bytes, declared: str | None) -> str:
    """latin1 was the default for years, and holds whatever bytes a program sent, so it is believed the least."""
    try:
        guessed = guess_encoding(sample)
    except Question as question:
        if not declared or (declared == "cp1252" and next(iter(question.choices)) != declared):
            raise
        return declared
    return guessed if guessed == "utf-8" or declared in (None, "cp1252") else declared or guessed


def _size_of(data: bytes) -> str:
    return f"[{len(data)} bytes]"


def _clean(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return (text if text.isascii() else regular(repair(text))).replace("\0", "").strip()
