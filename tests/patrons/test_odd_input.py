from datetime import date

from skoufas_web.services.patrons import proxies
from tests import make
from tests.patrons.forms import fields


def test_no_value_in_a_patron_form_breaks_the_server(staff):
    minor = make.patron(birthdate=date(2099, 1, 1), extras={"": "blank name", "x": "y"})
    proxies.link_patron(minor.id, make.patron().id)
    proxies.add(minor, aunt := proxies.as_proxy(proxies.Person("Aunt")), requested_by=1)
    pages = ["new", f"{minor.id}/edit", f"{minor.id}/proxies/new", f"{minor.id}/proxies/{aunt.id}"]
    for path in (f"/patrons/{page}" for page in pages):
        form = fields(staff.get(path))
        del form["csrf_token"]
        for odd in ("", "-1", "9" * 5000, "0001-01-01", "=%_*'\"<"):
            kept = {"seen": form["seen"]} if "seen" in form else {}
            for data in (dict.fromkeys(form, odd), dict.fromkeys(form, odd) | kept):
                assert staff.submit(path, data, query_string={"q": odd, "patron": odd}).status_code < 500
