"""The whole library in one file: `tables` moves rows, `archive` is the file, `making` and `restoring` use them."""
