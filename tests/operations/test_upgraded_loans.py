from pathlib import Path

from skoufas_web.models.circulation import Loan
from skoufas_web.services.common import settings
from skoufas_web.services.operations import restoring
from skoufas_web.services.rules import terms
from tests.in_database import rows

RELEASED = Path(__file__).with_name("released") / "0002.zip"


def test_an_upgrade_fixes_the_terms_of_open_loans_and_lets_running_fines_be(elsewhere):
    with elsewhere():
        assert settings.current().count_running_fines
        restoring.restore(RELEASED, replace=True)
    with elsewhere():
        before = settings.current()
        settings.change(fine_per_day_cents=before.fine_per_day_cents + 5, renewals=before.renewals + 1)
        kept = {(*terms.fine_of(one), terms.renewals_of(one)) for one in rows(Loan) if not one.returned_on}
        assert kept == {(before.fine_per_day_cents, before.fine_cap_cents, before.renewals)}
        assert not before.count_running_fines
