"""Keeping the library safe."""
