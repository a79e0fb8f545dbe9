"""The HTTP server behind `skoufas serve`."""
