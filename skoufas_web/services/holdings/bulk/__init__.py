"""One change to many books: `plan` says what it would do to each, and `changes` makes it and takes it back."""
