import shutil
import threading
from pathlib import Path

import pytest

from skoufas_web.models.database import db
from skoufas_web.services.kiosk import devices
from tests.access import library


class Filled:
    """A library with something behind every route, and a client for each kind of user."""

    def __init__(self, app, databases, spare_folder):
        self.app, self.spare_folder = app, spare_folder
        self.values = library.fill()
        self._logins = {"visitor": self._log_in(None)} | {
            who: self._log_in(name) for who, name in library.LOGINS.items()
        }
        self._logins["kiosk"], self._kiosk = self._log_in(None), devices.add(library.marked("Hall"))
        db.session.remove()
        self._reset = databases.remember(db.engine)
        _copy_folders(Path(app.instance_path), spare_folder)

    def _log_in(self, name):
        client = self.app.test_client()
        assert not name or client.sign_in(name).status_code == 302
        client.submit("/nowhere")  # which fetches a token
        return client.get_cookie("skoufas").value, client.token

    def client(self, who):
        client = self.app.test_client()
        cookie, client.token = self._logins[who]
        client.set_cookie("skoufas", cookie)
        if who == "kiosk":
            client.set_cookie("kiosk", self._kiosk)
        return client

    def addresses(self, method):
        return list(library.addresses(self.values, method))

    def wait_for_imports(self):
        for thread in threading.enumerate():
            if thread.name.startswith("import "):
                thread.join()

    def restore(self):
        self.wait_for_imports()
        db.session.remove()
        self._reset()
        _copy_folders(self.spare_folder, Path(self.app.instance_path))


def _copy_folders(source, target):
    for folder in filter(Path.is_dir, source.iterdir()):
        shutil.rmtree(target / folder.name, ignore_errors=True)
        shutil.copytree(folder, target / folder.name)


@pytest.fixture(scope="session")
def _filled_once():
    return []


@pytest.fixture
def filled(app, databases, tmp_path_factory, _filled_once):
    if not _filled_once:
        _filled_once.append(Filled(app, databases, tmp_path_factory.mktemp("filled")))
    _filled_once[0].restore()
    yield _filled_once[0]
    _filled_once[0].wait_for_imports()
