"""One pass over all pairs, shared among the workers of an executor.

- ``layout`` deals the rows to blocks, so that every two rows share one.
- ``tasks`` cuts out a block's rows, and holds what a worker does with them.
- ``pool`` keeps a bounded number of tasks under way.
- ``pair_lists`` merges the pairs that the blocks give.
- ``passes`` holds what the solvers call.

Solvers import this only when they get an executor, so that other programs start sooner.
"""
