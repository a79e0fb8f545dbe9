"""Waitress stores a whole request before the application sees it, so it has to know whose may be large."""

import copy
from urllib.parse import quote

from flask import Flask, Request
from werkzeug.http import parse_cookie


def channel_class(app: Flask) -> type:
    """A kind of connection that refuses, as soon as it has read the headers, a body too large for its sender."""
    from waitress.channel import HTTPChannel
    from waitress.parser import HTTPRequestParser

    from skoufas_web.blueprints.shared.guards import largest_body

    name = app.config["SESSION_COOKIE_NAME"]
    sent_name = app.config.get("COOKIE_PREFIX", "") + name  # the demo renames its cookies

    class Parser(HTTPRequestParser):
        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            if self.body_rcv is not None:
                value = quote(parse_cookie(self.headers.get("COOKIE")).get(sent_name, ""))
                cookie = app.session_interface.open_session(app, Request({"HTTP_COOKIE": f"{name}={value}"}))
                self.adj = copy.copy(self.adj)  # type: ignore[has-type]
                self.adj.max_request_body_size = largest_body(cookie or {})

    class Channel(HTTPChannel):
        parser_class = Parser

    return Channel
