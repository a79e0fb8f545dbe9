"""Telling patrons that a book is due soon, is overdue, or waits for them."""

from skoufas_web.services.notices.sending import send_due

__all__ = ["send_due"]
