"""Inversion: the objective, its solvers and its result."""
