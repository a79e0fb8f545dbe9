import pytest

from skoufas_web.messages import Refusal
from skoufas_web.models.database import transaction
from skoufas_web.services.common import barcodes


@pytest.mark.parametrize("typed", ["2074800001", " 2-0748-00001 ", "2 0748 00001", "2–0748–00001"])
def test_hyphens_are_optional(typed):
    assert barcodes.hyphenate(barcodes.normalise(typed)) == "2-0748-00001"


@pytest.mark.parametrize("typed", ["", "207480000", "20748000011", "4074800001", "2٠٧٤٨٠٠٠٠١"])
def test_other_shapes_are_not_ours(typed):
    assert barcodes.normalise(typed) is None


def test_numbers_run_in_order_and_pass_over_those_from_a_file(app):
    assert barcodes.keep("copy", ["3-0749-00002", "0042", "3123400001", "2074800001"]) == {"3-0749-00002": "3074900002"}
    assert barcodes.issue("copy", 2) == ["3074900001", "3074900003"]
    assert barcodes.issue("card") == ["2074800001"]


def test_a_file_cannot_bring_back_a_barcode_that_we_issued(app):
    both = [*barcodes.issue("card"), *barcodes.keep("card", ["2074800500"])]
    barcodes.give_back(both)
    assert list(barcodes.keep("card", both)) == ["2074800500"]


def test_after_99999_comes_a_refusal_until_an_admin_adds_a_code(admin):
    barcodes.issue("card")
    with transaction():
        barcodes.series("card")[0].last_number = 99_998
    with pytest.raises(Refusal, match="used up"):
        barcodes.issue("card", 2)
    admin.submit("/settings/barcodes", {"kind": "card", "code": "0750"})
    assert barcodes.issue("card", 2) == ["2074899999", "2075000001"]


def test_a_new_library_chooses_its_own_code(app):
    barcodes.add_code("copy", "1234")
    assert barcodes.issue("copy") == ["3123400001"]
