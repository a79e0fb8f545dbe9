"""Changes that staff make to the catalog by hand."""
