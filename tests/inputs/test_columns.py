"""Every container is read as it was meant, or refused, by every argument that takes an array."""

import collections
import datetime as dt
from decimal import Decimal
from fractions import Fraction

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import partita
from partita import Graph, Hypergraph, InputError, max_split, min_range
from partita.frames import assign
from partita.sklearn import MaxSplitClustering, MaxSplitKFold, RangeDiscretizer, train_test_split


def chunked(values, encode=lambda array: array):
    return pa.chunked_array(
        [encode(pa.array(part, pa.int64())) for part in (values[:1], values[1:])]
    )


COLUMNS = {
    "nullable": lambda values: pd.Series(values, dtype="Int64"),
    "nullable array": lambda values: pd.array(values, "Int64"),
    "nullable index": lambda values: pd.Index(values, dtype="Int64"),
    "categorical": lambda values: pd.Series(pd.array(values, "Int64"), dtype="category"),
    "sparse": lambda values: pd.arrays.SparseArray(
        np.array(values, object), dtype=pd.SparseDtype(object if None in values else int, np.nan)
    ),
    "arrow-backed": lambda values: pd.Series(values, dtype="int64[pyarrow]"),
    "arrow-backed dictionary": lambda values: pd.Series(
        pd.arrays.ArrowExtensionArray(chunked(values, pc.dictionary_encode))
    ),
    "polars": pl.Series,
    "polars 128 bits": lambda values: pl.Series(values, dtype=pl.Int128),
    "polars decimal": lambda values: pl.Series(values).cast(pl.Decimal(30, 2)),
    "arrow": pa.array,
    "arrow decimal": lambda values: pa.array(values, pa.decimal128(30, 2)),
    "chunked": chunked,
    "dictionary": lambda values: chunked(values, pc.dictionary_encode),
    "null among the categories": lambda values: pa.array([None, *values]).dictionary_encode(
        null_encoding="encode"
    )[1:],
    "run-end": lambda values: chunked(values, pc.run_end_encode),
    "sliced run-end": lambda values: pc.run_end_encode(pa.array([None, values[0], *values]))[2:],
    "narwhals": lambda values: nw.from_native(
        chunked(values, pc.dictionary_encode), series_only=True
    ),
    "masked": lambda values: np.ma.array([own or 0 for own in values], mask=np.equal(values, None)),
}
LINE, PATH = [0, 1, 8, 9], Graph([(0, 1), (1, 2), (2, 3)], [3, 1, 3])
#: Each argument, with values for it.
ARGUMENTS = {
    "X": (LINE, lambda own: max_split(own, 2)),
    "X of fewest_clusters": (LINE, lambda own: partita.fewest_clusters(own, 1)),
    "values": (LINE, lambda own: min_range(own, 2)),
    "weights": ([3, 1, 1, 1], lambda own: max_split(LINE, 2, weights=own, max_size=3)),
    "weights of a graph": ([3, 1, 1, 1], lambda own: Graph([(0, 1)] * 4, own)),
    "items": ([3, 1, 1, 1], lambda own: partita.pack_bins(own, 3)),
    "labels": ([5, 5, 7, 7], lambda own: partita.score(LINE, own, "split")),
    "labels outside": ([5, 5, 7, 7], lambda own: partita.nearest_outside(LINE, own).tolist()),
    "groups": ([5, 7, 5, 7], lambda own: train_test_split(LINE, groups=own, test_size=2)),
    "stratify": ([5, 7, 5, 7], lambda own: train_test_split(LINE, stratify=own, test_size=2)),
    "seeds": ([1, -1, -1, 0], lambda own: partita.min_range_cut(LINE, PATH, seeds=own)),
    "order": ([0, 2, 1, 3], lambda own: partita.split_ordering(LINE, 2, order=own)),
    "source": ([9, 0, 0, 0], lambda own: partita.min_cut(PATH, own, [0, 0, 0, 9])),
    "vertex_weights": ([3, 1, 1, 1], lambda own: Hypergraph([(0, 1)], vertex_weights=own)),
}


@pytest.mark.parametrize("kind", COLUMNS)
@pytest.mark.parametrize("argument", ARGUMENTS)
def test_columns_equal_lists_and_their_nulls_are_refused(kind, argument):
    values, call = ARGUMENTS[argument]
    assert call(COLUMNS[kind](values)) == call(values)
    with pytest.raises(InputError, match=r"(missing value|masked) at row 2;"):
        call(COLUMNS[kind]([*values[:2], None, values[3]]))


BIG = [2**62 + step for step in LINE]


@pytest.mark.parametrize("kind", COLUMNS)
def test_large_integers_stay_exact_in_a_column(kind):
    assert min_range(COLUMNS[kind](BIG), 2).high.tolist() == [BIG[1], BIG[3]]


FRAMES = {
    "pandas": pd.DataFrame,
    "nullable": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "arrow-backed": lambda columns: pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": pl.DataFrame,
    "struct": lambda columns: pl.DataFrame(columns).to_struct(),
    "arrow": pa.table,
    "batch": pa.record_batch,
}


@pytest.mark.parametrize("kind", FRAMES)
@pytest.mark.parametrize("other", [np.full(4, 0.5), np.zeros(4, "u8"), np.ones(4, bool)])
def test_large_integers_stay_exact_beside_other_columns(kind, other):
    X = FRAMES[kind]({"a": BIG, "b": other})
    assert max_split(X, 2).objective == 7
    assert partita.fewest_clusters(X, 1).labels.tolist() == [0, 0, 1, 1]
    if kind != "struct":
        assert MaxSplitClustering().fit(X).objective_ == 7
        with pytest.raises(InputError, match="cannot hold exactly"):
            RangeDiscretizer(2).fit(X)
    if kind not in ("struct", "batch"):
        out = assign(X, max_split, ["a", "b"], n_clusters=2)
        assert nw.from_native(out)["cluster"].to_list() == [0, 0, 1, 1]
    with pytest.raises(InputError, match=r"row 1, column 0 .*cannot hold exactly"):
        max_split(X, 2, metric="cosine")


@pytest.mark.parametrize(
    "kind", [list, tuple, collections.deque, lambda own: np.array(own, object)]
)
@pytest.mark.parametrize("number", [int, np.int64, Decimal, Fraction])
def test_large_integers_beside_floats_in_a_sequence(kind, number):
    big = list(map(number, BIG))
    assert min_range(kind([*big, 2.0]), 3).high.tolist() == [2, BIG[1], BIG[3]]
    assert max_split(kind([[own, 0.5] for own in big]), 2).objective == 7
    assert partita.score([0, 1, 5], kind([big[1], big[2], 0.5]), "split") == 1
    for call in (min_range, max_split, partita.fewest_clusters, partita.pack_bins):
        with pytest.raises(InputError, match="row 1 that float64 cannot hold exactly"):
            call(kind([*big, 0.5]), 2)
    with pytest.raises(InputError, match="cannot hold exactly"):
        Graph([(0, 1), (1, 2)], kind([big[1], np.inf]))
    assert partita.pack_bins([2**62, 1], big[1]).objective == 1


def test_large_floats_are_no_integers():
    assert min_range([1e30, 2**60, 0.5], 3).low.tolist() == [0.5, 2**60, 1e30]


DAYS = [dt.datetime(2026, 1, 1 + day) for day in LINE]


@pytest.mark.parametrize("kind", FRAMES)
@pytest.mark.parametrize(
    "times",
    [
        DAYS,
        [day.date() for day in DAYS],
        [day.replace(tzinfo=dt.UTC) for day in DAYS],
        [day - DAYS[0] for day in DAYS],
    ],
)
def test_times_go_alone(kind, times):
    assert min_range(FRAMES[kind]({"at": times}), 2).labels.tolist() == [0, 0, 1, 1]
    calls = [
        lambda X: max_split(X, 2),
        lambda X: partita.fewest_clusters(X, 2),
        lambda X: partita.min_range_cut(X, Graph([], [], 8)),
        MaxSplitClustering().fit,
        RangeDiscretizer().fit,
        lambda X: next(MaxSplitKFold(2).split(X)),
    ]
    for columns in ({"at": times, "x": [0.1, 9, 0.2, 9]}, {"x": LINE, "at": times}):
        for call in calls:
            with pytest.raises(InputError, match="time"):
                call(FRAMES[kind](columns))


def test_times_in_several_units():
    second, far = np.datetime64("2026-01-01T00:00:01", "ns"), np.datetime64("3000-01-01")
    result = min_range([second, np.datetime64("2026-01-01"), second], 1)
    assert (result.objective, result.high[0]) == (10**9, second)
    for values in ([second, far], [pd.Timestamp(second), dt.date(3000, 1, 1)]):
        with pytest.raises(InputError, match="no one unit"):
            min_range(values, 2)
    with pytest.raises(InputError, match="5 at row 1, which is not a time"):
        min_range([np.timedelta64(1, "s"), 5], 2)


def test_nulls_are_found_in_tables_and_in_lists_of_columns():
    ends = COLUMNS["dictionary"]([1, None, 3])
    with pytest.raises(InputError, match="edges has a missing value at row 1, column 1"):
        Graph(pa.table({"from": [0, 1, 2], "to": ends}), [1, 1, 1])
    with pytest.raises(InputError, match=r"X\[1\] has a missing value at row 1"):
        max_split([[0, 1, 2], ends], 2)
    with pytest.raises(InputError, match="X has a missing value at row 1, column 0"):
        MaxSplitClustering().fit(pa.table({"x": ends}))


@pytest.mark.parametrize("kind", FRAMES)
def test_the_rows_of_a_frame_are_nets(kind):
    nets = FRAMES[kind]({"a": [0, 1, 2], "b": [1, 2, 3]})
    assert Hypergraph(nets) == Hypergraph([(0, 1), (1, 2), (2, 3)])


@pytest.mark.parametrize("argument", ["groups", "stratify"])
@pytest.mark.parametrize("labels", [[1, "1", 2, "2"], ["a", "a", np.nan, "b"], ["a", None] * 2])
def test_labels_do_not_become_text(argument, labels):
    with pytest.raises(InputError, match=f"^{argument} holds"):
        train_test_split(LINE, test_size=2, **{argument: labels})


@pytest.mark.parametrize(
    "labels",
    [
        [frozenset(own) for own in "abab"],
        [0.0, 1.0, -0.0, 1.0],
        pl.Series(list("abab"), dtype=pl.Categorical).to_arrow(
            compat_level=pl.CompatLevel.newest()
        ),
        pd.MultiIndex.from_arrays([list("abab"), [1] * 4]),
    ],
)
def test_equal_labels_are_one_cluster(labels):
    assert partita.score(LINE, labels, "max_diameter") == 8


def test_a_masked_label_among_objects_is_refused():
    with pytest.raises(InputError, match="at row 1"):
        partita.score(LINE, np.array([1, np.ma.masked, 2, 2], object), "split")
