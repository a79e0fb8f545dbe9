"""The circulation desk: what a scan does, and all that staff are shown there."""
