"""Output that went through the `>` of PowerShell 5.1, which reads UTF-8 as a DOS code page and saves that as UTF-16."""

import codecs
import re
from contextlib import suppress
from itertools import islice
from pathlib import Path

from skoufas_web.messages import Refusal

CONSOLES = ("cp437", "cp737", "cp850", "cp852", "cp857", "cp866", "cp869")
# A short word may turn into sound UTF-8 by chance. It is not then drawn with lines, nor a dash or a quote.
_LINES, _PUNCTUATION = re.compile("[\u2500-\u259f]"), re.compile("[\u2010-\u2026]")


def refuse_garbled(path: Path, head: bytes) -> None:
    if not head.startswith(codecs.BOM_UTF16_LE):
        return
    with path.open(encoding="utf-16", errors="replace") as file:
        lines = iter(lambda: file.readline(1 << 20), "")
        sample = "".join(islice((line for line in lines if not line.isascii()), 20))
    for console in CONSOLES:
        with suppress(UnicodeError):
            meant = sample.encode(console).decode()
            if _LINES.search(sample) or _PUNCTUATION.search(meant):
                raise Refusal(
                    "The letters in this file are garbled, as they are when PowerShell saves a command's output "
                    "with >. Export it again from the browser, or with skoufas export --output FILE.",
                    code="encoding",
                )
