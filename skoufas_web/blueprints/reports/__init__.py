"""The staff home page and the reports."""

from skoufas_web.blueprints.reports.pages import bp

__all__ = ["bp"]
