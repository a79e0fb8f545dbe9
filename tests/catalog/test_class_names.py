from tests import make


def test_a_library_names_its_own_classes_and_can_take_the_names_back(staff, visitor):
    record = make.record("The year 1821", call_number="938.6")
    make.record("Birds", call_number="598")
    for digits, name in (("93", "Greece, 100% <ours>"), ("938", " Greek  history")):
        staff.submit(f"/browse/classes/{digits}/name", {"name": name})
    for path in (f"/catalog/{record.id}", "/browse/classes/93", "/catalog?class=93&sort=title"):
        page = visitor.get(path).text
        assert "Greece, 100% &lt;ours&gt;" in page and "Antiquity" not in page and "Name this class" not in page
    assert "938 Greek history" in visitor.get("/browse/classes/938").text
    too_long = staff.submit("/browse/classes/93/name", {"name": "x" * 101}, follow_redirects=True)
    assert "up to 100 characters" in too_long.text
    staff.submit("/browse/classes/93/name", {"name": ""})
    assert "Antiquity" in visitor.get(f"/catalog/{record.id}").text
