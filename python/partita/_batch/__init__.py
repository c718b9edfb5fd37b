"""Many problems at once: in chunks, on an executor, or as the groups of a table."""

from .solve_many import solve_many

__all__ = ["solve_many"]
