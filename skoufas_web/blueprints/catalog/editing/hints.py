"""What helps while the record form is being filled in: names, warnings, call numbers and topics."""

from typing import Any

from flask import jsonify, render_template, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import ngettext

from skoufas_web.blueprints.catalog.editing import bp
from skoufas_web.blueprints.catalog.editing.forms import RecordForm
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.responses import int_arg
from skoufas_web.formats.records import BookData, CreditData, HeadingData
from skoufas_web.messages import Refusal
from skoufas_web.services import catalog
from skoufas_web.services.catalog.editing import checks, classing, form_values, spellings, suggestions
from skoufas_web.services.common import language

# The fields that `check` is sent.
CHECKED = [
    "title", "isbn", "year", "pages", "credits-name", "credits-role", "as_printed", "different", "unusual", "spelling",
    *(f"{kind}-name" for kind in form_values.HEADING_KINDS),
]  # fmt: skip
_MOST_NAMES = 50


@bp.get("/suggestions")
@staff
def suggest() -> ResponseReturnValue:
    def note(one: suggestions.Suggestion) -> str:
        uses = ngettext("%(num)s record", "%(num)s records", one.records) if one.records else ""
        return " · ".join(filter(None, (one.note, uses)))

    found = suggestions.suggest(request.args.get("kind", ""), request.args.get("q", ""), language.current())
    return jsonify([{"text": one.text, "note": note(one), "fills": one.fills} for one in found])


@bp.get("/check")
@staff
def check() -> ResponseReturnValue:
    """The warnings that saving would give, while there is still little to type again."""
    form, record_id = RecordForm(request.args), int_arg("record") or 0
    book = _described(form)
    try:
        checks.checked_number("isbn", book.isbn)
        doubt = None
    except Refusal as refusal:
        doubt = refusal
    alike, others = (
        checks.likely_duplicates(book, but=record_id),
        doubts(form, catalog.load([record_id]).get(record_id)),
    )
    return render_template("catalog/editing/_warnings.html", form=form, alike=alike, doubt=doubt, **others)


@bp.get("/advice")
@staff
def advise() -> ResponseReturnValue:
    advice = classing.for_book(_described(RecordForm(request.args)))
    books = [book for book in advice.books if book.id != int_arg("record")]
    return render_template("catalog/editing/_advice.html", advice=advice._replace(books=books))


def doubts(form: RecordForm, before: BookData | None) -> dict[str, Any]:
    """For _warnings.html. What the record had already is not asked about."""
    year, pages = (
        None if before and form[name].data == getattr(before, name) else form[name].data for name in ("year", "pages")
    )
    return {
        "unusual": checks.unusual(year, pages),
        "variants": spellings.variants(_described(form), before),
        "answers": request.values.getlist("spelling"),
        "CHECKED": CHECKED,
    }


def on_spellings(form: RecordForm, before: BookData | None = None) -> list[str]:
    """What saving will do with the names that nobody was asked about."""
    answers = request.form.getlist("spelling")
    return [
        _("“%(typed)s” is saved as the catalog's “%(known)s”.", typed=str(one.typed), known=one.known.name)
        for one in spellings.variants(_described(form), before)
        if one.choice(answers) == "keep" and one.answer("keep") not in answers
    ]


def _described(form: RecordForm) -> BookData:
    """As much of the book as the hints need, however unfinished the form is."""
    people: list[Any] = form.credits.data[:_MOST_NAMES]
    return BookData(
        title=form.title.data,
        isbn=form.isbn.data,
        credits=[CreditData(role, form_values.read_name(text)) for text, role, _words in people if text.strip(" ,")],
        headings=[
            HeadingData(kind, name) for kind in form_values.HEADING_KINDS for (name,) in form[kind].data[:_MOST_NAMES]
        ],
    )
