"""MARC files in every encoding, and damaged ones."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skoufas_web import limits
from skoufas_web.formats import marc
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.records import BookData, CopyData, HeadingData
from skoufas_web.messages import Refusal
from tests.any_records import damaged
from tests.marc_files import iso, xml

GREEK = "Η ιστορία της Άρτας και των χωριών της"
FIRST, SECOND = ["001 1", f"245 00 $a{GREEK}"], ["001 2", "245 00 $aSecond", "952    $p7$g1.50"]


@pytest.fixture
def rows(tmp_path):
    def read(data, **options):
        (tmp_path / "in").write_bytes(data)
        return list(marc.read(tmp_path / "in", ReadOptions(**options)).rows)

    return read


def titles(found):
    return [(row.data.title, *(finding.kind for finding in row.findings)) for row in found]


def test_utf8_under_a_leader_that_says_marc8_gives_the_right_text_and_a_finding(rows):
    assert titles(rows(iso(FIRST, SECOND, leader="nam  "))) == [(GREEK, "wrong_encoding"), ("Second",)]


@pytest.mark.parametrize(
    ("typed", "title"),
    [("\xa1\xe2od\xe2z", "Łódź"), ("\x1b(NMIR\x1b(B 2", "мир 2"), ("\xe2e&#x20AC;", "é€"), ("\xebt\xecs", "t\u0361s")],
)
def test_marc8_is_read_whatever_the_leader_says(rows, typed, title):
    lines = [f"245 00 $a{typed}"]
    assert titles(rows(iso(lines, encoding="latin-1", leader="nam  "))) == [(title,)]
    assert titles(rows(iso(lines, encoding="latin-1"))) == [(title, "wrong_encoding")]


@pytest.mark.parametrize(
    ("encoding", "title"),
    [("cp1253", GREEK), ("cp737", GREEK), ("cp1252", "La canción de García"), ("cp1252", "L'été à Genève")],
)
def test_a_code_page_is_named_or_else_guessed_with_a_finding(rows, encoding, title):
    data = iso([f"245 00 $a{title}"], encoding=encoding, leader="nam  ")
    assert titles(rows(data, encoding=encoding)) == [(title,)]
    assert titles(rows(data)) == [(title, "wrong_encoding")]


def test_records_in_utf8_stay_right_beside_records_in_a_code_page(rows):
    data = iso(FIRST) + iso(FIRST, encoding="cp1253")
    assert titles(rows(data, encoding="cp1253")) == [(GREEK,), (GREEK,)]


def test_one_damaged_letter_spoils_only_itself(rows):
    data = iso(FIRST).replace("Η".encode(), b"\xff ")
    assert titles(rows(data)) == [("\ufffd" + GREEK[1:], "wrong_encoding")]


def test_the_real_marc8_file_reads_as_its_utf8_twin(rows, shared_data):
    old, new = (rows((shared_data / "marc" / name).read_bytes()) for name in ("marc8.mrc", "marc8-as-utf8.mrc"))
    assert len(old) == 8
    assert [(row.data, row.findings) for row in old] == [(row.data, []) for row in new]


def test_line_ends_and_lengths_that_an_editor_left_wrong_do_no_harm(rows):
    recoded = iso(FIRST, encoding="cp1253").decode("cp1253").encode()
    data = b"\xef\xbb\xbf" + recoded + b"\r\n" + iso(SECOND) + b"\r\n\x1a"
    assert marc.recognises(data)
    assert titles(rows(data)) == [(GREEK,), ("Second",)]


@pytest.mark.parametrize(
    ("prefix", "encoding", "declared"),
    [
        ("", "utf-8", "UTF-8"),
        ("mx", "utf-8-sig", "UTF-8"),
        ("marc", "utf-16", "UTF-8"),
        ("", "utf-16-be", "UTF-16"),
        ("", "cp1253", "windows-1253"),
    ],
)
def test_marcxml_reads_the_same_however_it_is_saved(rows, prefix, encoding, declared):
    declaration = f'<?xml version="1.0" encoding="{declared}"?>'
    data = xml(FIRST, SECOND, prefix=prefix, declaration=declaration).encode(encoding)
    assert marc.recognises(data)
    assert [(row.data, row.findings) for row in rows(data)] == [(row.data, []) for row in rows(iso(FIRST, SECOND))]


def test_marcxml_that_is_not_in_its_declared_encoding_gets_a_finding(rows):
    assert titles(rows(xml(FIRST, SECOND).encode("cp1253"))) == [(GREEK, "wrong_encoding"), ("Second",)]


@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY e "x"><!ENTITY f "&e;&e;">]', '[<!ENTITY e SYSTEM "in">]', 'SYSTEM "in"']
)
def test_entities_are_never_expanded(rows, doctype):
    text = xml(SECOND, declaration=f"<!DOCTYPE collection {doctype}>").replace("Second", "&e;")
    with pytest.raises(Refusal, match="entity"):
        rows(text.encode())


def test_a_file_that_is_cut_short_is_refused_with_the_place(rows):
    with pytest.raises(Refusal, match=f"record 2, at byte {len(iso(FIRST))}, has no end"):
        rows(iso(FIRST, SECOND)[:-9])
    with pytest.raises(Refusal, match=r"line 4, column \d+, in MARC record 2"):
        rows(xml(FIRST, SECOND).encode()[:-40])


def test_a_damaged_record_is_skipped_with_its_text_and_the_others_arrive(rows):
    run_together = iso(SECOND)[:-1] + iso(SECOND)
    first, bad, last = rows(iso(FIRST) + run_together + iso(SECOND))
    assert (first.data.title, bad.data, last.data.title) == (GREEK, None, "Second")
    assert f"byte {len(iso(FIRST))} is damaged" in str(bad.skipped)
    assert bad.raw["?"].count("Second") == 2


@pytest.mark.parametrize("data", [b"", b"00000 no record\x1d", xml().encode()])
def test_a_file_with_no_sound_record_is_refused(rows, data):
    with pytest.raises(Refusal, match=r"no MARC records|damaged"):
        rows(data)


def test_a_value_past_the_limit_is_refused(rows):
    with pytest.raises(Refusal, match="Row 1 has a cell of more than"):
        rows(xml(["500    $a" + "x" * (limits.CELL_CHARACTERS + 1)]).encode())


OURS = [BookData("1", title="A", has_cd=True, headings=[HeadingData("topic", "T")], copies=[CopyData(rack=1)])]
SOUND = [
    iso(FIRST, SECOND),
    iso(["245 00 $a\xa1\xe2od\xe2z \x1b(NMIR\x1b(B"], encoding="latin-1", leader="nam  "),
    xml(FIRST, SECOND).encode(),
    xml(FIRST).encode("utf-16"),
    b"".join(marc.write_iso(OURS)),
    b"".join(marc.write_xml(OURS)),
]


@settings(max_examples=300)
@given(st.sampled_from(SOUND).flatmap(damaged))
def test_a_damaged_file_gives_rows_or_a_message(rows, data):
    try:
        found = rows(data)
    except Refusal as refusal:
        assert str(refusal)
    else:
        assert all(row.data or row.skipped or row.blank for row in found)
        assert not any("\0" in text for row in found for text in row.raw.values())
