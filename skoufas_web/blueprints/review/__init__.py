"""The review queue: what imports found, likely duplicates, and the decisions made about them."""
