"""The PyLops face: coefficients, nonlinear operators and their composition."""
