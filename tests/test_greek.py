"""Every text has its Greek, no text goes unmarked, and pages follow the reader's language."""

import ast
import re
import unicodedata
from datetime import date
from html.parser import HTMLParser

import flask_babel
import jinja2
import pytest
from jinja2 import nodes

from skoufas_web.blueprints.admin import audit_details
from skoufas_web.messages import Message, Money
from skoufas_web.models.database import transaction
from skoufas_web.services.common import audit, language, settings
from tests import translations

PACKAGE = language.TRANSLATIONS.parent
IN_GREEK = {"Accept-Language": "el-GR,el;q=0.9,en;q=0.8"}
# Names of products, formats and keys.
SAME_IN_GREEK = {"Skoufas", "Excel", "CSV", "MARC", "ISBN", "ISSN", "EAN", "Esc", "Enter", "Ctrl", "Alt"}


@pytest.fixture(scope="module")
def source():
    return translations.in_source()


@pytest.fixture(scope="module")
def greek():
    return translations.greek()


@pytest.fixture(scope="module")
def pairs(greek):
    return translations.pairs(greek)


@pytest.fixture(scope="module")
def code():
    """Every node of the package's Python."""
    return [node for path in PACKAGE.rglob("*.py") for node in ast.walk(ast.parse(path.read_text("utf-8")))]


def ids(catalog):
    return {text.id for text in catalog if text.id}


def test_every_text_has_its_greek(source, greek):
    missing = (ids(source) - ids(greek)) | set(translations.untranslated(greek))
    assert not missing, "run scripts/translations, and fill in el.po"


def test_no_translation_is_fuzzy_or_obsolete(source, greek):
    assert not [text.id for text in greek if text.id and text.fuzzy]
    assert not (ids(greek) - ids(source)) | set(greek.obsolete), "run scripts/translations"


def test_the_greek_has_the_placeholders_of_the_english(pairs):
    def placeholders(text):
        return set(re.findall(r"%(?:\(\w+\)\w|%)?", text))

    assert not [(english, text) for english, text in pairs if placeholders(english) != placeholders(text)]


def test_the_greek_is_monotonic_with_its_own_punctuation(pairs):
    foreign = re.compile(r"[?“”\u1f00-\u1fff]|[A-Za-z][\u0386-\u03ce]|[\u0386-\u03ce][A-Za-z]")
    assert not [text for _, text in pairs if foreign.search(text) or not unicodedata.is_normalized("NFC", text)]


class Reader(HTMLParser):
    """Collects what a page shows or reads aloud."""

    SPOKEN = ("aria-label", "title", "placeholder", "alt", "data-confirm", "hx-confirm")

    def __init__(self):
        super().__init__()
        self.texts = []

    def handle_starttag(self, tag, attrs):
        self.texts += [value for name, value in attrs if name in self.SPOKEN and value]

    def handle_data(self, data):
        self.texts.append(data)


def unmarked_words(template):
    """The words in a template's literal text, which is all that stands outside its expressions and trans blocks."""
    template = re.sub(r"<code>[^<{]*</code>|(?<={% block width %})\w+", "", template)  # a command, or a CSS class
    tree = jinja2.Environment(extensions=["jinja2.ext.i18n", "jinja2.ext.do"]).parse(template)
    reader = Reader()
    reader.feed(" ".join(literal.data for literal in tree.find_all(nodes.TemplateData)))
    reader.close()
    text = re.sub(r'[\w-]+="[^"]*"', "", " ".join(reader.texts))  # a macro may write an attribute for another's tag
    return set(re.findall(r"[^\W\d_]{2,}", text)) - SAME_IN_GREEK


def test_unmarked_words_are_found_in_text_and_attributes():
    template = """<p class="note" title="Hint">{{ _('Marked') }} {% if x %}bare{% endif %}<img alt="Cover {{ n }}">"""
    assert unmarked_words(template) == {"Hint", "bare", "Cover"}


def test_templates_mark_all_their_words():
    templates = (PACKAGE / "templates").rglob("*.html")
    found = {str(path.relative_to(PACKAGE)): unmarked_words(path.read_text("utf-8")) for path in templates}
    assert found
    assert [(name, words) for name, words in found.items() if words] == []


def calls(code, *names):
    return [node for node in code if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(names)]


def first_arguments(code, *names):
    found = [call for call in calls(code, *names) if ast.unparse(call.func).rpartition(".")[2] in names]
    return [call.args[0] for call in found if call.args]


def test_marked_texts_are_not_put_together_in_code(code):
    marked = first_arguments(code, *translations.MARKERS, "flash")
    assert marked
    assert not [ast.unparse(text) for text in marked if isinstance(text, ast.JoinedStr | ast.BinOp)]


def test_no_text_in_the_code_escapes_the_catalog(code, source):
    """Babel knows nothing of a new kind of refusal, and can miss a marked text inside another marker's brackets."""
    classes = [node for node in code if isinstance(node, ast.ClassDef)]
    kinds = [one.name for one in classes if {ast.unparse(base) for base in one.bases} & set(translations.REFUSALS)]
    marked = first_arguments(code, *translations.MARKERS, *kinds, "flash", "ValidationError")
    texts = {text.value for text in marked if isinstance(text, ast.Constant)}
    assert texts
    assert sorted(texts - {text.id[0] if text.pluralizable else text.id for text in source}) == []


def test_every_detail_in_the_audit_log_has_a_label(code):
    names = {keyword.arg for call in calls(code, "audit.log") for keyword in call.keywords if keyword.arg}
    assert names
    assert not (names | set(vars(settings.Settings()))) - set(audit_details.NAMES)


def test_the_audit_log_gives_its_details_in_greek(admin):
    settings.change(fine_per_day_cents=15, closed_weekdays=[5, 6], self_service=False)
    with transaction():
        audit.log("Recorded a payment", cents=1250, method="cash", unheard_of="as stored")
    page = admin.get("/audit", headers=IN_GREEK).text
    assert "Πρόστιμο ανά ημέρα: 0,15\xa0€ · Κλειστά κάθε: Σάββατο, Κυριακή" in page
    assert "κρατήσεις: Όχι" in page
    assert "Ποσό: 12,50\xa0€ · Τρόπος: Πληρωμή με μετρητά · unheard_of: as stored" in page
    assert "Επίπεδο: Διαχείριση" in page


@pytest.mark.parametrize(
    ("accepted", "chosen", "words"),
    [
        ("el-GR,el;q=0.9,en;q=0.8", "el", "Κωδικός πρόσβασης"),
        ("el-CY", "el", "Κωδικός πρόσβασης"),
        ("en-US,en;q=0.9,el;q=0.8", "en", "Password"),
        ("de,el;q=0.5", "el", "Κωδικός πρόσβασης"),
    ],
)
def test_the_browser_chooses_the_language(visitor, accepted, chosen, words):
    page = visitor.get("/login", headers={"Accept-Language": accepted}).text
    assert f'<html lang="{chosen}"' in page
    assert words in page


def test_a_browser_that_asks_for_neither_gets_the_language_of_the_library(visitor):
    settings.change(language="el")
    assert '<html lang="el"' in visitor.get("/login", headers={"Accept-Language": "de"}).text


def test_the_switch_outweighs_the_browser(visitor):
    assert 'href="/language/en' in visitor.get("/login", headers=IN_GREEK).text
    visitor.get("/language/en")
    assert '<html lang="en"' in visitor.get("/login", headers=IN_GREEK).text
    visitor.get("/language/el")
    assert '<html lang="el"' in visitor.get("/login", headers={"Accept-Language": "en"}).text


@pytest.mark.parametrize(
    ("path", "field", "typed", "error"),
    [
        ("/settings", "library_name", "", "Το πεδίο είναι υποχρεωτικό."),
        ("/settings", "library_name", "x" * 101, "Το πεδίο χωρά έως 100 χαρακτήρες."),
        ("/settings", "racks", "0", "Γράψτε έναν αριθμό από 1 έως 9999."),
        ("/settings", "racks", "many", "Γράψτε έναν ακέραιο αριθμό."),
        ("/settings", "currency", "gold", "Επιλέξτε κάτι από τη λίστα."),
        ("/settings/loans", "closed_weekdays", "9", "Το «9» δεν υπάρχει στη λίστα."),
        ("/settings/loans", "closed_weekdays", ["9", "9", "x"], "Επιλέξτε μόνο από τη λίστα."),
        ("/patrons/new", "birthdate", "soon", "Η ημερομηνία δεν είναι έγκυρη."),
    ],
)
def test_a_form_names_its_errors_in_greek(admin, path, field, typed, error):
    assert error in admin.submit(path, {field: typed}, headers=IN_GREEK).text


@pytest.mark.parametrize(
    ("locale", "written"),
    [
        ("en_GB", ["25 Mar 2027", "€1,234.50", "1,234,567", "You owe €0.50. You can pay at the desk."]),
        ("el_GR", ["25 Μαρ 2027", "1.234,50\xa0€", "1.234.567", "Οφείλετε 0,50\xa0€. Μπορείτε να πληρώσετε"]),
    ],
)
def test_dates_money_and_numbers_follow_the_language(app, locale, written):
    owed = Message("You owe %(amount)s. You can pay at the desk.", amount=Money(50))
    with flask_babel.force_locale(locale):
        assert [language.day(date(2027, 3, 25)), language.money(123450), language.number(1234567)] == written[:3]
        assert language.say(owed).startswith(written[3])


def test_fractions_take_the_decimal_comma(staff):
    with flask_babel.force_locale("el_GR"):
        assert language.number(1234.5) == "1.234,5"
    assert "63,5 × 38,1 mm" in staff.get("/labels", headers=IN_GREEK).text
