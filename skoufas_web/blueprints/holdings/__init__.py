"""Copies, shelves, labels and the stocktake."""
