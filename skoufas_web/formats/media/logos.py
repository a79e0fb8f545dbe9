"""Any picture, made small enough to stand on every page."""

import io
import warnings
from typing import IO

from PIL import Image, ImageOps

from skoufas_web.formats.media.file_types import PICTURE_PIXELS
from skoufas_web.messages import Refusal

BOX = (400, 200)


def shrunk(file: IO[bytes]) -> bytes:
    """As WebP, which keeps a transparent ground."""
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(file, formats=["PNG", "JPEG", "GIF", "WEBP", "BMP", "TIFF"]) as picture,
        ):
            if picture.width * picture.height > PICTURE_PIXELS:
                raise Image.DecompressionBombError
            small = ImageOps.exif_transpose(picture).convert("RGBA")
    except Image.DecompressionBombError:
        most = PICTURE_PIXELS // 1_000_000
        raise Refusal("A picture may have up to %(most)s megapixels.", field="logo", most=most) from None
    except Exception:  # Pillow's decoders raise many kinds
        raise Refusal("This is not a picture that can be read. Save the logo as PNG or JPEG.", field="logo") from None
    small.thumbnail(BOX, Image.Resampling.LANCZOS)
    saved = io.BytesIO()
    small.save(saved, "WEBP", quality=80)
    return saved.getvalue()
