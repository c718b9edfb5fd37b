"""Naive implementations to test against. They share no code with the library."""
