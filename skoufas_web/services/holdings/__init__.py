"""Copies as things on the shelves: their details, statuses and places, their labels, and the stocktake."""
