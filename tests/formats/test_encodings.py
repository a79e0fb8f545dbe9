"""Other scripts, bad bytes, text that was encoded twice, and encodings that are named wrongly."""

import pytest

from skoufas_web.formats.reading import Question, ReadOptions
from skoufas_web.formats.tables import dbf
from skoufas_web.formats.values.text import decode, repair
from skoufas_web.messages import Refusal
from tests.container_files import ods
from tests.dbf_files import write_dbf
from tests.table_files import findings, read

RUSSIAN = ["Война и мир", "Преступление и наказание", "Мастер и Маргарита", "Отцы и дети", "Герой нашего времени"]
GREEK = ["ΤΟ ΣΠΙΤΙ ΣΤΗ ΘΑΛΑΣΣΑ", "ΙΣΤΟΡΙΑ ΤΩΝ ΓΕΦΥΡΙΩΝ", "ΠΟΙΗΜΑΤΑ ΚΑΙ ΨΑΛΜΟΙ"]
TITLES = {
    "cp1251": RUSSIAN,
    "cp866": RUSSIAN,
    "koi8-r": RUSSIAN,
    "cp1256": ["موسم الهجرة إلى الشمال", "ألف ليلة وليلة", "رجال في الشمس", "أولاد حارتنا"],
    "cp949": ["난장이가 쏘아올린 작은 공", "채식주의자", "엄마를 부탁해", "우리들의 일그러진 영웅"],
    "gbk": ["红楼梦 曹雪芹", "三国演义", "西游记", "平凡的世界", "围城"],
    "cp950": ["紅樓夢 曹雪芹", "三國演義", "西遊記", "平凡的世界", "圍城"],
    "cp932": ["吾輩は猫である", "ノルウェイの森", "雪国", "銀河鉄道の夜"],
}


def sheet(titles):
    return "Title,Year\n" + "".join(f"{title},1990\n" for title in titles)


@pytest.mark.parametrize("encoding", TITLES)
def test_other_scripts_are_read_or_asked_about_with_the_right_answer_on_offer(encoding):
    text = sheet(TITLES[encoding][:1])
    try:
        assert decode(text.encode(encoding))[0] == text
    except Question as question:
        assert text in [text.encode(encoding).decode(choice, "replace") for choice in question.choices]
    reading = read(sheet(TITLES[encoding]).encode(encoding), guess=True)
    assert [row.data.title for row in reading.rows] == TITLES[encoding]


def test_a_guessed_encoding_is_told():
    assert "encoding is taken to be" in str(read(sheet(["Petőfi"]).encode("cp1250"), guess=True).guesses[0])


def test_a_bad_byte_costs_a_finding_on_its_cell():
    rows = read(sheet(GREEK).encode() + b"Caf\xe9,1990\n").rows
    assert [findings(row) for row in rows] == [[], [], [], [("wrong_encoding", "Title")]]


def test_a_file_that_is_not_in_its_named_encoding_at_all_is_refused():
    with pytest.raises(Refusal, match="Line 2 is not utf-8"):
        read(sheet(GREEK).encode("cp1253"), encoding="utf-8")


@pytest.mark.parametrize(
    ("title", "through"),
    [
        ("L'été à la forêt", "cp1252"),
        ("Η φόνισσα", "latin-1"),
        ("Το Πάσχα", "cp1253"),
        ("La città", "cp1252"),
        ("It’s Война", "latin-1"),
    ],
)
def test_text_that_was_encoded_twice_is_repaired_with_a_note(title, through):
    twice = title.encode().decode(through)
    for content in (sheet([twice, "Ñandú"]), ods([["Title", "Year"], [twice, 1990], ["Ñandú", 1990]])):
        reading = read(content)
        assert [row.data.title for row in reading.rows] == [title, "Ñandú"]
        assert "encoded twice" in str(reading.notes)


@pytest.mark.parametrize("text", ["«IRMÃ»", "“CAFÉ” É…", "ΟΈΟΈ ΞΈΝΟΣ", "Groß“ und Spaß…", "Víš, máš", "ΤΟ ΈΞΟΔΟ»"])
def test_sound_text_is_not_repaired(text):
    assert repair(text) == text


@pytest.mark.parametrize(("real", "named"), [("cp737", "cp866"), ("cp1253", "cp1252"), ("utf-8", "latin-1")])
def test_a_named_encoding_that_looks_wrong_gives_a_warning(real, named):
    assert f"looks like {real}" in str(read(sheet(GREEK).encode(real), encoding=named).notes)
    assert "looks like" not in str(read(sheet(GREEK).encode(real), encoding=real).notes)


@pytest.mark.parametrize(
    ("titles", "encoding", "driver"),
    [(GREEK, "cp737", 0x26), (RUSSIAN, "cp866", 0x26), (RUSSIAN, "cp1251", 0x57), (TITLES["cp949"], "cp949", 0x57)],
)
def test_the_text_of_a_dbf_counts_for_more_than_its_header(tmp_path, titles, encoding, driver):
    path = write_dbf(tmp_path / "a.dbf", ["TITLE"], [[t] for t in titles], encoding=encoding, language_driver=driver)
    assert [row.cells[0] for row in dbf.read_table(path, ReadOptions()).rows] == titles
