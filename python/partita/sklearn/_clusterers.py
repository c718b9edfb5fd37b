"""The solvers as clustering estimators."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, Self

from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClusterMixin

from .._errors import InputError, message_of, with_context
from .._inputs.arrays import is_sparse
from .._inputs.bits import Bits
from .._inputs.callables import objects_in
from .._inputs.columns import column_names
from .._inputs.fingerprints import SparseBits
from .._inputs.graph import Graph
from .._inputs.places import warn_of_x_first
from .._inputs.precomputed import is_precomputed
from .._inputs.space import Metric, is_named, latitude_first, read_features
from .._messages import value_in
from .._progress import Progress
from .._results.partition import Partition
from .._runtime import RandomState
from .._solvers.max_split import max_split
from .._solvers.min_diameter import min_diameter
from ._features import check_features


class _Clusterer(ClusterMixin, BaseEstimator):
    _solver: ClassVar[Callable[..., Partition]]
    _takes_missing_pairs: ClassVar[bool]
    metric: Metric
    # An estimator that was pickled without this parameter gets its default.
    refine = True

    def fit(self, X: Any, y: object = None, weights: ArrayLike | None = None) -> Self:
        """Cluster the rows of ``X``.

        Parameters
        ----------
        X : array-like, sparse matrix or Graph
            Points of shape (n_samples, n_features). With ``metric="precomputed"``: a symmetric
            square matrix of distances or a condensed vector, and for `MaxSplitClustering` also a
            sparse matrix or `partita.Graph` whose missing pairs are infinitely far.
        y : object, optional
            Ignored; it is here for scikit-learn's pipelines.
        weights : array-like, shape (n_samples,), optional
            Each row's weight, which counts against the size bounds; 1 by default.

        Returns
        -------
        self
            The estimator, with ``labels_``, ``sizes_``, ``objective_``, ``bound_`` and
            ``optimal_``.

        Raises
        ------
        InputError
            If an argument, or a parameter of the estimator, is malformed.
        InfeasibleError
            If it is proven that no partition meets the size bounds.
        SearchLimitError
            If the search ends with no partition found and none ruled out.

        See Also
        --------
        fit_predict : Cluster the rows, and return their labels.

        Examples
        --------
        >>> from partita.sklearn import MaxSplitClustering
        >>> model = MaxSplitClustering(max_size=3).fit([[0], [1], [9]], weights=[3, 1, 1])
        >>> model.labels_.tolist(), model.sizes_.tolist()
        ([0, 1, 1], [3, 2])
        """
        features = self._features(X)
        try:
            result = type(self)._solver(features, weights=weights, **self.get_params(deep=False))
        except InputError as error:
            if self._is_positive_only() and (value_in(message_of(error), "number") or 0) < 0:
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
        if callable(self.metric) and (objects := objects_in(X)):
            return objects
        rows = X if is_sparse(X) else read_features(X)
        if isinstance(rows, Bits | SparseBits):
            self.n_features_in_ = rows.n_bits
            return rows
        if is_precomputed(self.metric) and rows.ndim == 1:
            return rows
        features = check_features(self, X, reset=True, accept_sparse=True, rows=rows)
        if features.shape[0] == 1 and self.get_params()["n_clusters"] != 1:
            raise InputError("X has 1 sample, too few for two clusters")
        warn_of_x_first(column_names(X), self.metric)
        return latitude_first(features, X, self.metric)

    def _is_positive_only(self) -> bool:
        return is_named(self.metric, "precomputed", "precomputed_lower", "jaccard", "tanimoto")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = is_named(self.metric, "precomputed")
        tags.input_tags.sparse = self._takes_missing_pairs or not tags.input_tags.pairwise
        tags.input_tags.positive_only = self._is_positive_only()
        return tags


class MaxSplitClustering(_Clusterer):
    """Clusters that lie as far apart as possible.

    This estimator maximises the smallest distance between two rows in different clusters, within
    the size bounds. Its parameters are checked by `fit`.

    Parameters
    ----------
    n_clusters : int or None, default 2
        The exact number of clusters. Pass None to use ``max_clusters``, or no count.
    max_clusters : int, optional
        In place of ``n_clusters``: from 2 to this many clusters. With neither count there are at
        least 2; without ``min_size``, they are the largest single-linkage clusters that fit.
    min_size, max_size : number or sequence, optional
        Inclusive bounds on a cluster's size, which is the total weight of its rows. Whole weights
        compare exactly with any bound; with other weights, a size within one part in 10⁹ of a bound
        counts as on it. With ``n_clusters``, either may hold one bound for each cluster; label
        ``i`` then meets bound ``i``.
    metric : str or callable, default "euclidean"
        The distance between two rows: ``euclidean``, ``sqeuclidean``, ``manhattan``
        (``cityblock``), ``chebyshev``, ``cosine``, ``correlation`` or ``hamming``, as in SciPy;
        ``jaccard`` (``tanimoto``) for rows of 0 and 1; ``haversine`` for latitude and longitude in
        radians, or ``great_circle`` for degrees, which gives kilometres; ``precomputed``, or
        ``precomputed_lower`` for a list in the order d10, d20, d21, ...; or a function of two rows
        or of any two objects, such as strings, which is slow and takes quadratic memory.
    refine : bool, default True
        Whether to choose, among the very many answers with the same split, one whose rows lie far
        from the other clusters, so that the clusters look like regions. It applies with a count or
        with ``min_size``. Sizes stay as even as without it, give or take 1 % of their mean.
    time_limit : float, optional
        Seconds from the start of the call until the search stops, or ``math.inf`` to search until
        proof. None, the default, does not mean unlimited: the search stops after a fixed amount of
        counted work, usually a second or two, so that the answer repeats. The polynomial part of
        the work always runs to its end.
    random_state : int, Generator or None, default 0
        The seed of the heuristics. None takes a fresh seed for each call.
    n_jobs : int, optional
        The number of threads. None uses all usable cores, capped by ``PARTITA_NUM_THREADS`` or else
        ``OMP_NUM_THREADS``. -1 uses all cores, -2 all but one, and so on.
    progress : bool or callable, default False
        True shows a bar. A function is called now and then with ``(phase, best, bound)``, where
        ``best`` and ``bound`` are None until they are known.

    Attributes
    ----------
    labels_ : ndarray of int64, shape (n_samples,)
        Each row's cluster.
    sizes_ : ndarray, shape (n_clusters,)
        Each cluster's total weight.
    objective_ : float
        The smallest distance between clusters.
    bound_ : float
        No partition within the size bounds does better than this.
    optimal_ : bool
        Whether ``objective_`` is proven to be the best.

    See Also
    --------
    partita.max_split : The same as a function.
    MinDiameterClustering : Clusters of least diameter.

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
        refine: bool = True,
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
        self.refine = refine
        self.time_limit = time_limit
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress


class MinDiameterClustering(_Clusterer):
    """Clusters of least diameter.

    This estimator minimises the largest distance between two rows in one cluster, within the size
    bounds. Its parameters are checked by `fit`.

    Parameters
    ----------
    n_clusters : int, default 2
        The exact number of clusters.
    min_size, max_size : number, optional
        Inclusive bounds on a cluster's size, which is the total weight of its rows. Whole weights
        compare exactly with any bound; with other weights, a size within one part in 10⁹ of a bound
        counts as on it.
    metric : str or callable, default "euclidean"
        The distance between two rows: ``euclidean``, ``sqeuclidean``, ``manhattan``
        (``cityblock``), ``chebyshev``, ``cosine``, ``correlation`` or ``hamming``, as in SciPy;
        ``jaccard`` (``tanimoto``) for rows of 0 and 1; ``haversine`` for latitude and longitude in
        radians, or ``great_circle`` for degrees, which gives kilometres; ``precomputed``, or
        ``precomputed_lower`` for a list in the order d10, d20, d21, ...; or a function of two rows
        or of any two objects, such as strings, which is slow and takes quadratic memory.
    method : str, default "auto"
        ``auto`` searches for better clusters and for a proof. The others are heuristics, which
        report the farthest-first bound. ``dp_rp`` takes the best split into intervals of the
        orderings that suit the input. ``complete`` (linkage), ``divisive`` and ``farthest_first``
        take no size bounds.
    refine : bool, default True
        Whether to choose, among the very many answers of one diameter, one with little spread in
        the clusters, so that they look compact. That is the sum of squares, or without coordinates
        a like measure; under size bounds, rows count by weight. Only ``method="auto"`` refines.
    time_limit : float, optional
        Seconds from the start of the call until the search stops, or ``math.inf`` to search until
        proof. None, the default, does not mean unlimited: the search stops after a fixed amount of
        counted work, usually a second or two, so that the answer repeats. The polynomial part of
        the work always runs to its end.
    random_state : int, Generator or None, default 0
        The seed of the heuristics. None takes a fresh seed for each call.
    n_jobs : int, optional
        The number of threads. None uses all usable cores, capped by ``PARTITA_NUM_THREADS`` or else
        ``OMP_NUM_THREADS``. -1 uses all cores, -2 all but one, and so on.
    progress : bool or callable, default False
        True shows a bar. A function is called now and then with ``(phase, best, bound)``, where
        ``best`` and ``bound`` are None until they are known.

    Attributes
    ----------
    labels_ : ndarray of int64, shape (n_samples,)
        Each row's cluster.
    sizes_ : ndarray, shape (n_clusters,)
        Each cluster's total weight.
    objective_ : float
        The diameter of the widest cluster.
    bound_ : float
        No partition within the size bounds does better than this.
    optimal_ : bool
        Whether ``objective_`` is proven to be the best.

    See Also
    --------
    partita.min_diameter : The same as a function.
    MaxSplitClustering : Clusters that lie as far apart as possible.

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
        refine: bool = True,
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
        self.refine = refine
        self.time_limit = time_limit
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress
