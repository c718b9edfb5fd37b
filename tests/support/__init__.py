"""Strategies, assertions and inputs that several test files share."""
