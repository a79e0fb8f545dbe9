"""MARCXML, read and written a record at a time."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.parsers import expat
from xml.sax.saxutils import escape

from skoufas_web import limits
from skoufas_web.formats.marc import charsets
from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.formats.values.text import guess_encoding, marked_encoding, wide_encoding
from skoufas_web.messages import Message, Refusal

OPENING = b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n'
CLOSING = b"</collection>\n"

_BLOCK = 256 * 1024
_TELLING = re.compile(r"loc\.gov/MARC21/slim|marcxchange|<(?:[\w.-]+:)?(?:leader|controlfield|datafield)\b")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_RECORD_END = re.compile(r"</(?:[\w.-]+:)?leader>")


def recognises(head: bytes) -> bool:
    text = head.decode(_marked_encoding(head) or "utf-8", errors="ignore").lstrip("\ufeff \t\r\n")
    return text.startswith("<") and bool(_TELLING.search(text))


def read(path: Path, named: str | None) -> charsets.Found:
    encoding, expected, doubt = _encoding(path, named)
    total = sum(len(_RECORD_END.findall(text)) for text in _texts(path, encoding))
    return charsets.Found(_records(path, encoding, expected), total or None, encoding, doubt)


def records_in(xml: str) -> list[Record]:
    """The records in some XML, whatever they are wrapped in. Raises Refusal if it is damaged."""
    return list(_parsed([xml.lstrip("\ufeff \t\r\n")]))


def record_bytes(record: Record) -> bytes:
    lines = [f"<record>\n  <leader>{record.leader}</leader>"]
    for tag, indicators, subfields in record.fields:
        if indicators:
            inner = "".join([f'<subfield code="{code}">{escape(value)}</subfield>' for code, value in subfields])
            lines.append(f'  <datafield tag="{tag}" ind1="{indicators[0]}" ind2="{indicators[1]}">{inner}</datafield>')
        else:
            lines.append(f'  <controlfield tag="{tag}">{escape(subfields[0][1])}</controlfield>')
    lines.append("</record>\n")
    return "\n".join(lines).encode()


def _marked_encoding(head: bytes) -> str | None:
    return marked_encoding(head) or wide_encoding(head)


def _encoding(path: Path, named: str | None) -> tuple[str, bool, Message | None]:
    """The encoding, whether anyone named it, and any doubt. An editor that saves it anew leaves the declaration."""
    survey = charsets.Survey()
    with path.open("rb") as file:
        head = file.read(1024)
        if marked := _marked_encoding(head):
            return marked, True, None
        file.seek(0)
        while block := file.read(_BLOCK):
            survey.add(block)
    if named and (chosen := charsets.checked(named)) not in charsets.MARC_SETS:
        return chosen, True, survey.doubt(chosen)
    found = _DECLARED.match(head)
    declared = charsets.checked(found[1].decode()) if found else "utf-8"
    in_unicode = declared.startswith("utf") or declared in charsets.MARC_SETS
    if survey.utf8 >= survey.legacy:
        return "utf-8", in_unicode, None
    if in_unicode:
        return guess_encoding(b"".join(survey.samples.values())), False, None
    return declared, True, survey.doubt(declared)


def _texts(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding, errors="replace") as file:
        try:
            yield file.read(_BLOCK).lstrip("\ufeff \t\n")
            yield from iter(lambda: file.read(_BLOCK), "")
        except UnicodeError:
            raise Refusal("The file is not in %(encoding)s.", code="encoding", encoding=encoding) from None


def _records(path: Path, encoding: str, expected: bool) -> Iterator[Record]:
    for record in _parsed(_texts(path, encoding)):
        if not expected and not all(each.line().isascii() for each in record.fields):
            record.unexpected_encoding = encoding
        yield record


def _parsed(texts: Iterable[str]) -> Iterator[Record]:
    builder = _Builder()
    try:
        for text in texts:
            yield from builder.feed(text)
        yield from builder.feed("", last=True)
    except expat.ExpatError as error:
        raise Refusal(
            "The XML is cut short or damaged at line %(line)s, column %(column)s, in MARC record %(record)s.",
            code="damaged",
            line=error.lineno,
            column=error.offset + 1,
            record=builder.count + 1,
        ) from None


class _Builder:
    """Makes records of the elements that it knows by their local names, whatever they are wrapped in."""

    def __init__(self) -> None:
        self.count = 0
        self._done: list[Record] = []
        self._leader, self._code = "", ""
        self._fields: list[Field] = []
        self._text: list[str] = []
        self._characters = 0  # since the last record ended
        self._parser = expat.ParserCreate("utf-8")
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text.append
        self._parser.EntityDeclHandler = self._parser.SkippedEntityHandler = self._refuse_entity

    def feed(self, text: str, last: bool = False) -> list[Record]:
        self._characters += len(text)
        self._parser.Parse(text, last)
        if self._characters > charsets.LARGEST_RECORD:
            raise Refusal("MARC record %(record)s is too large.", code="too_large", record=self.count + 1)
        if self.count > limits.ROWS:
            raise Refusal("The file has more than %(limit)s rows.", code="too_large", limit=limits.ROWS)
        done, self._done = self._done, []
        return done

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        if name == "subfield":
            self._code = attributes.get("code", "")
        elif name == "datafield":
            indicators = (attributes.get("ind1") or " ")[0] + (attributes.get("ind2") or " ")[0]
            self._fields.append(Field(attributes.get("tag", "?"), indicators, []))
        elif name == "controlfield":
            self._code = ""
            self._fields.append(Field(attributes.get("tag", "?"), "", []))
        elif name != "leader":
            return  # such as <i> inside a subfield, whose text stays
        self._text.clear()

    def _end(self, name: str) -> None:
        name = name.rpartition(":")[2]
        if name in ("subfield", "controlfield") and self._fields:
            self._fields[-1].subfields.append((self._code, "".join(self._text)))
        elif name == "leader":
            self._leader = "".join(self._text)
        elif name == "record" and (self._fields or self._leader):
            self._done.append(Record(self._leader, self._fields))
            self._leader, self._fields, self._characters = "", [], 0
            self.count += 1

    def _refuse_entity(self, *_: object) -> None:
        raise Refusal(
            "The XML uses an entity of its own at line %(line)s. Export it again as plain MARCXML.",
            code="entity",
            line=self._parser.CurrentLineNumber,
        )
