"""The noise in the data: its description, its estimate, and the filters that whiten it."""
