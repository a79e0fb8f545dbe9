"""One reader or writer per file format: bytes <-> plain records. No Flask, no database."""
