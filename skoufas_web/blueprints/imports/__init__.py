"""Importing in the browser: upload, preview, progress, report and history."""

from skoufas_web.blueprints.imports import columns, pages  # noqa: F401
from skoufas_web.blueprints.imports.pages import bp

__all__ = ["bp"]
