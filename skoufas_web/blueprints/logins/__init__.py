"""Signing in, and the logins that admins keep."""
