"""Comparing an inversion with the logs at a well."""
