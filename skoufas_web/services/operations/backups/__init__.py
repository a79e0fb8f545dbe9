"""The whole library in one file: `tables` moves rows, `archive` is the file, and `making` writes it."""
