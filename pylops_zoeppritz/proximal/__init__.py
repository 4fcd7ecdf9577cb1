"""The pyproximal face: the data misfit and total variation."""
