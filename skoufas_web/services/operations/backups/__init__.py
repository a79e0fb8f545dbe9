"""Backup files: `tables` moves rows, `archive` is the file, `making` writes it, and a `shelf` is a folder of them."""
