from dataclasses import replace
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl
from xml.etree import ElementTree

import time_machine
from sickle import Sickle

from skoufas_web.blueprints.sharing import oai
from skoufas_web.formats.records import CopyData
from skoufas_web.services import catalog
from skoufas_web.services.holdings import copy_status
from skoufas_web.services.operations import indexing, restoring
from skoufas_web.services.operations.backups import making
from skoufas_web.services.review import merges
from skoufas_web.services.sharing import tokens
from tests import make
from tests.pages import Form
from tests.sharing.conftest import PRIVATE


def ask(client, query):
    answer = client.get(f"/oai?{query}")
    assert answer.status_code == 200
    return ElementTree.fromstring(answer.data)


def test_sickle_harvests_every_page_in_each_format(address, books, admin, monkeypatch):
    monkeypatch.setattr(oai, "PER_PAGE", 3)
    admin.submit("/settings/sharing", {"share_oai": "y", "share_email": "desk@example.org"})
    for method in ("GET", "POST"):
        sickle = Sickle(f"{address}/oai", http_method=method)
        assert sickle.Identify().adminEmail == "desk@example.org"
        for prefix in [one.metadataPrefix for one in sickle.ListMetadataFormats()]:
            records = list(sickle.ListRecords(metadataPrefix=prefix))
            assert [record.deleted for record in records] == [False, False, False, True]
            assert "Στίβενσον, Ρόμπερτ" in records[0].raw
            assert [secret for secret in (PRIVATE, "43.21", "Gone") for one in records if secret in one.raw] == []
    first = sickle.GetRecord(identifier=records[0].header.identifier, metadataPrefix="oai_dc").metadata
    assert first["title"] == ["Το νησί <των> θησαυρών & άλλα : Μια περιπέτεια"]
    assert first["identifier"] == [f"{address}/catalog/{books[0].id}", "urn:isbn:9600316481"]
    day = records[0].header.datestamp[:10]
    assert len(list(sickle.ListIdentifiers(metadataPrefix="oai_dc", **{"from": day, "until": day}))) == 4


def test_a_harvester_that_goes_on_from_its_last_visit_gets_each_change_once(visitor, staff, books):
    island, sea, glass, gone = (book.id for book in books)
    since = "2000-01-01T00:00:00Z"
    with time_machine.travel(datetime.now(UTC), tick=False) as clock:

        def news():
            nonlocal since
            reply = ask(visitor, f"verb=ListIdentifiers&metadataPrefix=oai_dc&from={since}")
            clock.shift(timedelta(seconds=2))
            since = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
            headers = reply.findall(".//{*}header")
            return {int(one[0].text.rpartition(":")[2]): one.get("status", "here") for one in headers}

        assert news() == {island: "here", sea: "here", glass: "here", gone: "deleted"}
        assert news() == {}
        catalog.update({sea: replace(catalog.load([sea])[sea], year=2005)})
        assert news() == {sea: "here"}
        marlow = books[1].credits[0].person_id
        assert Form(staff, f"/cataloguing/people/{marlow}").save(surname="Marlowe").saved
        assert news() == {island: "here", sea: "here"}
        catalog.add_copies_to([(gone, CopyData())])
        copy_status.change(make.copies_of(books[2])[0], "DISCARD")
        assert news() == {gone: "here", glass: "deleted"}
        merged = merges.merge("record", island, gone)
        assert news() == {island: "here", gone: "deleted"}
        merges.undo(merged.id)
        assert news() == {island: "here", gone: "here"}

        catalog.delete([sea])
        indexing.rebuild()  # as an upgrade does, before any harvester has come
        assert news() == {island: "here", sea: "deleted", gone: "here"}
        indexing.rebuild()
        reply = ask(visitor, f"verb=GetRecord&metadataPrefix=marcxml&identifier=oai:localhost:{sea}")
        assert (reply.find(".//{*}header").get("status"), reply.find(".//{*}metadata")) == ("deleted", None)


def test_a_token_can_be_used_again_and_the_last_is_empty(visitor, books, monkeypatch):
    monkeypatch.setattr(oai, "PER_PAGE", 2)
    token = ask(visitor, "verb=ListRecords&metadataPrefix=oai_dc&from=0001-01-01").find(".//{*}resumptionToken")
    assert token.attrib == {"completeListSize": "4", "cursor": "0"}
    for _ in range(2):
        last = ask(visitor, f"verb=ListRecords&resumptionToken={token.text}")
        end = last.find(".//{*}resumptionToken")
        assert (len(last.findall(".//{*}header")), end.text, end.get("cursor")) == (2, None, "2")


def test_each_wrong_request_gets_its_error(visitor, books):
    listing = "verb=ListRecords&metadataPrefix=oai_dc"
    expected = {
        "": "badVerb",
        "verb=Identify&verb=Identify": "badVerb",
        "verb=Identify&%22%3E=1": "badArgument",
        "verb=ListRecords": "badArgument",
        f"{listing}&metadataPrefix=oai_dc": "badArgument",
        f"{listing}&resumptionToken=x": "badArgument",
        f"{listing}&from=2026-02-30": "badArgument",
        f"{listing}&from=2026-02-02&until=2026-02-01": "badArgument",
        f"{listing}&from=2026-02-02&until=2026-02-03T00:00:00Z": "badArgument",
        f"{listing}&until=2001-01-01": "noRecordsMatch",
        f"{listing}&set=a": "noSetHierarchy",
        "verb=ListSets": "noSetHierarchy",
        "verb=ListRecords&metadataPrefix=mods": "cannotDisseminateFormat",
        "verb=ListRecords&resumptionToken=%22%3C": "badResumptionToken",
        "verb=ListRecords&resumptionToken=oai_dc___9999999999_0": "badResumptionToken",
        "verb=ListMetadataFormats&identifier=oai:localhost:9999999999": "idDoesNotExist",
        "verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:localhost:99": "idDoesNotExist",
    }
    for query, code in expected.items():
        reply = ask(visitor, query)
        echoed = {} if code in ("badVerb", "badArgument") else dict(parse_qsl(query))
        assert (reply.find("{*}error").get("code"), reply.find("{*}request").attrib) == (code, echoed), query


def test_a_restore_changes_every_record_and_ends_every_token(visitor, admin, books, tmp_path):
    tokens.make(admin.user.id, "Revoked since", ["read"])
    ask(visitor, "verb=ListIdentifiers&metadataPrefix=oai_dc")
    making.save(tmp_path / "backup.zip")
    with time_machine.travel(tomorrow := datetime.now(UTC) + timedelta(days=1)):
        restoring.restore(tmp_path / "backup.zip", replace=True)
        reply = ask(visitor, f"verb=ListIdentifiers&metadataPrefix=oai_dc&from={tomorrow.date()}")
    assert (len(reply.findall(".//{*}header")), tokens.listed()) == (4, [])
