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
from tests.marc_files import iso, microlif, mrk, xml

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


def unimarc(sets, title):
    return [f"100    $a20010101d1998    m  y0frey01{sets}    ba", f"200 1  $a{title}"]


def test_each_unimarc_record_is_read_in_the_set_that_it_names(rows):
    french, greek = (
        unimarc("03", "L'\xc2et\xc2e du gar\xd0con, \xfauvre"),
        unimarc("05", "\xd2 \xfa\xa2\xe1\xf5\xf2\xf7"),
    )
    assert titles(rows(iso(french, greek, encoding="latin-1"))) == [("L'été du garçon, œuvre",), ("Ο φάρος",)]
    unnamed = iso(greek[1:], encoding="latin-1")
    assert titles(rows(unnamed)) == [("Ο φάρος", "wrong_encoding")]
    assert titles(rows(unnamed, encoding="ISO 5428")) == [("Ο φάρος",)]


@pytest.mark.parametrize(
    ("sets", "encoding", "title"), [("05", "cp1253", GREEK), ("03", "cp1252", "L'été à Genève"), ("03", "utf-8", "Été")]
)
def test_a_set_that_is_named_falsely_gives_the_right_text_and_a_finding(rows, sets, encoding, title):
    assert titles(rows(iso(unimarc(sets, title), encoding=encoding, leader="nam0 "))) == [(title, "wrong_encoding")]


def test_utf8_that_was_encoded_twice_is_mended(rows):
    lines = [line.encode().decode("latin-1") for line in ("245 00 $aDimineţi în livadă", "100 1  $aŞtefan")]
    (row,) = rows(iso(lines))
    assert (titles([row]), str(row.data.credits[0].name)) == ([("Dimineţi în livadă", "wrong_encoding")], "Ştefan")


@pytest.mark.parametrize(
    ("encoding", "title"),
    [
        ("cp1251", "Сказки старого маяка"),
        ("cp1256", "حكايات المنارة القديمة"),
        ("cp932", "表と能の物語"),
        ("gbk", "老灯塔的故事"),
    ],
)
@pytest.mark.parametrize("form", [mrk, microlif, iso])
def test_other_scripts_are_read_in_their_code_pages(rows, form, encoding, title):
    lines = [f"245 00 $a{title}"]
    data = iso(lines, encoding=encoding) if form is iso else form(lines).encode(encoding)
    assert titles(rows(data, encoding=encoding)) == [(title,)]


@pytest.mark.parametrize(
    ("real", "named", "warned"), [("utf-8", "cp1252", 1), ("cp1253", "cp1252", 1), ("cp1253", "cp1253", 0)]
)
def test_a_named_encoding_that_looks_wrong_is_a_warning(tmp_path, real, named, warned):
    (tmp_path / "in").write_bytes(iso(FIRST, encoding=real))
    notes = marc.read(tmp_path / "in", ReadOptions(encoding=named)).notes
    assert [f"looks like {real}" in str(note) for note in notes] == [True] * warned


@pytest.mark.parametrize("form", [mrk, microlif])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r", "\r\r\n"])
def test_marc_as_text_reads_the_same_however_it_is_saved(rows, form, encoding, line_end):
    data = line_end.join(form(FIRST, SECOND).splitlines()).encode(encoding)
    assert marc.recognises(data)
    assert [(row.data, row.findings) for row in rows(data)] == [(row.data, []) for row in rows(iso(FIRST, SECOND))]


@pytest.mark.parametrize(
    ("typed", "title"),
    [
        ("{Lstrok}{acute}od{acute}z {dollar}5 {lcub}acute{rcub} {zilch}", "Łódź $5 {acute} {zilch}"),
        ("Vi{dotb}{circ}et {eacute} {U+20AC} {llig}t{rlig}s", "Việt é € t\u0361s"),
        ("{esc}(NMIR{esc}(B a\\b", "мир a\\b"),
        ("\xa1\xe2od\xe2z", "Łódź"),
        ("Two\r\nlines", "Two lines"),
    ],
)
def test_mrk_spells_accents_and_signs_by_name(rows, typed, title):
    assert titles(rows(mrk([f"245 00 $a{typed}"]).encode("latin-1"))) == [(title,)]


def test_microlif_that_is_cut_short_is_refused(rows):
    with pytest.raises(Refusal, match="record 2 has no end"):
        rows(microlif(FIRST, SECOND).encode()[:-9])


@pytest.mark.parametrize("form", [mrk, microlif])
def test_a_text_record_past_the_limit_is_refused(rows, form):
    with pytest.raises(Refusal, match="record 1 is too large"):
        rows(form(["500    $a" + "x" * 90_000] * 120).encode())


def test_an_isis_file_is_not_taken_for_marc():
    record = iso(SECOND)
    assert not marc.recognises(record[:5] + b"0000000" + record[12:])


OURS = [BookData("1", title="A", has_cd=True, headings=[HeadingData("topic", "T")], copies=[CopyData(rack=1)])]
SOUND = [
    iso(FIRST, SECOND),
    iso(["245 00 $a\xa1\xe2od\xe2z \x1b(NMIR\x1b(B"], encoding="latin-1", leader="nam  "),
    xml(FIRST, SECOND).encode(),
    xml(FIRST).encode("utf-16"),
    mrk(FIRST, SECOND, ["245 00 $a{acute}e{esc}(NMIR{U+20AC}"]).encode(),
    mrk(FIRST).encode("utf-16"),
    microlif(FIRST, SECOND).encode(),
    iso(unimarc("03", "L'\xc2et\xc2e"), encoding="latin-1"),
    b"".join(marc.write_iso(OURS)),
    b"".join(marc.write_xml(OURS)),
]


@settings(max_examples=450)
@given(st.sampled_from(SOUND).flatmap(damaged))
def test_a_damaged_file_gives_rows_or_a_message(rows, data):
    try:
        found = rows(data)
    except Refusal as refusal:
        assert str(refusal)
    else:
        assert all(row.data or row.skipped or row.blank for row in found)
        assert not any("\0" in text for row in found for text in row.raw.values())
