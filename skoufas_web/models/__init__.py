"""The tables and their constraints, a file per subject. Importing this package registers them all."""

from skoufas_web.models import (
    catalog,
    circulation,
    copies,
    files,
    imports,
    library,
    notices,
    patrons,
    review,
    stocktake,
    users,
    works,
)

__all__ = [
    "catalog", "circulation", "copies", "files", "imports", "library",
    "notices", "patrons", "review", "stocktake", "users", "works",
]  # fmt: skip
