"""Who may use Skoufas: logins, their passwords, signing in, and codes that work once."""
