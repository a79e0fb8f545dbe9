"""The settings in docs/serving.md, in the real programs. Only the addresses and the certificate are the test's own."""

import os
import re
import shutil
import socket
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

from skoufas_web.models.users import LoginSession
from tests.access.test_limits import upload
from tests.notices.conftest import certificate  # noqa: F401
from tests.operations.outside import Browser, stored, wait_for
from tests.support import skip_outside_ci

MANUAL = (Path(__file__).parents[2] / "docs" / "serving.md").read_text("utf-8")


def caddy(documented, port, folder, keys):
    site = f"https://:{port} {{\nbind 127.0.0.1\ntls {keys}/cert.pem {keys}/key.pem"
    offline = "{\nadmin off\nauto_https off\n}\n"
    (folder / "Caddyfile").write_text(offline + documented.replace("library.example.org {", site))
    return ["run", "--config", folder / "Caddyfile"]


def nginx(documented, port, folder, keys):
    scratch = "".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    site = f"listen 127.0.0.1:{port} ssl; ssl_certificate {keys}/cert.pem; ssl_certificate_key {keys}/key.pem;"
    alone = f"daemon off; master_process off; pid {folder}/pid; events {{}}"
    (folder / "nginx.conf").write_text(f"{alone} http {{ access_log off; {scratch} server {{ {site} {documented} }} }}")
    return ["-e", "stderr", "-c", folder / "nginx.conf"]


@pytest.mark.parametrize("configure", [caddy, nginx])
def test_the_documented_proxy_serves_a_library(library, configure, certificate, tmp_path, monkeypatch):  # noqa: F811
    name = configure.__name__
    if not (program := shutil.which(name) or shutil.which(name, path="/usr/sbin")):
        skip_outside_ci(f"{name} is not installed")
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate[0]))
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]

    def is_listening():
        assert proxy.poll() is None
        with socket.socket() as knock:
            return not knock.connect_ex(("127.0.0.1", port))

    with library.serving("--proxy", "127.0.0.1") as server:
        documented = re.search(rf"```{name}\n(.+?)```", MANUAL, re.S)[1]
        documented = documented.replace("127.0.0.1:8000", server.url.removeprefix("http://"))
        homes = dict.fromkeys(("HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"), str(tmp_path))
        words = configure(documented, port, tmp_path, certificate[0].parent)
        proxy = subprocess.Popen([program, *words], env=os.environ | homes)
        try:
            wait_for(is_listening)
            public = SimpleNamespace(url=f"https://127.0.0.1:{port}")
            claimed = {"X-Forwarded-For": "192.0.2.7", "X-Forwarded-Proto": "http", "X-Forwarded-Host": "other.test"}
            browser = Browser(public, headers={"Referer": f"{public.url}/login", **claimed})
            headers = browser.get("/login").headers
            assert "; Secure" in headers["Set-Cookie"]
            assert headers["Strict-Transport-Security"] == "max-age=31536000"
            browser.sign_in()
            assert stored(LoginSession.address) == ["127.0.0.1"]
            assert "books.zip" in upload(browser, "/files", bytes(3_000_000))
            assert browser.get("/exports/catalog").status == 200
        finally:
            proxy.terminate()
            proxy.wait()
