"""Loans, holds and debts. `states` has the table of what may happen to a copy; docs/circulation.md explains it."""
