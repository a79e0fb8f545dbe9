"""The staff home page and the reports."""
