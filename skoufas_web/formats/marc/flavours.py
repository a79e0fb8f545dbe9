"""MARC 21 and UNIMARC say the same things under different tags."""

from typing import NamedTuple

from skoufas_web.formats.marc.record import Record


class Flavour(NamedTuple):
    """Where each thing is: a tag and subfield codes, such as `245a`, with spaces between several."""

    name: str
    telling_tags: set[str]  # that the other flavour seldom has
    title: str
    title_parts: str
    subtitle: str
    translated_title: str
    other_titles: str
    original_title: str
    language: str
    original_language: str
    numbers: dict[str, str]
    edition: str
    place: str
    publisher: str
    year: str
    extent: str
    material: str
    series: str
    dewey: str
    topics: str
    genres: str
    notes: str
    description: str
    toc: str
    people: tuple[str, ...]
    bodies: tuple[str, ...]


MARC21 = Flavour(
    name="marc21",
    telling_tags={"008", "040", "245", "260", "264", "490", "650", "952"},
    title="245a",
    title_parts="245np",
    subtitle="245b",
    translated_title="242a",
    other_titles="246abnp 247abnp 740anp",
    original_title="240a 130a 765t",
    language="041a",
    original_language="041h",
    numbers={"isbn": "020a", "issn": "022a", "ean": "024a"},
    edition="250a",
    place="260a 264a",
    publisher="260b 264b",
    year="260c 264c",
    extent="300a",
    material="300e",
    series="490 440 830",
    dewey="082ab 092ab",
    topics="650axyzv 651axyzv 600a 610a 611a 630a 653a",
    genres="655a",
    notes="500a 501a 502a 504a 546a 590a",
    description="520ab",
    toc="505atr",
    people=("100", "700"),
    bodies=("110", "111", "710", "711"),
)
UNIMARC = Flavour(
    name="unimarc",
    telling_tags={"101", "102", "200", "205", "215", "225", "606", "676", "801"},
    title="200a",
    title_parts="200hi",
    subtitle="200e",
    translated_title="541a",
    other_titles="200d 510aehi 512aehi 513aehi 514aehi 515aehi 516aehi 517aehi 518aehi 532a",
    original_title="454t 500a",
    language="101a",
    original_language="101c",
    numbers={"isbn": "010a", "issn": "011a", "ean": "073a"},
    edition="205a",
    place="210a 214a",
    publisher="210c 214c",
    year="210d 214d",
    extent="215a",
    material="215e",
    series="225",
    dewey="676a",
    topics="606axyzj 607axyzj 600 601a 605a 610a",
    genres="608a",
    notes="300a 304a 305a 320a 328a",
    description="330a",
    toc="327a",
    people=("700", "701", "702"),
    bodies=("710", "711", "712"),
)


def flavour_of(record: Record, otherwise: Flavour) -> Flavour:
    if record.count({"200", "245"}) == 1:
        return MARC21 if record.tagged("245") else UNIMARC
    lead = record.count(MARC21.telling_tags) - record.count(UNIMARC.telling_tags)
    return otherwise if not lead else MARC21 if lead > 0 else UNIMARC
