"""The library's rules. One transaction per action; what cannot be done raises Refusal."""
