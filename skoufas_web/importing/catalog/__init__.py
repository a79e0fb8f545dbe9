"""Importing books and their copies."""

from skoufas_web.importing.catalog.plan import CatalogPlan

__all__ = ["CatalogPlan"]
