"""Which names, headings and records look like one another. Pure functions of plain values.

Nothing is compared with everything: only those that share a key are, so the time grows with the catalog's size.
"""
