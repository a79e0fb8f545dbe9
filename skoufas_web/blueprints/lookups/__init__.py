"""Adding books by scanning them, filling in old records, and the sources that both ask."""
