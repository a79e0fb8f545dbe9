"""The notice at the top of the public pages."""

from skoufas_web.services.common import clock, settings


def current() -> str:
    """Empty once its last day is over."""
    saved = settings.current()
    return "" if saved.notice_until and saved.notice_until < clock.today().isoformat() else saved.notice
