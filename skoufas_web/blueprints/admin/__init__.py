"""The pages that only admins use: set-up, logins, settings and the audit log."""
