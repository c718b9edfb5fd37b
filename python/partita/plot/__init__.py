"""Pictures of results. They need the ``plot`` extra."""

from .._errors import requires_extra

with requires_extra("plot", "partita.plot"):
    from ._clusters import clusters
    from ._leakage import leakage
    from ._ranges import ranges
    from ._segmentation import segmentation

__all__ = ["clusters", "leakage", "ranges", "segmentation"]

# Pickles and tracebacks then name the public path, so the private modules are free to move.
for _public in (clusters, leakage, ranges, segmentation):
    _public.__module__ = __name__
