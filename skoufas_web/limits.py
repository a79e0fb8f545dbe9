"""The largest input that Skoufas takes. docs/operations.md lists these for admins."""

from datetime import date

MEGABYTE = 1024 * 1024

UPLOAD_BYTES = 500 * MEGABYTE
UNPACKED_BYTES = 2000 * MEGABYTE
ROWS = 600_000
COLUMNS = 500
CELL_CHARACTERS = 100_000
QUERY_CHARACTERS = 500
QUERY_WORDS = 40
INTEGER = 2**31 - 1  # what a database column holds
CENTS = 99_999  # the largest debt
FIRST_DAY, LAST_DAY = date(1800, 1, 1), date(2999, 12, 31)
AGE_YEARS = 130
