from skoufas_web import create_app
from skoufas_web.formats.records import Name
from skoufas_web.models.database import db
from skoufas_web.services.logins import users
from skoufas_web.services.lookups import asking
from tests.in_database import all_books
from tests.lookups.servers import turn_on
from tests.lookups.test_carton import press, scan
from tests.sharing.conftest import PRIVATE
from tests.support import PASSWORD, Client


def test_one_skoufas_catalogues_from_another(address, books, tmp_path):
    second = create_app(tmp_path, "")
    second.config.update(TESTING=True, BCRYPT_ROUNDS=4)
    second.test_client_class = Client
    with second.app_context():
        source, clerk = turn_on("sru", f"{address}/sru"), second.test_client()
        clerk.sign_in(users.add("clerk", "staff", PASSWORD).username)
        assert "θησαυρών" in scan(clerk, "9789600316483")
        press(clerk, do="add")
        (book,) = all_books()
        assert (book.title, book.subtitle, book.year) == (books[0].title, "Μια περιπέτεια", 1996)
        assert (book.names("author"), book.named("publisher")) == ([Name("Στίβενσον", "Ρόμπερτ")], ["Gull Press"])
        assert (len(book.copies), PRIVATE in repr(book)) == (1, False)
        assert [one.book.year for one in asking.by_title(source, "sea glass", "Quill")] == [2010]
        db.session.remove()
        db.engine.dispose()
