"""Containers: bytes to rows of text, and rows back to CSV and xlsx."""
