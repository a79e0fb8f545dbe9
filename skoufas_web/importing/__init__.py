"""The one pipeline that every format goes through: read, match, preview, apply, undo.

`source` reads a file into lines. A kind (`catalog`, `patrons`, `loans`, `corrections`) matches them with the library,
which gives a `plan`; it also applies that plan and takes it back. `pipeline` puts these in order, and `runs` keeps an
import's state from upload to report.
"""
