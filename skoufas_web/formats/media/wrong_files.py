"""The files that we know by sight and do not read, each with the way out."""

import re

from skoufas_web.messages import N_, Refusal

_EXPORT = N_("This is a %(name)s file, which Skoufas does not read. Open it in its own program and export it as CSV.")
_CITATIONS = N_(
    "This is a list of citations (%(name)s), which Skoufas does not read. Open it in Zotero and export it as CSV."
)
_ARCHIVE = N_("This is a compressed archive (%(name)s). Unpack it first, or make a zip of it.")
_DUMP = N_("This is a %(name)s dump, which Skoufas does not read. Export its tables as CSV, and make a zip of them.")
_DOCUMENT = N_("This is a text document. Import a table or a file of records.")
_START = rb"(?:\xef\xbb\xbf)?\s*"

# What the file starts with, the message, and the name in it.
_SIGNATURES = (
    (rb"%PDF-", N_("This is a PDF document. Import a table or a file of records."), ""),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0",
        N_("This is a picture. Import a table or a file of records."),
        "",
    ),
    (rb"\{\\rtf|PK\x03\x04.{26}mimetypeapplication/vnd.oasis.opendocument.text", _DOCUMENT, ""),
    (rb"Rar!\x1a", _ARCHIVE, "rar"),
    (rb"7z\xbc\xaf", _ARCHIVE, "7z"),
    (rb"BZh[1-9]1AY", _ARCHIVE, "bzip2"),
    (rb"\xfd7zXZ", _ARCHIVE, "xz"),
    (rb"\x28\xb5\x2f\xfd", _ARCHIVE, "zstd"),
    (rb".{257}ustar[\0 ][0 ]", _ARCHIVE, "tar"),
    (rb"\0\x01\0\0\0\x02\0\x01\0\x05\0\x02\0\x02\xc0", _EXPORT, "FileMaker"),
    (rb"PK\x03\x04.{26}mimetypeapplication/vnd.oasis.opendocument.base", _EXPORT, "LibreOffice Base"),
    (rb"PK\x03\x04.{26}Index/", _EXPORT, "Numbers"),
    (rb"PGDMP|" + _START + rb"--\s+-- PostgreSQL database (?:cluster )?dump", _DUMP, "PostgreSQL"),
    (rb"TAPE\0\0", _DUMP, "SQL Server"),
    (_START + rb"(?:[^\n]{0,200}\n){0,8}?TY  - [A-Z]+\r?\n", _CITATIONS, "RIS"),
    (_START + rb"(?:%[^\n]*+\n\s*+)*+@[A-Za-z]+ ?\{[^\n,=]{0,200}[,=}]", _CITATIONS, "BibTeX"),
    (_START + rb"(?:%0 [A-Z][A-Za-z ]+\r?\n%|<\?xml[^>]*>\s*<xml>\s*<records>)", _CITATIONS, "EndNote"),
    (_START + rb"PMID- \d", _CITATIONS, "PubMed"),
    (_START + rb"BEGIN:VCARD", _EXPORT, "vCard"),
)


def refusal(head: bytes) -> Refusal | None:
    for signature, words, name in _SIGNATURES:
        if re.match(signature, head, re.DOTALL):
            return Refusal(words, code="wrong_file", name=name)
    return None


def document() -> Refusal:
    return Refusal(_DOCUMENT, code="wrong_file")


def unknown() -> Refusal:
    return Refusal(
        "This is not a file that Skoufas reads. It reads CSV, Excel and OpenDocument sheets, DBF, Access, SQLite, "
        "MySQL dumps, MARC, CDS/ISIS exports and JSON.",
        code="wrong_file",
    )
