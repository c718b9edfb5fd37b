"""Bins of least range as a transformer."""

from __future__ import annotations

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.preprocessing import OneHotEncoder
from sklearn.utils.validation import check_array, check_is_fitted

from .._batch.solve_many import solve_many
from .._errors import InputError
from .._inputs.arrays import as_array, count, ensure_exact_floats, is_sequence, is_sparse
from .._inputs.values import check_values, in_one_unit, value_array
from .._solvers.min_range import min_range
from ._features import as_input_error, check_features

_KINDS = {"M": "dates", "m": "durations"}


class RangeDiscretizer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Bins of least range for each feature, in the manner of ``KBinsDiscretizer``.

    The features are all numbers or all times. The parameters are checked by `fit`.

    Parameters
    ----------
    n_bins : int or array-like of shape (n_features,), default 5
        The number of bins, for all features or for each. A feature with fewer distinct values gets
        one bin for each.
    objective : {"max", "sum", "normalized"}, default "max"
        What to minimise: the largest range of a bin, the sum of the ranges, or the sum of each
        range over its bin's count.
    encode : {"ordinal", "onehot", "onehot-dense"}, default "ordinal"
        What `transform` returns: each bin's number, or one column for each bin, as a sparse matrix
        or as a dense array.

    Attributes
    ----------
    bin_edges_ : ndarray of ndarrays, shape (n_features,)
        The least value, the middle of each gap between bins, and the greatest value. New values
        beyond the ends go to the outer bins. If all features are times, so are the edges.
    n_bins_ : ndarray, shape (n_features,)
        The number of bins that each feature got.
    objective_, bound_, optimal_ : ndarray, shape (n_features,)
        For each feature: the objective's value, its proven bound, and whether they are equal.
    labels_ : ndarray, shape (n_samples, n_features)
        The clusters of the training data. ``normalized`` may part equal values, which a bin cannot.

    See Also
    --------
    partita.min_range : The clusters of one feature.
    sklearn.preprocessing.KBinsDiscretizer : Bins of equal width, of equal count, or by k-means.

    Examples
    --------
    >>> from partita.sklearn import RangeDiscretizer
    >>> model = RangeDiscretizer(2).fit([[1], [2], [8], [9]])
    >>> model.bin_edges_[0].tolist(), model.transform([[4], [6]]).ravel().tolist()
    ([1.0, 5.0, 9.0], [0.0, 1.0])
    """

    def __init__(
        self,
        n_bins: Any = 5,
        *,
        objective: Literal["max", "sum", "normalized"] = "max",
        encode: Literal["ordinal", "onehot", "onehot-dense"] = "ordinal",
    ) -> None:
        self.n_bins = n_bins
        self.objective = objective
        self.encode = encode

    def fit(self, X: Any, y: object = None) -> Self:
        """Find the bins of each feature.

        Parameters
        ----------
        X : array-like, shape (n_samples, n_features)
            Finite numbers, or times.
        y : object, optional
            Ignored; it is here for scikit-learn's pipelines.

        Returns
        -------
        self
            The transformer, with ``bin_edges_`` and its other fitted attributes.

        Raises
        ------
        InputError
            If ``X``, or a parameter of the transformer, is malformed.

        See Also
        --------
        transform : Put values into the bins.

        Examples
        --------
        >>> from partita.sklearn import RangeDiscretizer
        >>> model = RangeDiscretizer(2).fit([[1], [2], [8], [9]])
        >>> model.bin_edges_[0].tolist()
        [1.0, 5.0, 9.0]
        """
        if self.encode not in ("ordinal", "onehot", "onehot-dense"):
            raise InputError(
                f"encode={self.encode!r} is unknown; use ordinal, onehot or onehot-dense"
            )
        columns = list(self._numbers(X, reset=True).T)
        is_listed = is_sequence(self.n_bins) or np.ndim(self.n_bins)
        asked = list(self.n_bins) if is_listed else [self.n_bins] * len(columns)
        if len(asked) != len(columns):
            raise InputError(f"n_bins has {len(asked)} entries, but X has {len(columns)} features")
        problems = [
            {"values": column, "n_clusters": min(count(bins, "n_bins", 1), len(np.unique(column)))}
            for column, bins in zip(columns, asked, strict=True)
        ]
        results: list[Any] = solve_many(min_range, problems, objective=self.objective)
        self.bin_edges_ = np.empty(len(results), object)
        for index, result in enumerate(results):
            self.bin_edges_[index] = _edges(result.low, result.high)
        self.n_bins_ = np.array([len(edges) - 1 for edges in self.bin_edges_])
        self.labels_ = np.column_stack([result.labels for result in results])
        self.objective_ = np.array([result.objective for result in results])
        self.bound_ = np.array([result.bound for result in results])
        self.optimal_ = np.array([result.optimal for result in results])
        return self

    def transform(self, X: Any) -> Any:
        """Put each value into its bin.

        Parameters
        ----------
        X : array-like, shape (n_samples, n_features)
            Values of the features that were fitted. One on an edge goes to the bin above, and one
            beyond the ends goes to the outer bin.

        Returns
        -------
        ndarray or sparse matrix
            Each value's bin number, as a float; or under a one-hot ``encode``, one column for each
            bin.

        Raises
        ------
        InputError
            If ``X`` is malformed, or its features are not those that were fitted.
        sklearn.exceptions.NotFittedError
            If `fit` has not been called.

        See Also
        --------
        inverse_transform : Turn bins back into values.

        Examples
        --------
        >>> from partita.sklearn import RangeDiscretizer
        >>> model = RangeDiscretizer(2).fit([[1], [2], [8], [9]])
        >>> model.transform([[0], [5]]).tolist()
        [[0.0], [1.0]]
        """
        check_is_fitted(self)
        numbers = self._numbers(X, reset=False)
        bins = np.empty(numbers.shape, np.float32 if numbers.dtype == np.float32 else np.float64)
        for index, edges in enumerate(self.bin_edges_):
            bins[:, index] = _bins(edges, numbers[:, index])
        return bins if self.encode == "ordinal" else self._encoder(bins.dtype).transform(bins)

    def inverse_transform(self, X: Any) -> NDArray[Any]:
        """Turn each bin into the value at its middle.

        Parameters
        ----------
        X : array-like or sparse matrix
            Bins, in the encoding that `transform` returns.

        Returns
        -------
        ndarray, shape (n_samples, n_features)
            The middle between the two edges of each bin.

        Raises
        ------
        InputError
            If ``X`` does not hold a bin for each feature.
        sklearn.exceptions.NotFittedError
            If `fit` has not been called.

        See Also
        --------
        transform : Put values into the bins.

        Examples
        --------
        >>> from partita.sklearn import RangeDiscretizer
        >>> model = RangeDiscretizer(2).fit([[1], [2], [8], [9]])
        >>> model.inverse_transform([[0], [1]]).tolist()
        [[3.0], [7.0]]
        """
        check_is_fitted(self)
        X = X if is_sparse(X) else as_array(X, "X")
        with as_input_error("X"):
            bins = check_array(
                X if self.encode == "ordinal" else self._encoder().inverse_transform(X)
            )
        if (
            bins.shape[1] != len(self.n_bins_)
            or ((bins < 0) | (bins >= self.n_bins_) | (bins % 1 != 0)).any()
        ):
            raise InputError(f"X must hold a bin for each feature, of {self.n_bins_.tolist()} bins")
        middles = [_middles(edges[:-1], edges[1:]) for edges in self.bin_edges_]
        return np.column_stack(
            [centres[at] for centres, at in zip(middles, bins.astype(int).T, strict=True)]
        )

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        """Name the columns that `transform` returns.

        Parameters
        ----------
        input_features : array-like of str, optional
            The names of the features; by default, those seen by `fit`, or else ``x0``, ``x1`` and
            so on.

        Returns
        -------
        ndarray of str
            The names of the features, or under a one-hot encoding those of their bins.

        Raises
        ------
        ValueError
            If ``input_features`` does not match the features that were fitted.
        sklearn.exceptions.NotFittedError
            If `fit` has not been called.

        See Also
        --------
        transform : Put values into the bins.

        Examples
        --------
        >>> from partita.sklearn import RangeDiscretizer
        >>> model = RangeDiscretizer(2, encode="onehot").fit([[1], [2], [8], [9]])
        >>> model.get_feature_names_out(["age"]).tolist()
        ['age_0', 'age_1']
        """
        names = super().get_feature_names_out(input_features)
        return names if self.encode == "ordinal" else self._encoder().get_feature_names_out(names)

    def _numbers(self, X: Any, reset: bool) -> NDArray[Any]:
        numbers = value_array(check_features(self, X, reset=reset, accept_sparse=False), "X")
        ensure_exact_floats(numbers, "X")
        return numbers

    def _encoder(self, dtype: Any = np.float64) -> Any:
        categories = [np.arange(bins) for bins in self.n_bins_]
        encoder = OneHotEncoder(
            categories=categories, sparse_output=self.encode == "onehot", dtype=dtype
        )
        return encoder.set_output(transform="default").fit(np.zeros((1, len(categories)), int))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _middles(low: NDArray[Any], high: NDArray[Any]) -> NDArray[Any]:
    if low.dtype.kind == "f":
        return np.asarray(low / 2 + high / 2)
    # Times stay whole, and round upwards. Halving first keeps their sum from overflowing.
    first = low.view(np.int64)
    second = high.view(np.int64)
    return np.asarray((first >> 1) + (second >> 1) + ((first | second) & 1)).view(low.dtype)


def _bins(edges: NDArray[Any], values: NDArray[Any]) -> NDArray[np.intp]:
    fitted, given = (_KINDS.get(array.dtype.kind, "numbers") for array in (edges, values))
    if fitted != given:
        raise InputError(f"X holds {given}, but the bins were fitted on {fitted}")
    if fitted != "numbers":
        # This refuses NaT, which would fall into the last bin.
        check_values(values, "X")
        edges, values = in_one_unit([edges, values], "X and of the bins")
    return np.searchsorted(edges[1:-1], values, side="right")


def _edges(low: NDArray[Any], high: NDArray[Any]) -> NDArray[Any]:
    dtype = low.dtype.newbyteorder("=") if low.dtype.kind in "mM" else np.dtype(float)
    low = low.astype(dtype)
    high = high.astype(dtype)
    middles = _middles(high[:-1], low[1:])
    # A value on an edge goes to the bin above, so an edge must clear the bin below.
    inner = np.unique(np.where(middles > high[:-1], np.minimum(middles, low[1:]), low[1:]))
    return np.concatenate([low[:1], inner[inner > low[0]], high[-1:]])
