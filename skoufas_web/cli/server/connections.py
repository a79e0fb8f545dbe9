"""The open connections. When there are too many, one that only takes up room is closed, so a new one always gets in."""

from collections import Counter
from dataclasses import dataclass

from tornado.iostream import IOStream

MOST = 450  # Windows can wait on 512 sockets


@dataclass
class Connection:
    peer: str
    client: str  # behind a proxy, whoever sent the latest request
    at_work: bool = False
    is_being_answered: bool = False


class Connections(dict[IOStream, Connection]):
    """Those that were used longest ago come first."""

    def admit(self, stream: IOStream, peer: str, client: str) -> None:
        if len(self) >= MOST:
            held = Counter(one.client for one in self.values())
            spare = min(self, key=lambda s: (self[s].is_being_answered, self[s].at_work, -held[self[s].client]))
            del self[spare]
            spare.close()
        self[stream] = Connection(peer, client)

    def use(self, stream: IOStream) -> Connection:
        connection = self[stream] = self.pop(stream, Connection("", ""))
        return connection
