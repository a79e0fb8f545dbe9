"""A cover that a service sent, drawn anew so that nothing but its picture is kept."""

import io

from PIL import Image

LARGE, SMALL = (600, 900), (96, 128)
_LEAST_SIDE, _MOST_PIXELS = 20, 25_000_000


def redrawn(picture: bytes, size: tuple[int, int]) -> bytes:
    """A JPEG of at most that size. Nothing for what is no picture, or is the dot that stands for a missing cover."""
    drawn = io.BytesIO()
    try:
        with Image.open(io.BytesIO(picture), formats=("JPEG", "PNG", "GIF", "WEBP")) as image:
            if min(image.size) >= _LEAST_SIDE and image.width * image.height <= _MOST_PIXELS:
                image.thumbnail(size)
                image.convert("RGB").save(drawn, "JPEG", quality=85)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return b""
    return drawn.getvalue()
