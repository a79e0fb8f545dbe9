"""The staff's pages about patrons."""
