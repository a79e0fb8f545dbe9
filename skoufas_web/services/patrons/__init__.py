"""Patrons: storing, registering and finding them, and their cards and proxies."""
