"""Small files of each container, made from rows of which the first names the columns."""

import io
import json
import sqlite3
import zipfile
from contextlib import closing
from xml.sax.saxutils import escape

OFFICE = "urn:oasis:names:tc:opendocument:xmlns"
ODS_TYPE = "application/vnd.oasis.opendocument.spreadsheet"


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def ods_cell(value, repeated=1):
    start = f'<table:table-cell table:number-columns-repeated="{repeated}" office:value-type='
    if isinstance(value, str):
        return f'{start}"string"><text:p>{escape(value)}</text:p></table:table-cell>'
    return f'{start}"float" office:value="{value}"/>'


VAST_ROWS = f'<table:table-row table:number-rows-repeated="1000000">{ods_cell("x", 16_000)}</table:table-row>'


def ods_of_xml(rows):
    spaces = " ".join(f'xmlns:{name}="{OFFICE}:{name}:1.0"' for name in ("office", "table", "text"))
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Books">{rows}</table:table></office:spreadsheet></office:body>'
        "</office:document-content>"
    )
    return zipped({"mimetype": ODS_TYPE, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def ods_rows(rows):
    return "".join(f"<table:table-row>{''.join(map(ods_cell, row))}</table:table-row>" for row in rows)


def ods(rows):
    return ods_of_xml(ods_rows(rows))


def sqlite(script="", **tables):
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("PRAGMA page_size = 512")
        for name, (columns, *rows) in tables.items():
            database.execute(f"CREATE TABLE {name} ({', '.join(columns)})")
            database.executemany(f"INSERT INTO {name} VALUES ({', '.join('?' * len(columns))})", rows)
        database.executescript(script)
        return database.serialize()


def objects(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def as_json(document, **options):
    return json.dumps(document, ensure_ascii=False, **options).encode()


def isis(*records, end=b"#", encoding="cp1252"):
    """A record is a list of (tag, text)."""
    lines = []
    for fields in records:
        directory = body = b""
        for tag, text in fields:
            field = text.encode(encoding) + end
            directory += b"%03d%04d%05d" % (tag, len(field), len(body))
            body += field
        base = 25 + len(directory)
        record = b"%05d0000000%05d0004500" % (base + len(body) + 1, base) + directory + end + body + end
        lines += [record[at : at + 80] + b"\r\n" for at in range(0, len(record), 80)]
    return b"".join(lines)
