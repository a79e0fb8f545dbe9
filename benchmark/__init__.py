"""Measures Skoufas from outside, through its command and its server. docs/performance.md gives the method."""
