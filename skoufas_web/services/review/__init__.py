"""Cleaning up the catalog: findings, duplicates, and the decisions made about them."""
