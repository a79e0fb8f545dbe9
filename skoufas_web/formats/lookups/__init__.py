"""The replies of the services that books are looked up in, as plain records."""
