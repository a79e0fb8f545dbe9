"""The messages of SRU and OAI-PMH, and the records inside them."""
