"""Text files: lines, cells and tables, and the horizons and wavelets that they hold."""
