"""Write a small file and read it as an import would."""

import tempfile
from pathlib import Path

from skoufas_web.formats import detect
from skoufas_web.formats.reading import ReadOptions


def read(content, **options):
    """The Reading of some text or bytes, with its rows as a list."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "upload"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        reading = detect.read(path, ReadOptions(**options))
        reading.rows = list(reading.rows)
    return reading


def records(content, **options):
    return [row.data for row in read(content, **options).rows if row.data]


def only_row(content, **options):
    (row,) = read(content, **options).rows
    return row


def findings(row):
    return [(finding.kind, finding.field) for finding in row.findings]
