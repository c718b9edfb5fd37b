"""Pictures of results. They need the ``plot`` extra."""

from .._errors import requires_extra

with requires_extra("plot", "partita.plot"):
    from ._clusters import clusters
    from ._leakage import leakage
    from ._ranges import ranges
    from ._segmentation import segmentation

__all__ = ["clusters", "leakage", "ranges", "segmentation"]
