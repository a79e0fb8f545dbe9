"""`skoufas open` and `stop`, and the two pages that go with them. The browser is a script that notes its link."""

import os
import re
import socket
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pyotp
import pytest

from skoufas_web.cli.server import running
from skoufas_web.services.logins import second_factor, users
from skoufas_web.services.operations import network, way_in
from tests.operations.outside import Browser, together
from tests.support import PASSWORD

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="tests/windows does this with the installer")


@pytest.fixture
def desktop(installation):
    library = installation()
    script, opened = library.folder / "browser", library.folder / "opened"
    script.write_text(f'#!/bin/sh\necho "$1" >> {opened}\n')
    script.chmod(0o755)
    library.env |= {"BROWSER": str(script), "TMPDIR": str(library.folder)}
    library.opened, library.data = lambda: opened.read_text().split(), library.folder / "instance"
    with socket.create_server(("127.0.0.1", 0)) as probe:
        library.port = probe.getsockname()[1]
    library.url = f"http://127.0.0.1:{library.port}"
    yield library
    running.stop_all(library.data)


def hosts_listening_on(port):
    rows = (line.split() for line in Path("/proc/net/tcp").read_text().splitlines())
    found = (row[1].split(":") for row in rows if row[3] == "0A")
    return [socket.inet_ntoa(bytes.fromhex(host)[::-1]) for host, number in found if int(number, 16) == port]


def test_two_clicks_start_one_server_which_an_admin_sets_up_and_opens_to_others(desktop):
    together(*[lambda: desktop.run("open", "--port", desktop.port)] * 2)
    assert (desktop.data / "logs" / "skoufas.log").read_text("utf-8").count("has started") == 1
    first, second = (link.removeprefix(desktop.url) for link in desktop.opened())
    browser = Browser(desktop)
    assert browser.get(first).status == browser.get(second).status == 200
    names = {"library_name": "Quay", "full_name": "Irene", "username": "irene", "currency": "EUR", "time_zone": "UTC"}
    browser.post(second, **names, password=PASSWORD, again=PASSWORD)

    assert "Only this computer may connect." in browser.get("/network").text
    assert hosts_listening_on(desktop.port) == ["127.0.0.1"]
    page = browser.post("/network", others="yes").text
    assert hosts_listening_on(desktop.port) == ["0.0.0.0"]
    expected = [one.url for one in network.addresses(network.Door("0.0.0.0", desktop.port, is_fixed=False))]
    assert re.findall(r"data-address>(.+?)<", page) == expected
    assert page.count("QR code of") == len(expected) and ("is on no network" in page) == (not expected)

    assert desktop.run("stop").stdout == "Skoufas has stopped.\n"
    assert hosts_listening_on(desktop.port) == []
    desktop.run("open", "--forgotten-password")
    assert hosts_listening_on(desktop.port) == ["0.0.0.0"]
    browser.post("/network", others="no")
    assert hosts_listening_on(desktop.port) == ["127.0.0.1"]
    assert "irene" in Browser(desktop).get(desktop.opened()[-1].removeprefix(desktop.url)).text


def test_a_taken_port_is_explained_in_the_browser_in_both_languages(desktop):
    with socket.create_server(("127.0.0.1", desktop.port)):
        said = desktop.run("open", "--port", desktop.port, status=1).stderr
    (link,) = desktop.opened()
    page = Path(url2pathname(urlsplit(link).path)).read_text("utf-8")
    assert f"Another program is using port {desktop.port}." in said
    assert f"Another program is using port {desktop.port}." in page and str(desktop.data) in page
    assert re.search(r'lang="el"><h1>[Α-Ω]', page)


def test_a_damaged_library_opens_on_the_restore_page(desktop):
    desktop.env.pop("SKOUFAS_DATABASE_URL", None)  # only SQLite has a file to damage
    desktop.data.mkdir()
    (desktop.data / "library.sqlite3").write_bytes(b"rubbish!" * 5000)
    link = desktop.run("open", "--port", desktop.port, "--no-browser").stdout.strip()
    page = Browser(desktop).get(link.removeprefix(desktop.url)).text
    assert "The database is damaged" in page and 'type="file"' in page


def test_a_server_that_was_given_its_host_is_not_moved(library):
    with library.serving("--host", "127.0.0.1") as server:
        browser = Browser(server).sign_in()
        assert 'name="others"' not in browser.get("/network").text
        assert browser.post("/network", others="yes").status == 422
    assert network.chosen(Path(library.env["SKOUFAS_INSTANCE"])) == network.Choice()


def test_an_admin_cannot_shut_themselves_out_from_another_computer(admin):
    answer = admin.submit("/network", {"others": "no"}, environ_base={"REMOTE_ADDR": "192.0.2.7"})
    assert answer.status_code == 422 and "shut yourself out" in answer.text


@pytest.mark.parametrize("text", ["", "[]", "{}", '{"others": "no", "port": 70000}', '{"others": true'])
def test_a_damaged_choice_leaves_the_library_closed(tmp_path, text):
    (tmp_path / network.FILE).write_text(text)
    assert network.chosen(tmp_path) == network.Choice()


def test_addresses_that_no_phone_can_use_are_left_out_or_come_last(monkeypatch):
    listed = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "Ethernet": "169.254.3.4", "Wi-Fi": "192.168.1.20"}
    adapters = [SimpleNamespace(nice_name=n, ips=[SimpleNamespace(ip=ip, is_IPv4=True)]) for n, ip in listed.items()]
    monkeypatch.setattr("ifaddr.get_adapters", lambda: adapters)
    assert [one.adapter for one in network.addresses(network.Door("0.0.0.0", 80, False))] == ["Wi-Fi", "docker0"]
    assert [one.url for one in network.addresses(network.Door("172.17.0.1", 80, True))] == ["http://172.17.0.1:80"]


def test_the_way_back_in_works_once_for_a_while_and_only_for_an_admin(app, visitor):
    irene, _ = users.add("irene", "admin", PASSWORD), users.add("clerk", "staff", PASSWORD)
    second_factor.add(irene, secret := pyotp.random_base32(), pyotp.TOTP(secret).now())
    folder = Path(app.instance_path)
    replaced, link = (f"/way-in?code={way_in.offer(folder)}" for _ in range(2))
    for wrong in ("/way-in", replaced):
        assert "irene" not in visitor.submit(wrong, {"username": "irene"}).text
    assert visitor.submit(link, {"username": "clerk"}).status_code == 422

    onward = visitor.submit(link, {"username": "irene", "without_phone": "on"}).location
    new = "quite another passphrase"
    visitor.submit(onward, {"code": onward.rpartition("=")[2], "password": new, "again": new})
    assert "Let an admin back in" in visitor.get("/audit").text
    assert second_factor.of(irene) is None
    assert not way_in.opens(link.rpartition("=")[2])

    code = way_in.offer(folder)
    os.utime(folder / "way-in.txt", (then := time.time() - way_in.SECONDS, then))
    assert not way_in.opens(code)
