"""Estimators and splitters for scikit-learn. They need the ``sklearn`` extra."""

from .._errors import requires_extra

with requires_extra("sklearn", "partita.sklearn"):
    from ._clusterers import MaxSplitClustering, MinDiameterClustering
    from ._discretizer import RangeDiscretizer
    from ._splitters import MaxSplitKFold, train_test_split

__all__ = [
    "MaxSplitClustering",
    "MaxSplitKFold",
    "MinDiameterClustering",
    "RangeDiscretizer",
    "train_test_split",
]

# Pickles then name the public path, so the private modules are free to move.
for _public in (MaxSplitClustering, MaxSplitKFold, MinDiameterClustering, RangeDiscretizer):
    _public.__module__ = __name__
