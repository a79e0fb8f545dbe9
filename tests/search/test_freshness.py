import dataclasses
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from skoufas_web import create_app
from skoufas_web.formats.records import BookData, HeadingData
from skoufas_web.models.database import db, is_sqlite, transaction
from skoufas_web.search import index, live, saved
from skoufas_web.search.query import Query, search
from skoufas_web.services import catalog
from tests import make
from tests.searching import titles
from tests.support import counting_queries


def edit(record, **changes):
    catalog.update({record.id: dataclasses.replace(catalog.load([record.id])[record.id], **changes)})


def test_a_record_is_found_as_soon_as_it_is_added_edited_or_deleted(app):
    assert titles("harbour") == []
    record = make.record("Harbour lights", headings=[HeadingData("topic", "Sea")])
    assert titles("harbour") == ["Harbour lights"]
    edit(record, title="Mountain lights", headings=[])
    assert titles("harbour") == titles(named=[("topic", "Sea")]) == []
    assert titles("mountian") == titles("lights") == titles(sort="title") == ["Mountain lights"]
    catalog.delete([record.id])
    assert titles("lights") == titles() == []


def test_another_servers_writes_are_noticed(app):
    record = make.record("First")
    assert titles("first") == ["First"]
    db.session.commit()
    url = "" if is_sqlite() else db.engine.url.set(drivername="postgresql").render_as_string(False)
    other = create_app(Path(app.instance_path), url, web=False)
    with other.app_context():
        edit(record, title="Second")
        db.session.remove()
        db.engine.dispose()
    assert (titles("first"), titles("second")) == ([], ["Second"])


def test_a_database_that_was_put_back_and_changed_as_often_is_noticed(app):
    make.record("Before")
    assert titles("before") == ["Before"]
    app.empty()
    make.record("After")
    assert (titles("before"), titles("after")) == ([], ["After"])


def test_an_index_that_is_cleared_and_filled_again_is_noticed(app):
    record = make.record("Kept")
    assert titles("kept") == ["Kept"]
    with transaction():
        index.clear()
    assert titles("kept") == []
    catalog.refresh([record.id])
    assert titles("kept") == ["Kept"]


def test_a_change_that_is_rolled_back_is_forgotten(app):
    make.record("Stays")
    with pytest.raises(ZeroDivisionError), transaction():
        make.record("Never")
        assert search(Query("never")).total == 1
        raise ZeroDivisionError
    assert (search(Query("never")).total, titles()) == (0, ["Stays"])


def test_many_changes_do_not_make_the_memory_grow_for_ever(app):
    record = make.record("Only")
    for _ in range(2):
        ids = range(1000, 1001 + live.SPARE_SLOTS + 10)
        with transaction():
            index.put(dict.fromkeys(ids, BookData(title="Passing")))
        assert search(Query("passing")).total == len(ids)
        with transaction():
            index.remove(ids)
        assert search(Query()).ids == [record.id]
    with live.catalog() as held:
        assert len(held.memory) < 2 * live.SPARE_SLOTS


def test_readers_and_a_writer_at_once_each_see_a_whole_index(app):
    def add_and_find(number):
        with app.app_context():
            record = make.record(f"Volume {number + 1000}")
            return search(Query(f"volume {number + 1000}")).ids == [record.id]

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(add_and_find, range(16)))


@pytest.fixture
def restart(app, monkeypatch):
    """Even a small index is saved. `restart()` forgets the one in memory."""
    monkeypatch.setattr(live, "UNSAVED_SLOTS", 2)
    make.record("Ο φάρος", "Marlow, Ann", year=1990, call_number="889", headings=[HeadingData("topic", "Sea")])
    make.record("Harbour lights")
    live.warm()
    return lambda: app.extensions.pop("search")


def test_a_start_takes_the_saved_index_as_it_was_and_reads_only_what_has_changed(restart):
    def held():
        with live.catalog() as (memory, *_):
            kept = {name: value for name, value in vars(memory).items() if name not in memory.WORKED_OUT}
            return kept | {"vocabulary": vars(memory.vocabulary)}

    before = held()
    restart()
    assert held() == before
    make.record("Harbour walls")
    restart()
    with counting_queries() as statements:
        assert titles("harbour") == ["Harbour lights", "Harbour walls"]
    assert ["change >" in one for one in statements if "FROM search_documents" in one] == [True]
    assert titles("faros") == ["Ο φάρος"]


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"ghts", b"nens")]
)
def test_a_damaged_saved_index_is_passed_over(app, restart, damage):
    path = Path(app.instance_path, saved.NAME)
    path.write_bytes(damage(path.read_bytes()))
    restart()
    assert titles("lights") == ["Harbour lights"]


def test_the_saved_index_of_another_database_is_passed_over(app, restart):
    app.empty()
    for title in ("After", "Later"):
        make.record(title)
    restart()
    assert (titles("harbour"), titles("after")) == ([], ["After"])
