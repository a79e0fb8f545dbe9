"""What other programs may read and do: through the API, SRU and OAI-PMH."""
