"""Patrons: storing and finding them, their cards and proxies, and their right to their own data."""
