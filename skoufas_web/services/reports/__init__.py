"""Reports. `listing` says what a report is and reads one; `definitions` is the table of them all."""
