"""The library's logo, address, hours and notice."""

import io
import re
from datetime import timedelta

from PIL import Image

from skoufas_web.services.common import clock, settings
from skoufas_web.services.library import logo, reading_lists
from skoufas_web.services.operations import restoring
from skoufas_web.services.operations.backups import making
from tests import make, media_files

TAB = "/settings/public"


def test_readers_see_what_the_admin_fills_in_and_nothing_before(admin, visitor):
    assert not re.search('<footer|/logo|announcement">', visitor.get("/login").text)
    typed = {"address": "1 Quay St", "opening_hours": "Mon 9–13", "contact": "desk@example.org", "notice": "Shut today"}
    assert admin.submit(TAB, typed).status_code == 302
    page = visitor.get("/catalog").text
    assert all(text in page for text in (*typed.values(), 'href="mailto:desk@example.org"'))
    assert ["Shut today" in admin.get(path).text for path in ("/catalog", "/desk")] == [True, False]


def test_a_notice_goes_after_its_last_day(admin, visitor):
    yesterday = str(clock.today() - timedelta(1))
    assert "That day is over" in admin.submit(TAB, {"notice": "Shut", "notice_until": yesterday}).text
    admin.submit(TAB, {"notice": "Shut", "notice_until": str(clock.today())})
    assert "Shut" in visitor.get("/catalog").text
    assert f'value="{clock.today()}"' in admin.get(TAB).text
    settings.change(notice_until=yesterday)
    assert "Shut" not in visitor.get("/catalog").text


def test_a_logo_is_made_small_and_stays_until_it_is_removed(admin, visitor):
    admin.submit(
        TAB, {"logo": (io.BytesIO(media_files.picture((2000, 1000), (200, 0, 0, 0), mode="RGBA")), "logo.png")}
    )
    admin.submit(TAB, {"address": "1 Quay St"})
    refused = admin.submit(TAB, {"address": "2 Quay St", "logo": (io.BytesIO(b"<svg/>"), "logo.svg")}).text
    assert "Save the logo as PNG or JPEG" in refused
    assert "2 Quay St" in refused
    answer = visitor.get(re.search(r'src="(/logo\?v=\w+)"', visitor.get("/catalog").text)[1])
    picture = Image.open(io.BytesIO(answer.data))
    assert (answer.mimetype, picture.size, picture.getpixel((0, 0))[3]) == ("image/webp", (400, 200), 0)
    admin.submit(TAB, {"no_logo": "y"})
    assert "/logo" not in visitor.get("/catalog").text


def test_a_backup_holds_the_logo_the_texts_and_the_lists(app, tmp_path):
    logo.change(io.BytesIO(media_files.picture()))
    settings.change(address="1 Quay St")
    reading_lists.add(reading_lists.save(None, "Summer").id, [make.record().id])

    def everything():
        return logo.picture(), settings.current(), reading_lists.summaries(for_staff=False)

    before = everything()
    making.save(path := tmp_path / "library.zip")
    app.empty()
    assert not logo.picture()
    restoring.restore(path)
    assert everything() == before
