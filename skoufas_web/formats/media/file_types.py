"""What an uploaded file is, judged by its content: a PDF, a picture or a recording. Nothing else is taken."""

import re
import warnings
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageOps, UnidentifiedImageError

from skoufas_web.messages import Refusal

PICTURE_PIXELS = 50_000_000
COVER_SIDE = 1200
_WEB_PICTURES = {"JPEG": "image/jpeg", "PNG": "image/png", "GIF": "image/gif", "WEBP": "image/webp"}
_SOUNDS = {
    "audio/mpeg": rb"ID3[\x02-\x04]|\xff[\xe2\xe3\xf2-\xf5\xfa-\xfd]",
    "audio/aac": rb"\xff[\xf0\xf1\xf8\xf9]",
    "audio/wav": rb"RIFF....WAVE",
    "audio/flac": rb"fLaC",
    "audio/ogg": rb"OggS.{24,60}(?:OpusHead|\x01vorbis|\x7fFLAC)",
    "audio/mp4": rb"....ftyp.{0,40}M4[AB] ",
}
EXTENSIONS = {
    "application/pdf": ".pdf", "image/jpeg": ".jpg", "image/png": ".png", "image/gif": ".gif", "image/webp": ".webp",
    "audio/mpeg": ".mp3", "audio/aac": ".aac", "audio/wav": ".wav", "audio/flac": ".flac", "audio/ogg": ".ogg",
    "audio/mp4": ".m4a",
}  # fmt: skip


class Media(NamedTuple):
    kind: str
    media_type: str


def prepare(path: Path, name: str) -> Media:
    """Recognise the file, or refuse it. A picture that is too large for a page is made smaller in place."""
    size = path.stat().st_size
    if not size:
        raise Refusal("The file is empty.", code="empty")
    with path.open("rb") as file:
        head = file.read(1024)
        file.seek(max(0, size - 65536))
        tail = file.read()
    if re.match(rb"(?:\xef\xbb\xbf)?[\s\0]*%PDF-", head):
        if b"%%EOF" not in tail:
            raise Refusal("This PDF is cut short. Save or download it again.", code="damaged")
        return Media("document", "application/pdf")
    for media_type, start in _SOUNDS.items():
        if re.match(start, head, re.DOTALL):
            return Media("audio", media_type)
    if head[4:8] == b"ftyp" and name.lower().endswith((".m4a", ".m4b")):  # phones mark sound and film alike
        return Media("audio", "audio/mp4")
    return Media("thumbnail", _prepare_picture(path))


def _prepare_picture(path: Path) -> str:
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(path, formats=[*_WEB_PICTURES, "BMP", "TIFF"]) as picture,
        ):
            if picture.width * picture.height > PICTURE_PIXELS:
                raise Image.DecompressionBombError
            if picture.format in _WEB_PICTURES and max(picture.size) <= COVER_SIDE:
                picture.load()
                return _WEB_PICTURES[picture.format]
            picture.thumbnail((COVER_SIDE, COVER_SIDE))
            small = ImageOps.exif_transpose(picture).convert("RGBA")
    except UnidentifiedImageError:
        raise Refusal("This is not a PDF, a picture or a sound recording.", code="wrong_type") from None
    except Image.DecompressionBombError:
        most = PICTURE_PIXELS // 1_000_000
        raise Refusal("A picture may have up to %(most)s megapixels.", code="too_large", most=most) from None
    except Exception:  # Pillow's decoders raise many kinds
        raise Refusal("This picture is damaged or cut short.", code="damaged") from None
    Image.alpha_composite(Image.new("RGBA", small.size, "white"), small).convert("RGB").save(path, "JPEG", quality=88)
    return "image/jpeg"
