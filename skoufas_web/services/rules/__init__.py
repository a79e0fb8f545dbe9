"""Patron groups, loan types, and the table that says what a group may do with a type."""
