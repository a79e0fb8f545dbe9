"""Digital files: `uploads` stores them, `matching` pairs them with records, `access` says who may have them."""

from skoufas_web.services.catalog.files.access import thumbnails
from skoufas_web.services.catalog.files.matching import missing

__all__ = ["missing", "thumbnails"]
