"""What books are looked up in during the tests: a real Zebra, and stand-ins. All listen on loopback only."""

import contextlib
import json
import shutil
import socket
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from stdnum import ean

from skoufas_web.services.lookups import sources
from tests.support import skip_outside_ci


def isbn(number):
    stem = f"978960{number:06}"
    return stem + ean.calc_check_digit(stem)


def marc(number, title, author="Holt, Mara", *more):
    """Each of `more` is a tag, then codes and values in turn."""
    fields = [("020", "a", number), ("100", "a", author), ("245", "a", f"{title} /"), *more]
    written = "".join(
        f'<datafield tag="{tag}" ind1="1" ind2=" ">'
        + "".join(
            f'<subfield code="{code}">{value}</subfield>' for code, value in zip(parts[::2], parts[1::2], strict=True)
        )
        + "</datafield>"
        for tag, *parts in fields
    )
    return f'<record xmlns="http://www.loc.gov/MARC21/slim"><leader>00000nam a2200000 a 4500</leader>{written}</record>'


def sru_reply(*records):
    wrapped = "".join(f"<record><recordData>{record}</recordData></record>" for record in records)
    inner = f"<numberOfRecords>{len(records)}</numberOfRecords><records>{wrapped}</records>"
    return f'<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/">{inner}</searchRetrieveResponse>'.encode()


def turn_on(preset, address, **values):
    """Every address of the preset is replaced."""
    own = {"name": preset, "address": address, "cover_address": "", "pause_seconds": 0, "enabled": True}
    return sources.get(sources.save(None, sources.PRESETS[preset] | own | values))


_XSL = """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
  xmlns:m="http://www.loc.gov/MARC21/slim" xmlns:z="http://indexdata.com/zebra-2.0">
  <xsl:template match="/">%s</xsl:template></xsl:stylesheet>"""
_INDEXES = "".join(
    f"""<z:index name="{name}:w"><xsl:value-of select="//m:datafield[@tag='{tag}']/m:subfield"/></z:index>"""
    for name, tag in (("ISBN", "020"), ("Title", "245"), ("Author", "100"))
)
_ZEBRA_FILES = {
    "zebra.cfg": "profilePath: .:/usr/share/idzebra-2.0/tab\nrecordType: dom.dom.xml\n"
    "attset: bib1.att\nindex: icu.idx\nencoding: utf-8\n",
    "dom.xml": """<dom><extract name="index"><xslt stylesheet="index.xsl"/></extract>
        <retrieve name="marcxml"><xslt stylesheet="same.xsl"/></retrieve>
        <input syntax="xml"><xmlreader level="1"/></input></dom>""",
    "index.xsl": _XSL % f"<z:record>{_INDEXES}</z:record>",
    "same.xsl": _XSL % '<xsl:copy-of select="m:record"/>',
    "server.xml": """<yazgfs><server><config>zebra.cfg</config><cql2rpn>/usr/share/yaz/etc/pqf.properties</cql2rpn>
        <retrievalinfo><retrieval syntax="xml" name="marcxml"/></retrievalinfo></server></yazgfs>""",
}


@contextlib.contextmanager
def zebra(folder, records):
    """Yields its SRU address."""
    if not shutil.which("zebrasrv"):
        skip_outside_ci("Zebra (idzebra-2.0) is not on PATH")
    for name, text in (_ZEBRA_FILES | {"books.xml": f"<collection>{''.join(records)}</collection>"}).items():
        (folder / name).write_text(text, "utf-8")
    subprocess.run(["zebraidx", "-d", "biblios", "update", "books.xml"], cwd=folder, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with subprocess.Popen(["zebrasrv", "-l", "log", "-f", "server.xml", f"tcp:127.0.0.1:{port}"], cwd=folder) as server:
        try:
            for _ in range(600):
                assert server.poll() is None, (folder / "log").read_text("utf-8")
                with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}/biblios"
        finally:
            server.terminate()


class StandIn(ThreadingHTTPServer):
    """`replies` has, by path, bytes, JSON, a (status, headers) pair, or a function of the handler. Others are 404."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url, self.replies, self.asked, self.over = (
            f"http://127.0.0.1:{self.server_port}",
            {},
            [],
            threading.Event(),
        )
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def close(self):
        self.over.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        parts = urlsplit(self.path)
        self.server.asked.append((parts.path, dict(parse_qsl(parts.query))))
        reply = self.server.replies.get(parts.path, (404, {}))
        with contextlib.suppress(OSError):
            if callable(reply):
                return reply(self)
            status, headers = reply if isinstance(reply, tuple) else (200, {})
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(
                reply if isinstance(reply, bytes) else b"" if status != 200 else json.dumps(reply).encode()
            )

    def log_message(self, *_):
        pass
