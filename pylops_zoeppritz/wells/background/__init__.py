"""The smooth model between the wells."""
