"""What `pip install` gives must work away from the checkout. Its dependencies are borrowed from the tests' own."""

import json
import os
import re
import subprocess
import sys
import sysconfig
import urllib.request
import venv
from pathlib import Path

import pytest

from tests.support import Installation, skip_outside_ci

ROOT = Path(__file__).parents[1]


def pip(*words):
    subprocess.run([sys.executable, "-m", "pip", *map(str, words), "--quiet", "--no-deps"], check=True)


def built_wheel(folder):
    pip("wheel", ROOT, "--wheel-dir", folder)
    return next(folder.glob("skoufas-*.whl"))


def repository(_folder):
    if not (ROOT / ".git").exists():
        skip_outside_ci("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


def fetch(url, language="en"):
    with urllib.request.urlopen(urllib.request.Request(url, headers={"Accept-Language": language})) as response:
        return response.read().decode()


@pytest.mark.parametrize("source", [built_wheel, repository])
def test_an_installed_skoufas_imports_and_serves_in_both_languages(source, tmp_path, databases, monkeypatch):
    home = tmp_path / "venv"
    venv.create(home)
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    pip("--python", Path(paths["scripts"], "python"), "install", source(tmp_path))
    # A folder named in a .pth file is searched, but the editable install in it is not followed.
    Path(paths["purelib"], "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    where = [os.fspath(Path(paths["scripts"], "python")), "-c", "import skoufas_web; print(skoufas_web.__file__)"]
    assert Path(subprocess.check_output(where, text=True).strip()).is_relative_to(home)

    library = Installation(tmp_path, databases.create(), [Path(paths["scripts"], "skoufas")])
    Path("books.csv").write_text("ID,Title\nB1,Το παλιό γεφύρι\n", "utf-8")
    assert json.loads(library.run("import", "books.csv", "--json").stdout)["created"] == 1
    with library.serving() as server:
        page = fetch(f"{server.url}/catalog?q=gefyri", "el")
        assert "Το παλιό γεφύρι" in page and "Κατάλογος" in page
        assets = re.findall(r'"(/static/[^"]+)"', page)
        assert len(assets) > 3 and all(fetch(server.url + asset) for asset in assets)
    with library.serving("--demo") as server:
        assert "Moby-Dick" in fetch(f"{server.url}/catalog?q=moby")
