"""Tests press every button, and some buttons turn on a source of records. None may reach beyond this machine."""

import sys
from urllib.parse import urlsplit


def _refuse_other_hosts(event, arguments):
    if event == "urllib.Request" and urlsplit(arguments[0]).hostname not in ("127.0.0.1", "localhost", "::1"):
        raise OSError("tests stay on this machine")


def stay_on_this_machine():
    sys.addaudithook(_refuse_other_hosts)
