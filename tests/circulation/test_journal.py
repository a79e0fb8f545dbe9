"""Rows that are written without a flush behave as any others do."""

import pytest

from skoufas_web.models.circulation import Loan
from skoufas_web.models.database import transaction
from skoufas_web.services.circulation import loans
from tests import make
from tests.in_database import rows


@pytest.mark.filterwarnings("error")
def test_a_loan_that_was_rolled_back_leaves_nothing_in_the_next_ones_way(app):
    copy, anna, ben = make.copy(), make.patron(), make.patron(first_name="Ben")
    with pytest.raises(InterruptedError), transaction():
        undone = loans.lend(copy, anna)
        raise InterruptedError
    assert (rows(Loan), copy.status) == ([], "IN")
    loan = loans.lend(copy, ben)
    assert loan is not undone
    assert (rows(Loan), loan.patron, copy.status) == ([loan], ben, "OUT")
