"""Finding records. docs/search.md describes the design.

`index` stores each record's words in the database; `memory` keeps them inverted in every server process, and `live`
keeps that copy true; `query` answers a reader, through `matching` and `facets`.
"""
