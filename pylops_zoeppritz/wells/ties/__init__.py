"""Wavelets, and tying wells to their gathers."""
