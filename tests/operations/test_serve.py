import http.client
import mimetypes
import re
import signal
import socket

import pytest
from flask import Flask

from skoufas_web import limits
from skoufas_web.blueprints.shared import guards
from skoufas_web.models.users import SignInAttempt
from skoufas_web.services.operations.backups import making
from tests.operations.outside import Browser, stored, wait_for
from tests.support import not_on_windows

FORWARDED = {"X-Forwarded-For": "192.0.2.7", "X-Forwarded-Proto": "https", "X-Forwarded-Host": "library.example"}


@not_on_windows
def test_a_new_library_prints_its_set_up_link_and_stops_on_sigterm(installation):
    with installation().serving() as server:
        link = re.search(rf"{server.url}(/setup/\S+)", server.log.read_text("utf-8"))
        assert Browser(server).get(link[1]).status == 200
        server.terminate()
        assert server.wait(30) == 0
    assert server.log.read_text("utf-8").endswith("Skoufas has stopped.\n")


@not_on_windows
def test_a_library_with_an_admin_prints_no_link_runs_the_daily_job_and_stops_on_ctrl_c(library):
    with library.serving(preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as server:
        wait_for(making.kept)
        server.send_signal(signal.SIGINT)
        assert server.wait(30) == 0
    printed = server.log.read_text("utf-8")
    assert server.url in printed
    assert "/setup/" not in printed
    assert "Traceback" not in printed


def test_a_port_in_use_is_refused_before_anything_is_made(installation):
    library = installation()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in library.run("serve", "--port", port, status=1).stderr
    assert not (library.folder / "instance").exists()


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(library):
    with library.serving() as server:
        connection = http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=30)
        connection.request("POST", "/imports", headers={"Content-Length": limits.UPLOAD_BYTES + 1})
        assert connection.getresponse().status == 413
        connection.close()


@pytest.mark.parametrize("is_trusted", [True, False])
def test_forwarded_headers_count_only_from_the_named_proxy(library, is_trusted):
    with library.serving(*(["--proxy", "127.0.0.1"] if is_trusted else [])) as server:
        browser = Browser(server, headers=FORWARDED)
        cookie = browser.get("/login").headers["Set-Cookie"]
        sent = {"Cookie": cookie.partition(";")[0], "Referer": "https://library.example/login"}
        browser.post("/login", sent, username="admin", password="not the password")
    assert ("; Secure" in cookie) == is_trusted
    assert stored(SignInAttempt.client) == ["192.0.2.7" if is_trusted else "127.0.0.1"]


@not_on_windows
def test_the_demo_is_a_library_of_its_own_with_a_login_for_each_level(library, installation):
    demo = installation()
    demo.env |= {"SKOUFAS_DATABASE_URL": "not to be read", "TMPDIR": str(demo.folder)}
    with library.serving() as real, demo.serving("--demo") as server:
        at_work = Browser(real).sign_in()
        logins = dict(re.findall(r"(\w+) +password: (\S+)", server.log.read_text("utf-8")))
        for name, path, shown in [
            ("admin", "/catalog?q=kazantzakis", "Ασκητική"),
            ("staff", "/holds", "Μαραμπού"),
            ("patron", "/account", "Pride and Prejudice"),
        ]:
            assert shown in at_work.at(server).sign_in(name, logins[name]).get(path).text
        assert at_work.get("/backups").url.endswith("/backups")
        server.terminate()
        server.wait(30)
    assert [path.name for path in demo.folder.iterdir()] == [server.log.name]


def test_scripts_and_styles_have_our_own_types_whatever_the_system_says(visitor):
    mimetypes.add_type("text/plain", ".js")  # as some programs leave the Windows registry
    guards.init_app(Flask(__name__))
    assert visitor.get("/static/js/session.js").mimetype == "text/javascript"
