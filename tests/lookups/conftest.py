import pytest

from tests.lookups import servers
from tests.lookups.servers import isbn, marc

IMPRINT = ("260", "a", "Αθήνα :", "b", "Εστία,", "c", "1998")
RECORDS = [
    marc(isbn(1), "Ασκητική", "Καζαντζάκης, Νίκος,", IMPRINT, ("300", "a", "128 σ. ;"), ("082", "a", "889.332"),
         ("650", "a", "Ελληνική λογοτεχνία"), ("952", "p", "THEIRS1")),
    marc("9600000026", "Bees in winter"),  # the short form of isbn(2)
    *(marc(isbn(number), title) for number, title in ((3, "Tides"), (4, "Salt"), (5, "Rope"))),
    *(marc(isbn(6), f"Collected works {volume}") for volume in ("one", "two")),
]  # fmt: skip


@pytest.fixture(scope="session")
def zebra_address(tmp_path_factory):
    with servers.zebra(tmp_path_factory.mktemp("zebra"), RECORDS) as address:
        yield address


@pytest.fixture
def zebra(app, zebra_address):
    """The source, turned on."""
    return servers.turn_on("sru", zebra_address)


def _stand_in():
    server = servers.StandIn()
    yield server
    server.close()


stand_in = pytest.fixture(_stand_in, name="stand_in")
elsewhere = pytest.fixture(_stand_in, name="elsewhere")
