"""`skoufas service`, with its files in scratch folders. systemctl and launchctl are scripts that note their words."""

import getpass
import os
import plistlib
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from skoufas_web import cli
from skoufas_web.cli import service
from skoufas_web.cli.desktop import installed, managers
from skoufas_web.services.operations import network
from tests.support import Installation, skip_outside_ci

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="tests/windows has the service on Windows")
ANALYZE = shutil.which("systemd-analyze")


@pytest.fixture
def system(tmp_path, monkeypatch):
    (programs := tmp_path / "bin").mkdir()
    (asked := tmp_path / "asked").touch()
    for name in ("systemctl", "launchctl"):
        (programs / name).write_text(f'#!/bin/sh\necho "$*" >> {asked}\n')
        (programs / name).chmod(0o755)
    folder = tmp_path / 'Η "βιβλιοθήκη" $HOME 100%'
    places = {"PATH": programs, "HOME": tmp_path, "XDG_CONFIG_DIRS": tmp_path / "etc", "SKOUFAS_INSTANCE": folder}
    for name, value in {**places, "SKOUFAS_DATABASE_URL": ""}.items():
        monkeypatch.setenv(name, str(value))
    monkeypatch.setattr(managers.Systemd, "unit", unit := tmp_path / "skoufas.service")
    return SimpleNamespace(folder=folder, unit=unit, programs=programs, asked=lambda: asked.read_text().splitlines())


def run(*words, status=0):
    result = CliRunner().invoke(cli.group, [service.service.name, *words], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def test_the_systemd_unit_is_sound(system):
    managers.Systemd().install(system.folder, getpass.getuser(), ["--proxy", "127.0.0.1"])
    assert system.asked() == ["daemon-reload", "enable skoufas.service", "restart skoufas.service"]
    text = system.unit.read_text("utf-8")
    assert '/Η \\"βιβλιοθήκη\\" $HOME 100%%"\n' in text and '"serve" "--proxy" "127.0.0.1"\n' in text
    if not ANALYZE:
        skip_outside_ci("systemd-analyze is not on PATH")
    verdict = subprocess.run([ANALYZE, "verify", "--man=no", system.unit], capture_output=True, text=True)
    assert verdict.returncode == 0 and "skoufas" not in verdict.stderr, verdict.stderr


def test_after_installing_every_command_finds_the_library(system, tmp_path):
    if os.geteuid():
        assert "run it with sudo" in run("install", status=1)
        return
    assert "no user named" in run("install", "--user", "nobody-at-all", status=1)
    assert not (system.folder.exists() or installed.path().exists() or system.asked())
    assert str(system.folder) in run("install", "--user", "root", "--port", "8123")
    assert network.chosen(system.folder).port == 8123

    later = Installation(tmp_path, "")
    del later.env["SKOUFAS_INSTANCE"]
    with later.serving() as server:
        assert f"The library's folder is {system.folder}" in server.log.read_text("utf-8")
        assert f"running at {server.url}" in run("status")
        assert f"still in {system.folder}" in run("remove")
        assert server.wait(30) == 0
    assert "disable --now skoufas.service" in system.asked() and not system.unit.exists()
    assert "not installed" in run("status", status=1) and "not installed" in run("remove")

    (system.programs / "systemctl").write_text("#!/bin/sh\necho 'not booted with systemd' >&2; exit 1\n")
    assert "not booted with systemd" in run("install", status=1)
    assert not system.unit.exists()


def test_the_database_is_remembered_where_only_the_library_can_read_it(system, monkeypatch):
    system.folder.mkdir()
    monkeypatch.setenv("SKOUFAS_DATABASE_URL", url := "postgresql://skoufas:secret@localhost/skoufas")
    installed.write(system.folder, "")
    assert "secret" not in installed.path().read_text("utf-8")
    assert (system.folder / "database.url").stat().st_mode & 0o077 == 0

    monkeypatch.delenv("SKOUFAS_DATABASE_URL")
    monkeypatch.setenv("SKOUFAS_INSTANCE", "another")
    installed.adopt(as_its_user=False)
    assert "SKOUFAS_DATABASE_URL" not in os.environ
    monkeypatch.delenv("SKOUFAS_INSTANCE")
    installed.adopt(as_its_user=False)
    assert (os.environ["SKOUFAS_INSTANCE"], os.environ["SKOUFAS_DATABASE_URL"]) == (str(system.folder), url)


def test_root_becomes_the_user_of_the_library(system):
    if os.geteuid():
        pytest.skip("it needs root")
    installed.write(system.folder, "nobody")
    adopt = f"import os, {installed.__name__} as note; note.adopt(as_its_user=True); print(os.getuid(), os.getgid())"
    assert subprocess.check_output([sys.executable, "-c", adopt], text=True).split() == ["65534", "65534"]


def test_the_launchd_agent_is_written_loaded_and_removed(system):
    launchd = managers.Launchd()
    launchd.install(system.folder, "", [])
    agent = plistlib.loads(launchd.plist.read_bytes())
    assert agent["EnvironmentVariables"] == {"SKOUFAS_INSTANCE": str(system.folder)}
    assert (agent["ProgramArguments"][0], agent["ProgramArguments"][-1]) == (sys.executable, "serve")
    assert system.asked()[-1] == f"bootstrap gui/{os.getuid()} {launchd.where()}"
    launchd.remove()
    assert launchd.where() is None and system.asked()[-1].startswith("bootout")
