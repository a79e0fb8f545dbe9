"""Small MARC files for tests. A record is a list of lines such as `245 10 $aTitle$bSubtitle`."""

from xml.sax.saxutils import escape


def iso(*records, encoding="utf-8", leader="nam a"):
    """With the encoding "latin-1", `\\xe2` in a line is that byte."""
    return b"".join(_iso_record(lines, encoding, leader) for lines in records)


def xml(*records, prefix="", declaration='<?xml version="1.0" encoding="UTF-8"?>'):
    body = "".join(
        f"<@record><@leader>00000nam a2200000   4500</@leader>{''.join(map(_xml_field, lines))}</@record>\n"
        for lines in records
    )
    namespace = f'xmlns{prefix and ":"}{prefix}="http://www.loc.gov/MARC21/slim"'
    return f"{declaration}\n<@collection {namespace}>\n{body}</@collection>".replace("@", prefix and prefix + ":")


def _iso_record(lines, encoding, leader):
    directory, content = b"", b""
    for line in lines:
        body = line[4:] if line < "010" else line[4:6] + line[7:].replace("$", "\x1f")
        data = body.encode(encoding) + b"\x1e"
        directory += f"{line[:3]}{len(data):04}{len(content):05}".encode()
        content += data
    base = 25 + len(directory)
    return f"{base + len(content) + 1:05}{leader}22{base:05}   4500".encode() + directory + b"\x1e" + content + b"\x1d"


def _xml_field(line):
    if line < "010":
        return f'<@controlfield tag="{line[:3]}">{line[4:]}</@controlfield>'
    inner = "".join(f'<@subfield code="{part[0]}">{escape(part[1:])}</@subfield>' for part in line.split("$")[1:])
    return f'<@datafield tag="{line[:3]}" ind1="{line[4]}" ind2="{line[5]}">{inner}</@datafield>'


def mrk(*records):
    def field(line):
        body = line[4:] if line < "010" else line[4:6].replace(" ", "\\") + line[7:]
        return f"={line[:3]}  {body}\r\n"

    return "".join(f"=LDR  00000nam  2200000 a 4500\r\n{''.join(map(field, lines))}\r\n" for lines in records)


def microlif(*records):
    def field(line):
        return "\n" + line[:3] + (line[4:] if line < "010" else line[4:6] + line[7:].replace("$", "_")) + "^"

    return "".join(f"LDR00000nam  2200000   4500^{''.join(map(field, lines))}`\n" for lines in records)
