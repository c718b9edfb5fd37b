"""The solvers as clustering estimators."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, Self

from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils.validation import validate_data

from .._arrays import is_sparse
from .._diameter import min_diameter
from .._errors import InputError
from .._graph import Graph
from .._partition import Partition
from .._runtime import Progress, RandomState
from .._space import Metric
from .._split import max_split


class _Clusterer(ClusterMixin, BaseEstimator):
    _solver: ClassVar[Callable[..., Partition]]
    metric: Metric

    def fit(self, X: Any, y: object = None, weights: ArrayLike | None = None) -> Self:
        """Cluster the rows of ``X``, whose ``weights`` count against the size bounds.

        ``y`` is ignored. Sets ``labels_``, ``sizes_``, ``objective_``, ``bound_`` and ``optimal_``.
        """
        is_condensed = self.metric == "precomputed" and getattr(X, "ndim", 2) == 1
        if not (is_condensed or isinstance(X, Graph)):
            # The solver gets X as it came: a conversion could drop the stored zeros of a graph.
            checked = validate_data(self, X, accept_sparse=True, ensure_all_finite=not is_sparse(X))
            X = X if is_sparse(X) or hasattr(X, "mask") else checked
            if checked.shape[0] == 1 and self.get_params()["n_clusters"] != 1:
                raise InputError("X has 1 sample, too few for two clusters")
        result = type(self)._solver(X, weights=weights, **self.get_params(deep=False))
        self.labels_, self.sizes_ = result.labels.copy(), result.sizes.copy()
        self.objective_, self.bound_, self.optimal_ = result.objective, result.bound, result.optimal
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.pairwise = self.metric == "precomputed"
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
        self.n_clusters, self.max_clusters = n_clusters, max_clusters
        self.min_size, self.max_size, self.metric = min_size, max_size, metric
        self.time_limit, self.random_state = time_limit, random_state
        self.n_jobs, self.progress = n_jobs, progress


class MinDiameterClustering(_Clusterer):
    """Clusters of least diameter. The parameters are those of `partita.min_diameter`.

    Examples
    --------
    >>> from partita.sklearn import MinDiameterClustering
    >>> MinDiameterClustering().fit_predict([[0], [1], [3], [9]]).tolist()
    [0, 0, 0, 1]
    """

    _solver = min_diameter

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
        self.n_clusters, self.min_size, self.max_size = n_clusters, min_size, max_size
        self.metric, self.method = metric, method
        self.time_limit, self.random_state = time_limit, random_state
        self.n_jobs, self.progress = n_jobs, progress
