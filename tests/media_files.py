"""Small files of the kinds that a library uploads."""

import io
import wave
import zipfile

from PIL import Image


def picture(size=(40, 60), colour="teal", kind="PNG", mode="RGB", **options):
    content = io.BytesIO()
    Image.new(mode, size, colour).save(content, kind, **options)
    return content.getvalue()


def pdf(title="A book"):
    return picture((200, 300), kind="PDF", title=title)


def sound(seconds=2):
    content = io.BytesIO()
    with wave.open(content, "wb") as recording:
        recording.setparams((1, 1, 8000, 0, "NONE", ""))
        recording.writeframes(b"\x80" * 8000 * seconds)
    return content.getvalue()


def archive(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, data in files.items():
            packed.writestr(name, data)
    return content.getvalue()


def upload(client, files):
    return client.submit("/files", {"files": [(io.BytesIO(data), name) for name, data in files.items()]})
