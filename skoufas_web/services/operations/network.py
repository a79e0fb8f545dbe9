"""Whether other computers may connect, and at which address.

The choice is a file in the library's folder and is in no backup, so a restore never opens a computer to its network.
"""

import ipaddress
import json
import queue
import re
import threading
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from flask import current_app

from skoufas_web import instance
from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import cause, transaction
from skoufas_web.services.common import audit

THIS_COMPUTER, EVERY_NETWORK = "127.0.0.1", "0.0.0.0"
# The demo has its own port, so that it can run beside a real library, and the browser keeps their unsent scans apart.
PORT, DEMO_PORT = 8000, 8001
FILE = "network.json"
_VIRTUAL = re.compile(r"^(docker|br-|veth|virbr|vmnet|vboxnet|lxc|lxd|tun|utun)|virtual|vmware|hyper-v|vpn", re.I)


@dataclass(frozen=True)
class Choice:
    others: bool = False
    port: int | None = None

    @property
    def host(self) -> str:
        return EVERY_NETWORK if self.others else THIS_COMPUTER


def chosen(folder: Path) -> Choice:
    """A file that is absent or damaged leaves the library closed to others."""
    with suppress(OSError, ValueError, TypeError, KeyError):
        stored = json.loads((folder / FILE).read_bytes())
        return Choice(stored["others"] is True, int(stored["port"]) if stored["port"] in range(1, 65536) else None)
    return Choice()


def choose(folder: Path, choice: Choice) -> None:
    with instance.whole_file(folder / FILE) as file:
        file.write(json.dumps(asdict(choice)).encode())


@dataclass
class Door:
    """Where a running server listens. Its event loop takes hosts from `moves`, and settles the future of each."""

    host: str
    port: int
    is_fixed: bool  # by the command that started the server
    moves: queue.SimpleQueue[tuple[str, Future[None]]] = field(default_factory=queue.SimpleQueue)
    turn: threading.Lock = field(default_factory=threading.Lock)

    @property
    def is_open(self) -> bool:
        return not is_this_computer(self.host)


def is_this_computer(host: str) -> bool:
    return ipaddress.ip_address(host).is_loopback


def proxy_address(proxy: str | None) -> str | None:
    try:
        return None if proxy is None else str(ipaddress.ip_address(proxy))
    except ValueError as error:
        raise Refusal("--proxy takes the proxy's IP address, such as 127.0.0.1.") from error


def door() -> Door | None:
    """None under a server that is not our own."""
    return current_app.extensions.get("door")


def let_others_connect(others: bool) -> None:
    """At once, and from now on."""
    if not (here := door()) or here.is_fixed:
        raise Refusal("The command that started Skoufas decides who may connect, so it cannot be changed here.")
    folder = Path(current_app.instance_path)
    with here.turn:
        before = chosen(folder)
        choose(folder, after := replace(before, others=others))
        moved: Future[None] = Future()
        here.moves.put((after.host, moved))
        try:
            moved.result(timeout=30)
        except OSError as error:
            choose(folder, before)
            raise Refusal(
                "Skoufas cannot listen on %(host)s: %(cause)s", host=after.host, cause=cause(error)
            ) from error
    with transaction():
        audit.log(N_("Let other computers connect") if others else N_("Stopped other computers connecting"))


class Address(NamedTuple):
    url: str
    adapter: str
    is_public: bool


def addresses(here: Door) -> list[Address]:
    """As the system lists its adapters, so nothing is sent. Those of virtual machines and tunnels come last."""
    import ifaddr

    found = []
    for adapter in ifaddr.get_adapters():
        for ip in (ipaddress.ip_address(str(one.ip)) for one in adapter.ips if one.is_IPv4):
            if not (ip.is_loopback or ip.is_link_local) and here.host in (EVERY_NETWORK, str(ip)):
                found.append(Address(f"http://{ip}:{here.port}", adapter.nice_name, ip.is_global))
    return sorted(found, key=lambda address: bool(_VIRTUAL.search(address.adapter)))
