"""The solvers as clustering estimators."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, ClassVar, Self

from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin

from .._errors import InputError, with_context
from .._inputs.arrays import as_array, is_sparse
from .._inputs.graph import Graph
from .._inputs.space import Metric, is_named, latitude_first
from .._progress import Progress
from .._results.partition import Partition
from .._runtime import RandomState
from .._solvers.max_split import max_split
from .._solvers.min_diameter import min_diameter
from ._features import check_features

#: The solvers' refusal of a negative distance or coordinate.
_NEGATIVE = re.compile(r"\bX (gives|holds) -")


class _Clusterer(ClusterMixin, BaseEstimator):
    _solver: ClassVar[Callable[..., Partition]]
    _takes_missing_pairs: ClassVar[bool]
    metric: Metric

    def fit(self, X: Any, y: object = None, weights: ArrayLike | None = None) -> Self:
        """Cluster the rows of ``X``, whose ``weights`` count against the size bounds.

        ``y`` is ignored. Sets ``labels_``, ``sizes_``, ``objective_``, ``bound_`` and ``optimal_``.
        """
        features = self._features(X)
        try:
            result = type(self)._solver(features, weights=weights, **self.get_params(deep=False))
        except InputError as error:
            if self._is_positive_only() and _NEGATIVE.search(str(error)):
                # scikit-learn's conventions ask for these words.
                with_context(error, "Negative values in data")
            raise
        self.labels_ = result.labels.copy()
        self.sizes_ = result.sizes.copy()
        self.objective_ = result.objective
        self.bound_ = result.bound
        self.optimal_ = result.optimal
        return self

    def _features(self, X: Any) -> Any:
        if isinstance(X, Graph):
            return X
        if is_named(self.metric, "precomputed") and not is_sparse(X):
            array = as_array(X, "X")
            if array.ndim == 1:
                return array
        features = check_features(self, X, reset=True, accept_sparse=True)
        if features.shape[0] == 1 and self.get_params()["n_clusters"] != 1:
            raise InputError("X has 1 sample, too few for two clusters")
        return latitude_first(features, X, self.metric)

    def _is_positive_only(self) -> bool:
        return is_named(self.metric, "precomputed", "jaccard", "tanimoto")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = is_named(self.metric, "precomputed")
        tags.input_tags.sparse = self._takes_missing_pairs or not tags.input_tags.pairwise
        tags.input_tags.positive_only = self._is_positive_only()
        return tags


class MaxSplitClustering(_Clusterer):
    """Clusters as far apart as possible. The parameters are those of `partita.max_split`.

    To use ``max_clusters``, pass ``n_clusters=None``.

    Examples
    --------
    >>> from partita.sklearn import MaxSplitClustering
    >>> model = MaxSplitClustering(max_size=2).fit([[0], [1], [3], [9]])
    >>> model.labels_.tolist(), model.objective_, model.optimal_
    ([0, 0, 1, 1], 2.0, True)
    """

    _solver = max_split
    _takes_missing_pairs = True

    def __init__(
        self,
        n_clusters: int | None = 2,
        *,
        max_clusters: int | None = None,
        min_size: ArrayLike | None = None,
        max_size: ArrayLike | None = None,
        metric: Metric = "euclidean",
        time_limit: float | None = None,
        random_state: RandomState = 0,
        n_jobs: int | None = None,
        progress: Progress = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.max_clusters = max_clusters
        self.min_size = min_size
        self.max_size = max_size
        self.metric = metric
        self.time_limit = time_limit
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress


class MinDiameterClustering(_Clusterer):
    """Clusters of least diameter. The parameters are those of `partita.min_diameter`.

    Examples
    --------
    >>> from partita.sklearn import MinDiameterClustering
    >>> MinDiameterClustering().fit_predict([[0], [1], [3], [9]]).tolist()
    [0, 0, 0, 1]
    """

    _solver = min_diameter
    _takes_missing_pairs = False

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        min_size: float | None = None,
        max_size: float | None = None,
        metric: Metric = "euclidean",
        method: str = "auto",
        time_limit: float | None = None,
        random_state: RandomState = 0,
        n_jobs: int | None = None,
        progress: Progress = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.min_size = min_size
        self.max_size = max_size
        self.metric = metric
        self.method = method
        self.time_limit = time_limit
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress
