"""Loans at a chosen distance from today, and days that pass."""

from datetime import timedelta

import time_machine

from skoufas_web.services.circulation import loans
from skoufas_web.services.common import clock
from tests import make


def lent(title, due_in, patron=None):
    today = clock.today()
    return loans.adopt(make.copy(title), patron or make.patron(), today - timedelta(30), today + timedelta(due_in))


def days_later(days):
    return time_machine.travel(clock.now() + timedelta(days))
