"""The frozen values that solvers return."""
