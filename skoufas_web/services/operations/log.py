"""The server's log file. It may be sent to whoever helps the library, so it holds nothing about patrons."""

import logging
import re
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler

from flask import has_request_context, request

from skoufas_web import instance
from skoufas_web.messages import Refusal

FILE_BYTES, OLDER_FILES = 1 << 20, 4
# E-mail addresses, numbers as long as a card's or a phone's, one-time codes, and the query of an address.
_PERSONAL = re.compile(r"[^\s@]+@\S+|\d[\d -]{6,}\d|\b(?:\w{4}-){3}\w{4}\b|(?<=\w\?)\S+")


class _Discreet(logging.Formatter):
    """An exception's own words may quote any value, so only its kind and its lines of code are written."""

    def format(self, record: logging.LogRecord) -> str:
        text = getattr(record, "discreet", None) or record.getMessage()
        if has_request_context() and len(request.path) > 1:
            text = text.replace(request.path, str(request.url_rule or "an unknown address"))
        lines = [f"{self.formatTime(record)} {record.levelname} " + _PERSONAL.sub("…", text.partition("\n")[0])]
        if record.exc_info and (error := record.exc_info[1]):
            lines += ["".join(traceback.format_tb(error.__traceback__)).rstrip(), type(error).__name__]
        return "\n".join(lines)


def start() -> None:
    """A disk that is full keeps no log, and stops nothing."""
    with suppress(OSError, Refusal):
        path = instance.folder("logs") / "skoufas.log"
        handler = RotatingFileHandler(path, maxBytes=FILE_BYTES, backupCount=OLDER_FILES, encoding="utf-8")
        handler.setFormatter(_Discreet())
        logging.getLogger().addHandler(handler)
        handler.handle(logging.makeLogRecord({"msg": "Skoufas has started.", "levelname": "INFO"}))
