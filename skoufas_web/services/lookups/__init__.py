"""Cataloguing from other libraries' records: their sources, a carton of new books, and details for old records."""
