from datetime import UTC, datetime

import pytest
import time_machine

from skoufas_web.services.common import settings
from tests.circulation.desk import Desk


@pytest.fixture
def time(app):
    """Monday 1 February 2027, at ten. A sign-in lasts for a month of the days that a test lets pass."""
    with time_machine.travel(datetime(2027, 2, 1, 10, tzinfo=UTC)) as traveller:
        settings.change(idle_minutes=10**7)
        yield traveller


@pytest.fixture
def desk(time, staff):
    return Desk(staff, time)
