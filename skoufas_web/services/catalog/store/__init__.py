"""The one way between BookData and the tables. Every call takes many records, and keeps the search index true."""
