"""Tables from other programs and from people, read through a mapping of their columns."""
