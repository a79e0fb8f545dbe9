"""The files that Skoufas itself defines: JSON Lines, the sheet of patrons, and corrections."""
