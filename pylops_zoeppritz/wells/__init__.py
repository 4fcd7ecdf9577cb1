"""From logs and seismic data to wavelets, a tie and a background."""
