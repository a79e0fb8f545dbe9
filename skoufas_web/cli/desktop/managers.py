"""How each system is told to start the server by itself."""

import os
import plistlib
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from skoufas_web.cli.desktop import launching
from skoufas_web.messages import Refusal


class Manager(Protocol):
    when: str

    def where(self) -> str | None:
        """What holds the service, or None if it is not installed."""

    def install(self, folder: Path, user: str, flags: list[str]) -> None:
        """And start it."""

    def remove(self) -> None: ...


def of_this_system() -> Manager:
    others: dict[str, type[Manager]] = {"win32": Windows, "darwin": Launchd}
    return others.get(sys.platform, Systemd)()


def _ask(*words: str, may_fail: bool = False) -> None:
    try:
        done = subprocess.run(words, capture_output=True, text=True, errors="replace")
    except FileNotFoundError as error:
        raise Refusal(
            "This computer has no %(program)s. Have it run skoufas serve instead.", program=words[0]
        ) from error
    if done.returncode and not may_fail:
        raise Refusal("%(command)s failed: %(cause)s", command=" ".join(words), cause=done.stderr.strip())


class Systemd:
    when = "with the computer"
    unit = Path("/etc/systemd/system/skoufas.service")

    def where(self) -> str | None:
        return str(self.unit) if self.unit.exists() else None

    @staticmethod
    def check(user: str, group: int) -> None:
        """That systemd is running, and that this user can run Skoufas, which may lie in another's home."""
        _ask("systemctl", "daemon-reload")
        groups = os.getgrouplist(user, group)
        try:
            subprocess.run(
                launching.command("--version"),
                check=True,
                capture_output=True,
                user=user,
                group=group,
                extra_groups=groups,
            )
        except (OSError, subprocess.CalledProcessError) as error:
            raise Refusal(
                "%(name)s cannot run %(program)s. Install Skoufas where every user can read it, such as /opt/skoufas.",
                name=user,
                program=sys.executable,
            ) from error

    def install(self, folder: Path, user: str, flags: list[str]) -> None:
        words = " ".join(self._quoted(word).replace("$", "$$") for word in launching.command("serve", *flags))
        lines = [
            "[Unit]", "Description=Skoufas", "After=network.target postgresql.service",
            f"RequiresMountsFor={self._quoted(str(folder))}", "",
            "[Service]", f"User={user}", f"Environment={self._quoted(f'SKOUFAS_INSTANCE={folder}')}",
            f"ExecStart={words}", "Restart=on-failure", "RestartSec=10", "NoNewPrivileges=yes", "",
            "[Install]", "WantedBy=multi-user.target", "",
        ]  # fmt: skip
        self.unit.write_text("\n".join(lines), "utf-8")
        _ask("systemctl", "daemon-reload")
        _ask("systemctl", "enable", self.unit.name)
        _ask("systemctl", "restart", self.unit.name)

    def remove(self) -> None:
        _ask("systemctl", "disable", "--now", self.unit.name)
        self.unit.unlink()
        _ask("systemctl", "daemon-reload")

    @staticmethod
    def _quoted(word: str) -> str:
        return '"' + word.translate(str.maketrans({"\\": "\\\\", '"': '\\"', "%": "%%", "\n": "\\n"})) + '"'


class Launchd:
    when = "when you log in"
    label = "org.skoufas.server"

    def __init__(self) -> None:
        self.plist = Path.home() / "Library" / "LaunchAgents" / f"{self.label}.plist"
        self.domain = f"gui/{os.getuid()}"

    def where(self) -> str | None:
        return str(self.plist) if self.plist.exists() else None

    def install(self, folder: Path, user: str, flags: list[str]) -> None:
        agent = {
            "Label": self.label,
            "ProgramArguments": launching.command("serve", *flags),
            "EnvironmentVariables": {"SKOUFAS_INSTANCE": str(folder)},
            "RunAtLoad": True,
            "KeepAlive": {"SuccessfulExit": False},
        }
        _ask("launchctl", "bootout", f"{self.domain}/{self.label}", may_fail=True)
        self.plist.parent.mkdir(parents=True, exist_ok=True)
        self.plist.write_bytes(plistlib.dumps(agent))
        _ask("launchctl", "bootstrap", self.domain, str(self.plist))

    def remove(self) -> None:
        _ask("launchctl", "bootout", f"{self.domain}/{self.label}", may_fail=True)
        self.plist.unlink()


class Windows:
    """Among the user's own start-up programs, which needs no administrator. The launcher then explains a failure."""

    when = "when you sign in to Windows"
    key, name = r"Software\Microsoft\Windows\CurrentVersion\Run", "Skoufas"

    def where(self) -> str | None:
        if sys.platform == "win32":
            import winreg

            with suppress(FileNotFoundError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, self.key) as key:
                winreg.QueryValueEx(key, self.name)
                return rf"HKEY_CURRENT_USER\{self.key}"
        return None

    def install(self, folder: Path, user: str, flags: list[str]) -> None:
        if sys.platform == "win32":
            import winreg

            words = launching.command("open", "--no-browser", python=str(Path(sys.executable).with_name("pythonw.exe")))
            with winreg.CreateKey(winreg.HKEY_CURRENT_USER, self.key) as key:
                winreg.SetValueEx(key, self.name, 0, winreg.REG_SZ, subprocess.list2cmdline(words))
        launching.start(folder)

    def remove(self) -> None:
        if sys.platform == "win32":
            import winreg

            with winreg.CreateKey(winreg.HKEY_CURRENT_USER, self.key) as key:
                winreg.DeleteValue(key, self.name)
