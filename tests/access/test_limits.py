"""Past a limit comes a refusal that names it, from a real process that has little memory."""

import gzip
import http.client
import io
import re
import sys
import zipfile

import pytest
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from skoufas_web import limits
from skoufas_web.blueprints.shared.guards import FORM_BYTES
from skoufas_web.formats.tables.sheets import write_xlsx
from tests.container_files import VAST_ROWS, ods_of_xml, ods_rows, sqlite
from tests.operations.conftest import library  # noqa: F401
from tests.operations.outside import Browser

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces RLIMIT_AS")

MEMORY = 400 * limits.MEGABYTE  # less than the largest upload
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def capped(library):  # noqa: F811
    """Address space is what the cap counts, so threads get small stacks and share one heap."""

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_STACK, (limits.MEGABYTE, limits.MEGABYTE))

    library.env["MALLOC_ARENA_MAX"] = "1"
    return library, {"preexec_fn": cap}


def workbook(title=b"Zorba", repeats=1, claimed_size=None):
    """Its one title is repeated, and its archive may claim another size for the sheet."""
    whole = zipfile.ZipFile(io.BytesIO(b"".join(write_xlsx([["Title"], ["Zorba"]]))))
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in set(whole.namelist()) - {SHEET}:
            archive.writestr(name, whole.read(name))
        before, after = whole.read(SHEET).split(b"Zorba")
        with archive.open(SHEET, "w") as sheet:
            sheet.writelines([before, *[title] * repeats, after])
        archive.getinfo(SHEET).file_size = claimed_size or archive.getinfo(SHEET).file_size
    return file.getvalue()


def upload(browser, path, content):
    boundary, body = encode_multipart(
        {"csrf_token": browser.token, "files": FileStorage(io.BytesIO(content), "books.zip")}
    )
    return browser.get(path, body, {"Content-Type": f'multipart/form-data; boundary="{boundary}"'}).text


def status_of_announcing(server, size, cookie=""):
    """Only the headers are sent, so an answer shows that the server did not wait for the body."""
    connection = http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=60)
    connection.request("POST", "/files", headers={"Content-Length": size, "Cookie": cookie})
    with connection.getresponse() as answer:
        return answer.status


def test_a_server_refuses_what_is_past_each_limit_and_goes_on(capped, signed_in):
    installed, cap = capped
    too_large = workbook(claimed_size=limits.UNPACKED_BYTES + 1)
    files = [
        ("/imports", too_large, "2000 MB"),
        ("/files", too_large, "2000 MB"),
        ("/imports", workbook(b"x" * limits.MEGABYTE, 400), "more than 100000 characters"),
        ("/imports", b"Title,Year\n" + b"x" * 20 * limits.MEGABYTE + b",1\n", "100000 characters"),
        ("/imports", b"Title" + b",x" * 10_000_000 + b"\nA\n", "500 columns"),
        ("/imports", b"Title,Year\n" + b"A,1\n" * (limits.ROWS + 1), f"more than {limits.ROWS} rows"),
        ("/imports", gzip.compress(bytes(limits.MEGABYTE)) * 501, "unpacks to more than 500 MB"),
        ("/imports", b"[" + b"{}," * 5_000_000 + b"{}]", "more than Skoufas can read at once"),
        ("/imports", ods_of_xml(ods_rows([["Title"]]) + VAST_ROWS), "xlsx or CSV"),
        ("/imports", b"=LDR  0\n=500  00" + b"$ab" * 3_000_000, "MARC record 1 is too large"),
        ("/imports", b"LDR00000nam^\n" + b"x" * 20 * limits.MEGABYTE, "MARC record 1 is too large"),
        ("/imports", sqlite(books=[["Title"], ["x" * 100_001]]), "100000 characters"),
    ]
    with installed.serving(**cap) as server:
        for level, size in (("patron", FORM_BYTES), ("staff", limits.UPLOAD_BYTES)):
            cookie = f"skoufas={signed_in(level).get_cookie('skoufas').value}"
            assert status_of_announcing(server, size + 1, cookie) == 413
        for cookie in ("", "skoufas=eyJzdGFmZiI6dHJ1ZX0.a.b"):
            assert status_of_announcing(server, FORM_BYTES + 1, cookie) == 413

        browser = Browser(server).sign_in()
        for path, content, refusal in files:
            assert refusal in upload(browser, path, content)
        for query in ("x" * 100_000, "a+" * (limits.QUERY_WORDS + 1)):
            for path in ("/catalog", "/exports/search"):
                assert "500 characters" in browser.get(f"{path}?q={query}").text
        assert browser.get("/healthz").status == 200
    assert "Traceback" not in server.log.read_text("utf-8")


def test_the_demo_too_takes_a_large_body_only_from_staff(installation):
    with installation().serving("--demo") as server:
        assert status_of_announcing(server, FORM_BYTES + 1) == 413
        password = re.search(r"password: (\S+)", server.log.read_text("utf-8"))[1]
        assert "books.zip" in upload(Browser(server).sign_in("staff", password), "/files", bytes(FORM_BYTES))


def test_the_command_refuses_a_file_past_the_limit_without_reading_it(capped, tmp_path):
    installed, cap = capped
    with (path := tmp_path / "large.csv").open("wb") as file:
        file.write(b"Title\nZorba\n")
        file.truncate(limits.UPLOAD_BYTES + 1)
    assert "larger than 500 MB" in installed.run("import", path, status=1, **cap).stderr


def test_behind_any_server_only_staff_may_send_a_large_body(visitor, staff):
    def send(client):
        return client.submit("/files", {"files": (io.BytesIO(bytes(FORM_BYTES)), "a.pdf")}).status_code

    assert (send(visitor), send(staff)) == (413, 200)
