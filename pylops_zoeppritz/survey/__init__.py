"""Whole surveys: files in, files out, in chunks."""
