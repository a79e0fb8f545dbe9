"""The socket on which the server accepts connections. It can move to another host while the server runs."""

import socket
from collections.abc import Callable
from typing import Any

from tornado.iostream import IOStream
from tornado.tcpserver import TCPServer

from skoufas_web.services.operations.network import Door


class Entrance:
    def __init__(self, admit: Callable[[IOStream, tuple[Any, ...]], None], listener: socket.socket) -> None:
        self._admit = admit
        self._accept_on(listener)

    def _accept_on(self, listener: socket.socket) -> None:
        listener.setblocking(False)
        self._server = TCPServer()
        self._server.handle_stream = self._admit  # type: ignore[method-assign, assignment]
        self._server.add_socket(listener)

    def follow(self, door: Door) -> bool:
        """Make the move that is asked for, if any. Connections that are open stay open."""
        if door.moves.empty():
            return False
        host, moved = door.moves.get()
        self.close()  # first, since one port cannot be had for one address and for all at once
        try:
            self._accept_on(socket.create_server((host, door.port), backlog=1024))
        except OSError as error:
            self._accept_on(socket.create_server((door.host, door.port), backlog=1024))
            moved.set_exception(error)
        else:
            door.host = host
            moved.set_result(None)
        return True

    def close(self) -> None:
        self._server.stop()
