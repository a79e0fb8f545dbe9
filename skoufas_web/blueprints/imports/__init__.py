"""Importing in the browser: upload, preview, progress, report and history."""
