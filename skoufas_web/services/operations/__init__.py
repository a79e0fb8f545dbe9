"""Keeping the library safe: its schema, checks, backups and restores, and the daily job."""
