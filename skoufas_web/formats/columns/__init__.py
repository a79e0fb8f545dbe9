"""What the columns of a table mean: where its header is, what a column can hold, and which holds what."""
