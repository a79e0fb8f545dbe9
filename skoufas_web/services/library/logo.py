"""The library's logo. The setting `logo` has a digest of it, so pages can name it without reading it."""

import base64
import hashlib
from typing import IO

from sqlalchemy import delete, select

from skoufas_web.formats.media import logos
from skoufas_web.models.database import db, transaction
from skoufas_web.models.logos import Logo
from skoufas_web.services.common import settings


def picture() -> bytes:
    """As WebP; empty when there is none."""
    return base64.b64decode(db.session.scalar(select(Logo.picture)) or "")


def change(upload: IO[bytes] | None) -> None:
    """None removes it."""
    small = logos.shrunk(upload) if upload else b""
    with transaction():
        db.session.execute(delete(Logo))
        if small:
            db.session.add(Logo(picture=base64.b64encode(small).decode()))
        settings.change(logo=hashlib.sha256(small).hexdigest()[:12] if small else "")
