"""Importing patrons, with their cards, logins and guardians."""

from skoufas_web.importing.patrons.plan import PatronsPlan

__all__ = ["PatronsPlan"]
