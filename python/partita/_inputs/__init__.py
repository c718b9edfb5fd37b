"""Checks of arguments, one file for each kind, and the input types `Graph` and `Hypergraph`."""
