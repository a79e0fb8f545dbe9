"""Loans and holds, away from the desk."""
