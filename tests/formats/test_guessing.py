"""Home-made sheets: their kind, their header, their columns and each column's conventions."""

import tomllib
from datetime import date
from pathlib import Path

import pytest

from skoufas_web.formats import values
from skoufas_web.formats.columns import targets, vocabulary
from skoufas_web.formats.columns.mapping import Unmapped
from skoufas_web.formats.reading import Question
from skoufas_web.formats.records import CopyData, LoanData
from tests.table_files import only_row, read, records

LANGUAGES = sorted(Path(vocabulary.__file__).with_name("languages").glob("*.toml"))


@pytest.mark.parametrize("file", LANGUAGES, ids=lambda file: file.stem)
def test_a_language_names_only_targets_that_exist(file):
    language = tomllib.loads(file.read_text("utf-8"))
    for kind, known in targets.BY_KIND.items():
        assert language.get(kind, {}).keys() <= {*known, "name", "return", "borrower"}


@pytest.mark.parametrize(
    "header",
    [
        "Título del libro;Autor/a;Editor;Año de publicación;Nº de ejemplares",
        "TÍTULO;Nome do autor;Editora;Ano;Qtd.",
        "Titre de l'ouvrage;Auteur(s);Édition;Date;Nb d'exemplaires",
        "TITOLO;AUTORE (COGNOME,NOME);EDITORE;DATA;N. copie",
        "Buchtitel;Verfasser;Verlag;Jahr;Anzahl",
        "Tytuł;Autor;Wydawnictwo;Rok wyd.;Ilość",
        "Название;Автор;Издание;год выпуска;Кол-во",
        "Judul Buku;Nama Pengarang;Penerbit;Tahun Terbit;Jumlah",
        "Kitabın Adı;Yazarı;Yayınevi;Basım Yılı;Adet",
        "عنوان الكتاب;المؤلف;دار النشر;سنة النشر;عدد النسخ",
        "book_title;book_author;publisher_name;PubYear;total_stock",
        "tb_title;tb_author;tb_publisher;tb_year;tb_copies",
        "Name;Author;Publisher;Year;Copies",
    ],
)
def test_books_in_many_languages_need_no_question(header):
    book = only_row(f"{header}\nWinter Bees;Tanner, Ruth;Fenwick;1998;2\n").data
    found = (book.title, str(*book.names("author")), book.named("publisher"), book.year, len(book.copies))
    assert found == ("Winter Bees", "Tanner, Ruth", ["Fenwick"], 1998, 2)


@pytest.mark.parametrize(
    "sheet",
    [
        "Name;Vorname;Leser-Nr.;Gruppe\nLee;Ann;0042;Staff",
        "Nom;Prénom;N° de carte;Catégorie\nLee;Ann;0042;Staff",
        "Nome;Carteirinha;Tipo\nAnn Lee;0042;Staff",
        "ФИО;Номер билета;Группа\nLee Ann;0042;Staff",
        "Title;First name;Surname;Card;Group\nMrs;Ann;Lee;0042;Staff",
        "member_name;member_card;categorycode\nLEE Ann;0042;Staff",
    ],
)
def test_patrons_in_many_languages(sheet):
    patron = only_row(sheet + "\n").data
    assert (patron.last_name.title(), patron.first_name, patron.group) == ("Lee", "Ann", "Staff")
    assert patron.cards[0].barcode == "0042"


def test_loans_may_name_book_and_patron_by_their_old_ids():
    loans = records("member_id,book_id,borrow_date,due_date\n1,2,2026-12-10,2026-12-31\n")
    assert loans == [LoanData(lent_on=date(2026, 12, 10), due_on=date(2026, 12, 31), book_id="2", patron_id="1")]


def test_a_list_of_books_with_a_few_loans_is_books_and_warns():
    reading = read("Title,Author,Lent to,Date out\nBees,Ruth Tanner,,\nSalt,Ann Lee,Tom,2026-01-02\n")
    assert (reading.kind, [one.loses for one in reading.unread.values()]) == ("catalog", ["loans", "loans"])


def test_a_missing_header_is_asked_about_and_no_book_is_lost():
    content = "823.9 MAR;The Lantern Keeper;MARSH Edith;London;Fenwick;1998;212;13105\n" * 2
    content = content.replace("13105", "13106", 1)
    with pytest.raises(Question) as asked:
        read(content)
    assert (asked.value.option, list(asked.value.choices)) == ("header", ["no", "yes"])
    with pytest.raises(Unmapped, match="--guess"):
        read(content, header=False)
    reading = read(content, guess=True)
    assert list(reading.mapping.values()) == [
        "call_number", "title", "author", "place", "publisher", "year", "pages", "copy_barcode",
    ]  # fmt: skip
    assert (len(reading.rows), len(reading.guesses)) == (2, 9)
    assert len(read(content, header=True, mapping={"The Lantern Keeper": "title"}).rows) == 1


def test_people_are_told_from_their_values():
    content = "Ann Lee,ann@example.org,555-123-4567,12 Oak Street\nBob Ray,bob@example.org,555-987-1111,4 Elm Road\n"
    assert list(read(content, guess=True).mapping.values()) == ["full_name", "email", "phone", "address"]


def test_a_header_in_an_unknown_language_is_still_a_header():
    content = "Tekijä;Teos;Vuosi\nLinna, Aino;Talven majakka;1954\nKivi, Eero;Suola ja setri;1945\n"
    with pytest.raises(Unmapped) as asked:
        read(content)
    assert asked.value.guess == {"Tekijä": "author", "Teos": "title", "Vuosi": "year"}


def test_a_column_called_name_is_not_enough_to_make_patrons():
    content = "Name,Notes\nThe Lantern Keeper,torn\nSalt and Cedar,\n"
    with pytest.raises(Unmapped, match="books or patrons"):
        read(content)
    assert read(content, guess=True).kind == "catalog"


def test_unknown_columns_beside_known_ones_are_not_guessed_at():
    content = "Title,Author,Read in,Kept by\nBees,Ruth Tanner,2019,Ann Lee\n"
    assert only_row(content).data.extras == only_row(content, guess=True).data.extras != {}


def test_the_day_is_guessed_to_come_first_and_that_is_told():
    reading = read("Last name,Born\nLee,04/03/1981\n", guess=True)
    assert (reading.rows[0].data.birthdate, len(reading.guesses)) == (date(1981, 3, 4), 1)


@pytest.mark.parametrize(
    ("column", "names"),
    [
        (["LEFEVRE Hélène. LE GOFF Noé", "Okoro Chidi"], ["LEFEVRE, Hélène", "LE GOFF, Noé", "Okoro, Chidi"]),
        (["ΒΑΛΤΙΝΟΥ ΕΛΕΝΗ", "ΛΑΜΠΡΟΥ ΦΩΤΗΣ"], ["ΒΑΛΤΙΝΟΥ, ΕΛΕΝΗ", "ΛΑΜΠΡΟΥ, ΦΩΤΗΣ"]),
        (["Лесков И., Орлов Е.", "Зимин Лев Ильич"], ["Лесков, И.", "Орлов, Е.", "Зимин, Лев Ильич"]),
        (["Edith Marsh, Petra Lind and Ada Quill"], ["Marsh, Edith", "Lind, Petra", "Quill, Ada"]),
        (["Chidi Okoro, Aino Linna", "Ruth Tanner"], ["Okoro, Chidi", "Linna, Aino", "Tanner, Ruth"]),
        (["Vega Soler, Inés Alba", "Lee, Ann"], ["Vega Soler, Inés Alba", "Lee, Ann"]),
        (["Lee, A., Ray, B. & Quill, C."], ["Lee, A.", "Ray, B.", "Quill, C."]),
        (["Marsh, Lind, Quill", "Ann and Bob Ray"], ["Marsh", "Lind", "Quill", "Ray, Ann", "Ray, Bob"]),
        (["Rui Tavares e Ana Lobo", "Soler y Vega, José"], ["Tavares, Rui", "Lobo, Ana", "Soler y Vega, José"]),
        (["Ana Pérez Soler", "Ann Lee et al.", "Bob Ray (ed.)"], ["Pérez Soler, Ana", "Lee, Ann", "Ray, Bob"]),
        (["<Sari Lestari><Budi Wirawan>"], ["Lestari, Sari", "Wirawan, Budi"]),
        (["Northby Roofing Board (NRB)", "Tim Penyusun Buku"], ["Northby Roofing Board (NRB)", "Tim Penyusun Buku"]),
        (["Tim Lahaye"], ["Lahaye, Tim"]),
    ],
)
def test_names_are_read_by_the_habits_of_their_column(column, names):
    books = records("Title\tAuthor\n" + "".join(f"T\t{cell}\n" for cell in column))
    assert [str(name) for book in books for name in book.names("author")] == names


def test_an_imprint_a_formula_and_markup_are_unpacked():
    book = only_row(
        'Title\tImprint\tBarcode\tSummary\nSalt &amp; Cedar\tNorthby: Fenwick, 1998\t="0042"\t<p>One</p><p>Two</p>\n'
    ).data
    assert (book.title, book.description, book.copies) == ("Salt & Cedar", "One\nTwo", [CopyData("0042")])
    assert (book.named("place"), book.named("publisher"), book.year) == (["Northby"], ["Fenwick"], 1998)


def test_a_comma_separates_topics_only_where_the_column_shows_it():
    assert records("Title;Subject\nA;Crete, History\nB;Bees\n")[0].named("topic") == ["Crete, History"]
    assert records("Title;Subject\nA;Crete, Bees\nB;Bees\n")[0].named("topic") == ["Crete", "Bees"]


def test_a_second_isbn_stands_in_for_a_rounded_one():
    assert only_row("Title;ISBN13;ISBN10\nBees;9,78E+12;0000000019\n").data.isbn == "0000000019"


def test_a_small_sheet_carries_old_labels_types_and_volumes():
    book = only_row("Title,Copy old barcode,Copy type,Copy volume,Not for loan\nBees,A-17,Reference,2,yes\n").data
    assert book.copies == [CopyData(old_barcode="A-17", type="Reference", volume="2", not_for_loan=True)]


def test_a_year_in_roman_numerals():
    assert [values.year(text) for text in ("MCML", "mdcccxciv", "[MMIV]")] == [1950, 1894, 2004]


def test_the_number_of_a_copy_stays_with_the_copy():
    book = only_row("Título;Exemplar - cod.;Nº exemplar\nAs abelhas;E-7;2\n").data
    assert (book.copies, book.extras) == ([CopyData("E-7", note="Nº exemplar: 2")], {})


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Tytuł;Wydawn.;Miejsce wyd.;Rok wyd.", "Fenwick;Leeds;1998"),
        ("Título;Edit.;Lugar;Año ed.", "Fenwick;Leeds;1998"),
        ("Titolo;Casa ed.;Luogo e anno", "Fenwick;Leeds, 1998"),
        ("Titel;Verlag/Ort;Ersch.-Jahr", "Fenwick, Leeds;1998"),
    ],
)
def test_headers_that_are_cut_short_or_joined_are_read_where_the_values_agree(header, cells):
    book = only_row(f"{header}\nWinter Bees;{cells}\n").data
    assert (book.named("publisher"), book.named("place"), book.year) == (["Fenwick"], ["Leeds"], 1998)


def test_a_header_that_is_cut_short_counts_for_nothing_against_its_values():
    book = only_row("Τίτλος;ΧΡΟΝ.\nWinter Bees;two weeks\n").data
    assert (book.year, book.extras) == (None, {"ΧΡΟΝ.": "two weeks"})


def test_a_row_that_may_head_a_section_is_pointed_out():
    rows = read("Title,Author,Year\nWinter Bees,Ruth Tanner,1998\nCHILDREN,,\nHeidi,J. Spyri,1881\nKim,,\n").rows
    assert [[finding.kind for finding in row.findings] for row in rows] == [[], ["section_row"], [], []]


def test_a_short_header_is_whichever_of_its_meanings_the_values_allow():
    first, second = (only_row(f"Titre;Auteur;Éd.\nGerminal;Zola, Émile;{cell}\n").data for cell in ("Fenwick", "2e"))
    assert (first.named("publisher"), second.edition) == (["Fenwick"], "2e")
