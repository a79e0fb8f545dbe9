"""The demo library, with one more of everything that an address can name, and markup in all its text."""

import dataclasses
import io
import itertools
import typing
from datetime import date, timedelta

from flask import current_app
from sqlalchemy import select

from skoufas_web.demo import contents
from skoufas_web.formats import records as data
from skoufas_web.importing import runs
from skoufas_web.models.catalog import Heading, Person
from skoufas_web.models.database import db, transaction
from skoufas_web.models.files import RecordFile, StoredFile
from skoufas_web.models.imports import Finding
from skoufas_web.models.kiosks import Kiosk
from skoufas_web.models.review import Correction
from skoufas_web.models.works import Writing
from skoufas_web.services.catalog.files import uploads
from skoufas_web.services.circulation import debts, holds, loans
from skoufas_web.services.common import audit, clock, settings
from skoufas_web.services.holdings import statuses, stocktake
from skoufas_web.services.holdings.bulk import changes, plan
from skoufas_web.services.holdings.shelf_order import Stretch
from skoufas_web.services.kiosk import devices
from skoufas_web.services.library import reading_lists
from skoufas_web.services.logins import users
from skoufas_web.services.operations import keeping
from skoufas_web.services.operations.backups import making
from skoufas_web.services.patrons import proxies
from skoufas_web.services.review import corrections, merges
from skoufas_web.services.rules import table
from tests import make
from tests.import_files import load
from tests.media_files import pdf, picture
from tests.support import PASSWORD

MARKUP = "'\"><zq zq=1>&lt;{{7*7}}%(zq)s"
PRIVATE = "Hushed"  # begins every text that only staff, or the patron it is about, may see
LOGINS = {"patron": "owner", "another patron": "patron", "staff": "clerk", "admin": "head"}
SHEET = (
    f"Title,Author,Year,ISBN,Entry number,Shelf {MARKUP}\n"
    f'Tide tables {MARKUP},"Marlow, Ann",19{MARKUP},12345,1,left\n'
    'Tide tables,"Marlowe, Ann",1990,9780306406157,900,right\n'
    'Tide table,"Marlow, A.",1990,9780306406157,901,\n'
)


def marked(text):
    return f"{text} {MARKUP}"


def _texts(kind, prefix, but):
    """A value for every text field, so that a new field is covered too."""
    names = [field.name for field in dataclasses.fields(kind) if field.type is str and field.name not in but.split()]
    return {name: marked(f"{prefix} {name}") for name in names}


def _book():
    def name(surname):
        return data.Name(marked(surname), marked("Given"), marked("Middle"))

    def copy(number):
        private = {"note": marked(PRIVATE), "old_barcode": marked(f"{PRIVATE}{number}"), "cost_cents": 4321}
        return data.CopyData(entry_number=marked(number), call_number=marked("8"), location=marked("Loft"), **private)

    link = "https://example.org/" + MARKUP.replace(" ", "")
    return make.record(
        **_texts(data.BookData, "Lantern", but="isbn issn ean access"),
        extras={marked("Column"): marked("Cell")},
        work=data.WorkData(marked("Work"), marked("Genre")),
        credits=[data.CreditData(role, name(role), marked("By"), marked("As")) for role in typing.get_args(data.Role)],
        headings=[data.HeadingData(kind, marked(kind), marked("Typed")) for kind in typing.get_args(data.HeadingKind)],
        relations=[data.RelationData("same", marked("Code"))],
        files=[
            data.FileData("thumbnail", marked("cover") + ".png"),
            data.FileData("document", marked("text") + ".pdf", source=marked("Source")),
            data.FileData("audio", marked("missing") + ".mp3", link),
        ],
        references=[data.ReferenceData(marked("Library"), marked("Ref"), link, marked("9"), marked("Note"))],
        writings=[data.WritingData(marked("Writing"), 1950, (name("Writer"),))],
        copies=[copy(number) for number in "ABC"],
    )


def _patron():
    texts = _texts(data.PatronData, PRIVATE, but="email guarantor_id username password password_md5 password_bcrypt")
    texts["phone"] += " 2101234567"
    return make.patron(**texts, old_barcode=marked(PRIVATE), extras={marked("Column"): marked(PRIVATE)})


def _newest(model):
    return db.session.scalar(select(model.id).order_by(model.id.desc()))


def _upload(text):
    return runs.upload([(marked("sheet") + ".csv", io.BytesIO(text.encode()))]).id


def fill():
    """Returns the values for addresses: by the argument's name, or by (endpoint, name). A list gives several."""
    contents.fill(PASSWORD)
    settings.change(library_name=marked("Harbour"))
    statuses.add("ODD", marked("Odd"))
    book, patron = _book(), _patron()
    ids = {"person_id": _newest(Person), "heading_id": _newest(Heading), "writing_id": _newest(Writing)}
    users.add("owner", "patron", PASSWORD, marked(PRIVATE), patron_id=patron.id)
    users.add("head", "admin", PASSWORD, marked("Head"), patron_id=make.patron("Head").id)
    audit.act_as(users.add("clerk", "staff", PASSWORD, marked("Clerk"), patron_id=make.patron("Clerk").id).id)
    past = users.add(marked("past"), "staff", None, marked(PRIVATE))
    with transaction():
        proxy = proxies.for_person(proxies.Person(marked(PRIVATE), marked("2109999999"), "", date(1970, 1, 1)))
        proxies.add(patron, proxy)

    first, second, third = make.copies_of(book)
    loans.adopt(first, patron, clock.today() - timedelta(days=24), note=marked(PRIVATE), lent_by_id=past.id)
    loans.take_back(first)
    loan = loans.lend(second, patron, proxy=proxy, note=marked(PRIVATE))
    loans.adopt(make.copy(marked("Overdue")), patron, clock.today() - timedelta(days=23))
    wanted = make.copy(marked("Wanted"))
    hold = holds.place(patron, wanted.record)
    uploads.take([(marked("text") + ".pdf", io.BytesIO(pdf())), (marked("cover") + ".png", io.BytesIO(picture()))])

    done = load(SHEET, marked("books") + ".csv")
    corrections.add(data.CorrectionData("author", marked("Typed"), marked("Corrected")))
    merge = merges.merge("record", make.record(marked("Kept")).id, make.record(marked("Gone")).id)
    waiting = [_upload(SHEET), _upload("Barcode,Card,Lent on\n1,2074800001,01/02/2020\n")]
    counting = stocktake.start(Stretch.typed(1, "", ""))
    for code in ("2", third.barcode):
        stocktake.scan(counting, code, rack=1, shelf=1)
    reading_list = reading_lists.save(None, marked("Summer"), marked("About"))
    reading_lists.add(reading_list.id, [book.id])
    reading_lists.add(reading_lists.save(None, marked(PRIVATE), marked(PRIVATE), hidden=True).id, [book.id])
    settings.change(**{name: marked(name) for name in ("address", "contact", "opening_hours", "notice")})
    devices.add(marked("Porch"), asks_pin=True)
    change = changes.apply(plan.Books([third.id]), plan.Change("location", marked("Attic")))[0]
    keeping.daily()
    findings = db.session.scalars(select(Finding)).all()
    audit.act_as(None)
    return ids | {
        "record_id": book.id,
        "work_id": book.work_id,
        "copy_id": [second.id, third.id],
        ("holds.set_aside", "copy_id"): wanted.id,
        "patron_id": patron.id,
        "card_id": patron.card.id,
        "proxy_id": proxy.id,
        "loan_id": loan.id,
        "hold_id": hold.id,
        "rule_id": table.save(data.RuleData(marked("Group"), marked("Type"), 7)),
        "debt_id": debts.of_patron(patron.id)[0].id,
        "file_id": _newest(StoredFile),
        "named_id": _newest(RecordFile),
        "user_id": past.id,
        "import_id": waiting,
        ("imports.show", "import_id"): [done.id, *waiting],
        ("imports.sheet", "import_id"): done.id,
        ("imports.undo", "import_id"): done.id,
        "sheet": ["findings", "skipped"],
        "finding_id": list({finding.kind: finding.id for finding in findings}.values()),
        "correction_id": _newest(Correction),
        "stocktake_id": counting.id,
        "list_id": reading_list.id,
        "kiosk_id": _newest(Kiosk),
        "change_id": change.id,
        "merge_id": merge.id,
        "subject": ["person", "record"],
        ("review.kind", "kind"): findings[0].kind,
        ("browse.names", "kind"): "author",
        "digits": "8",
        ("reports.show", "name"): "overdue",
        ("backups.download", "name"): making.kept()[0].path.name,
        "section": ["loans", "notices"],
        "what": ["catalog", "patrons", "loans", "corrections"],
        ("site.choose_language", "code"): "en",
        ("setup.index", "code"): "used",
        "filename": "icon.svg",
    }


def addresses(values, method):
    """Every route that takes the method, as (endpoint, path)."""
    urls = current_app.url_map.bind("localhost")
    for rule in current_app.url_map.iter_rules():
        if method in rule.methods:
            names = sorted(rule.arguments - set(rule.defaults or ()))
            given = [values.get((rule.endpoint, name)) or values[name] for name in names]
            for chosen in itertools.product(*(one if isinstance(one, list) else [one] for one in given)):
                yield rule.endpoint, urls.build(rule.endpoint, dict(zip(names, chosen, strict=True)), method)
