import json
from datetime import date

import pytest

from skoufas_web.formats.records import CopyData, FileData, HeadingData
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.services.circulation import loans
from skoufas_web.services.common import audit
from skoufas_web.services.holdings import copy_status
from skoufas_web.services.patrons import proxies
from tests import make
from tests.import_files import exported, lines, load, outcomes


@pytest.fixture
def library(staff):
    copies = [CopyData("0042", entry_number="7", cost_cents=250, note="torn by the clerk"), CopyData(status="DAMAGED")]
    record = make.record(
        "=Το κύμα",
        "Λάμπρου, Άννα",
        copies,
        extras={"Supplier": "Faros"},
        headings=[HeadingData("topic", "Sea")],
        files=[FileData("video", url="https://example.org/members")],
        access="limited",
    )
    make.record("Reefs", copies=0, year=1980)
    parent = make.patron("Marsh", old_barcode="007", external_id="1", extras={"Branch": "North"})
    proxies.link_patron(make.patron("Marsh", "Kit", birthdate=date(2020, 1, 1)).id, parent.id)
    copy = make.copies_of(record)[0]
    loans.lend(copy, parent)
    loans.take_back(copy)
    loans.lend(copy, parent)
    db.session.commit()


def everything():
    """Without what a new library cannot know: where a record came from, how it was typed, who was at the desk."""
    local = ("source", "as_typed", "lent_by", "received_by")
    text = json.dumps([lines(what) for what in ("catalog", "patrons", "loans")])
    return json.loads(text, object_hook=lambda one: {key: value for key, value in one.items() if key not in local})


@pytest.mark.parametrize(
    "formats",
    [
        ("csv", "csv", "csv"),
        ("xlsx", "xlsx", "xlsx"),
        ("jsonl", "jsonl", "jsonl"),
        ("marc", "csv", "csv"),
        ("marcxml", "csv", "csv"),
    ],
)
def test_what_we_export_we_import_again_unchanged(app, library, formats):
    files = [exported(what, format_) for what, format_ in zip(("catalog", "patrons", "loans"), formats, strict=True)]
    before = everything()
    assert [outcomes(load(content)) for content in files] == [{"unchanged": 2}] * 3
    app.empty()
    assert [outcomes(load(content)) for content in files] == [{"created": 2}] * 3
    assert everything() == before


def test_the_file_for_koha_changes_nothing_here(library):
    load(exported("patrons", "koha"))
    assert [len(line["cards"]) for line in lines("patrons")] == [1, 1]


@pytest.mark.parametrize("format_", ["csv", "jsonl", "marcxml"])
def test_a_search_exports_for_anyone_without_what_only_staff_see(library, visitor, staff, format_):
    address = f"/exports/search?q=kyma&format={format_}"
    public, whole = visitor.get(address).text, staff.get(address).text
    assert "Το κύμα" in public and "Reefs" not in public and "Marsh" not in public
    for private in ("torn by", "example.org/members"):
        assert private in whole and private not in public


def test_the_export_page_offers_every_format_and_refuses_others(library, admin):
    assert admin.get("/exports").text.count("?format=") == 17
    answer = admin.get("/exports/catalog?format=csv")
    assert answer.text.startswith("\ufeffID,") and "'=Το κύμα" in answer.text
    assert admin.get("/exports/loans?format=marc").status_code == 422


def test_the_file_for_koha_leaves_alone_what_it_had_to_reshape(app):
    load(
        "cardnumber,surname,physstreet,streetaddress,phone,debarred,borrowernotes\n"
        '7,Lee,Home 1,Box 2,+30 26810,2001-01-31,"a\nb"\n'
    )
    assert outcomes(load(exported("patrons", "koha"))) == {"unchanged": 1}


@pytest.mark.parametrize("format_", ["csv", "xlsx", "jsonl"])
def test_every_proxy_and_a_claimed_return_arrive_in_another_library(app, library, format_):
    proxies.add(make.patron("Reed"), proxies.as_proxy(proxies.Person("Sam Hale")))
    copy_status.change(db.session.get(Copy, 1), "CR")
    files = [exported(what, format_) for what in ("catalog", "patrons", "loans")]
    app.empty()
    for content in files:
        load(content)
    assert (lines("patrons")[-1]["proxies"], lines()[0]["copies"][0]["status"]) == (["Sam Hale"], "CR")


def test_an_export_of_all_patrons_is_in_the_audit_log(admin):
    for what in ("catalog", "patrons"):
        assert admin.get(f"/exports/{what}").data
    logged = db.session.scalars(audit.entries(action="Exported patrons' data"))
    assert [(entry.user_id, entry.details) for entry in logged] == [(admin.user.id, {"kind": "patrons"})]


def test_the_command_replaces_a_file_with_its_export_or_says_why_not(installation, tmp_path):
    library = installation()
    (folder := tmp_path / "exports").mkdir()
    (path := folder / "holds.csv").write_text("an earlier export")
    mode = path.stat().st_mode
    library.run("export", "holds", "--output", str(path))
    assert path.read_text().startswith("card,")
    assert (list(folder.iterdir()), path.stat().st_mode) == ([path], mode)
    refused = library.run("export", "holds", "--output", str(folder / "absent" / "holds.csv"), status=1)
    assert "cannot be written" in refused.stderr
