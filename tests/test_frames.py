import datetime as dt
from concurrent.futures import ThreadPoolExecutor

import dateutil.tz
import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import partita
from partita import InfeasibleError, InputError, fewest_clusters, max_split, min_range
from partita.frames import assign
from support.tables import TABLES

RNG = np.random.default_rng(0)
COLUMNS = {
    "shop": RNG.choice(["a", "b", None], 120).tolist(),
    "year": RNG.choice([2025, None], 120).tolist(),
    "x": RNG.random(120).tolist(),
    "y": RNG.integers(0, 3, 120).tolist(),
    "w": RNG.integers(1, 4, 120).tolist(),
}
CALLS = [
    ("max_split", ["x", "y"], "w", {"n_clusters": 2, "min_size": 9}),
    ("min_diameter", ["x", "y"], None, {"n_clusters": 3, "metric": "manhattan"}),
    ("fewest_clusters", ["x", "y"], "w", {"max_diameter": 1, "max_size": 9}),
    ("fewest_clusters", "y", None, {"max_diameter": 1}),
    ("min_range", "x", None, {"n_clusters": 3}),
    ("min_range", "y", None, {"n_clusters": 2, "objective": "normalized", "norm": np.sqrt}),
    ("split_ordering", ["x"], None, {"n_clusters": 3, "objective": "max_sum"}),
    ("pack_bins", "w", None, {"capacity": 5}),
]


@pytest.fixture(params=TABLES)
def make(request):
    return TABLES[request.param]


def column(df, name="cluster"):
    return nw.from_native(df)[name].to_list()


@pytest.mark.parametrize(("name", "columns", "weights", "options"), CALLS)
@pytest.mark.parametrize("by", [None, "shop", ["shop", "year"]])
def test_each_group_gets_the_labels_of_its_own_call(make, name, columns, weights, options, by):
    df, solver = make(COLUMNS), getattr(partita, name)
    keys = [tuple(COLUMNS[key][row] for key in np.ravel(by or [])) for row in range(120)]
    X, expected = np.squeeze([COLUMNS[name] for name in np.ravel(columns)]).T, np.full(120, -1)
    for key in set(keys):
        rows = [row for row in range(120) if keys[row] == key]
        weighted = {"weights": np.take(COLUMNS[weights], rows)} if weights else {}
        expected[rows] = solver(X[rows], **options, **weighted).labels
    out = assign(df, solver, columns, by=by, weights=weights, **options)
    assert (type(out), column(out), column(out, "x")) == (type(df), expected.tolist(), COLUMNS["x"])
    assert "cluster" not in nw.from_native(df).columns


def test_pandas_keeps_its_index_and_odd_keys():
    keys = pd.Categorical(["b", None, "b", None], ["unused", "b"])
    df = pd.DataFrame({0: [5, 1, 2, 3], "key": keys}, index=pd.Index([9, 9, 2, 0], name="id"))
    with ThreadPoolExecutor(1) as pool:
        for executor in (None, pool):
            out = assign(df, min_range, 0, by="key", name="band", n_clusters=2, executor=executor)
            pd.testing.assert_frame_equal(out, df.assign(band=[1, 0, 0, 1]))


@pytest.mark.parametrize(
    "start", [dt.datetime(2026, 3, 29), dt.datetime(2026, 3, 29, tzinfo=dt.UTC), dt.timedelta(0)]
)
def test_times(make, start):
    df = make({"at": [start + dt.timedelta(minutes=by) for by in (0, 30, 5, 36)]})
    out = assign(df, fewest_clusters, "at", max_diameter=dt.timedelta(minutes=5))
    assert column(out) == [0, 1, 0, 2]
    assert column(assign(df, max_split, "at", n_clusters=2)) == [0, 1, 0, 1]


def test_large_integers_stay_exact_in_each_group(make):
    df = make({"g": [0, 0, 0, 1, 1, 1], "x": [2**62, 2**62 + 1, 2**62 + 3, 0, 2, 3]})
    for solver in (min_range, max_split):
        assert column(assign(df, solver, "x", by="g", n_clusters=2)) == [0, 0, 1, 0, 1, 1]


def test_no_rows():
    df = pl.DataFrame({"x": [1.0], "g": [1]}).clear()
    assert assign(df, min_range, "x", by="g", n_clusters=2).schema["cluster"] == pl.Int64


@pytest.mark.parametrize(
    ("columns", "options", "error", "message"),
    [
        ("gap", {}, InputError, "column 'gap' is empty at row 2, in group g='b'"),
        ("far", {}, InputError, "column 'far' is not a finite number at row 1"),
        ("x", {"weights": "x"}, InputError, "column 'x' is negative at row 0"),
        ("g", {}, InputError, "column 'g' holds"),
        ("z", {}, InputError, "no column 'z'"),
        ([], {}, InputError, "a column or more"),
        ("x", {"name": "w"}, InputError, "already"),
        ("x", {"size": 1}, InputError, "no option"),
        ("x", {"n_clusters": 2}, InputError, "^group g='a': n_clusters=2"),
        ("x", {"weights": "w", "max_size": 5}, InfeasibleError, "^group g='b': .*row 2 weighs 9"),
    ],
)
# pandas 2 tries the infinite cell as an integer.
@pytest.mark.filterwarnings("ignore:invalid value encountered in cast")
def test_errors_name_column_row_and_group(make, columns, options, error, message):
    df = make(
        {
            "g": list("abb"),
            "x": [-1, 2, 3],
            "w": [1, 1, 9],
            "gap": [1, 2, None],
            "far": [0.0, np.inf, 0.5],
        }
    )
    with pytest.raises(error, match=message):
        assign(df, max_split, columns, by="g", **{"n_clusters": 1} | options)


@pytest.mark.parametrize("df", [{"x": [1]}, pl.LazyFrame({"x": [1]})])
def test_only_eager_frames(df):
    with pytest.raises(InputError, match="df must be"):
        assign(df, min_range, "x", n_clusters=1)


@pytest.mark.parametrize("convert", [lambda table: table, pl.from_arrow, pa.Table.to_pandas])
@pytest.mark.parametrize(
    "keys", [pa.array(["a", None, "a", None]).dictionary_encode(), [1.0, np.nan, 1.0, None]]
)
def test_all_missing_keys_are_one_group(convert, keys):
    df = convert(pa.table({"g": keys, "x": [1, 70, 2, 50]}))
    assert column(assign(df, min_range, "x", by="g", n_clusters=2)) == [0, 1, 1, 0]


def test_whole_decimals_stay_exact():
    df = pl.DataFrame({"x": [2**60, 2**60 + 1, 2**60]}).cast(pl.Decimal(30, 0))
    assert column(assign(df, min_range, "x", n_clusters=2)) == [0, 1, 0]


ZEROS, MISSING = pa.array([0.0, 1.0, -0.0, 1.0]), pa.array([np.nan, 1.0, None, 1.0])
KEYS = [
    ZEROS,
    MISSING,
    ZEROS.cast(pa.float32()),
    pa.array([np.nan, 1.0, -np.nan, 1.0]),
    ZEROS.dictionary_encode(),
    MISSING.dictionary_encode(),
    pc.run_end_encode(MISSING),
    pa.DictionaryArray.from_arrays([0, 1, 2, 1], ["a", "b", "a"]),
    pa.DictionaryArray.from_arrays([0, 1, None, 1], [None, "b"]),
    pa.chunked_array([pa.array(chunk).dictionary_encode() for chunk in (["a"], ["b", "a", "b"])]),
    pa.array([2**62, 2**62 + 1] * 2),
]


@pytest.mark.parametrize(
    "df",
    [
        *(pa.table({"g": keys}) for keys in KEYS),
        *(pd.DataFrame({"g": pd.arrays.ArrowExtensionArray(keys)}) for keys in KEYS),
        *(pl.DataFrame({"g": keys}) for keys in KEYS[:4]),
        pd.DataFrame({"g": ZEROS.to_numpy()}, index=[3, 3, 1, 0]),
        pd.DataFrame({"g": np.array([None, "b", np.nan, "b"], object)}, dtype=object),
        pd.DataFrame(
            {"g": pd.arrays.FloatingArray(np.array([np.nan, 1, 0, 1]), np.arange(4) == 2)}
        ),
    ],
)
@pytest.mark.parametrize("by", ["g", ["same", "g"]])
def test_equal_keys_are_one_group(df, by):
    for name, values in {"x": [1, 70, 2, 50], "same": [0] * 4}.items():
        if isinstance(df, pa.Table):
            df = df.append_column(name, [values])
        elif isinstance(df, pl.DataFrame):
            df = df.with_columns(pl.Series(name, values))
        else:
            df = df.assign(**{name: values})
    assert column(assign(df, min_range, "x", by=by, n_clusters=2)) == [0, 1, 1, 0]


DAYS = [dt.date(2026, 1, day) for day in (1, 2, 9)]
STAMPS = pd.to_datetime(DAYS)


@pytest.mark.parametrize(
    "df",
    [
        pd.DataFrame({"x": DAYS}),
        pd.DataFrame({"x": STAMPS.tz_localize(dateutil.tz.tzutc())}),
        pd.DataFrame({"x": STAMPS.tz_localize(dt.timezone(dt.timedelta(hours=2)))}),
        pd.DataFrame({"x": STAMPS.tz_localize("UTC").astype(object)}, dtype=object),
        pd.DataFrame({"x": pd.Categorical(STAMPS.tz_localize("UTC"))}),
        pd.DataFrame({"x": [day - DAYS[0] for day in DAYS]}, dtype=object),
        pd.DataFrame({"x": DAYS}, dtype="date64[pyarrow]"),
        pa.table({"x": pa.array(DAYS, pa.date64())}),
        pa.table({"x": pa.array(DAYS).dictionary_encode()}),
        pa.table({"x": pa.array(STAMPS, pa.timestamp("s", "+02:00"))}),
        pl.DataFrame({"x": DAYS}),
    ],
)
def test_every_kind_of_time_that_the_solvers_take(df):
    day = dt.timedelta(days=1)
    assert fewest_clusters(df["x"], day).labels.tolist() == [0, 0, 1]
    assert column(assign(df, fewest_clusters, "x", max_diameter=day)) == [0, 0, 1]
    assert column(assign(df, max_split, "x", n_clusters=2)) == [0, 0, 1]


def test_a_null_among_the_categories_is_an_empty_cell():
    df = pa.table({"x": pa.DictionaryArray.from_arrays([1, 0, 1], [None, 5])})
    with pytest.raises(InputError, match="column 'x' is empty at row 1"):
        assign(df, min_range, "x", n_clusters=1)


class Survey(pd.DataFrame):
    _metadata = ["source"]  # noqa: RUF012

    @property
    def _constructor(self):
        return Survey


def test_pandas_keeps_its_class_attributes_and_levels():
    df = Survey({("x", "sum"): [1, 2, 9], ("x", "max"): [1, 1, 5]})
    df.columns.names, df.source, df.attrs["unit"] = ["of", "how"], "census", "m"
    out = assign(df, min_range, ("x", "sum"), n_clusters=2)
    pd.testing.assert_frame_equal(out.iloc[:, :2], df)
    assert (out.columns[2], out.iloc[:, 2].tolist()) == (("cluster", ""), [0, 0, 1])
    assert (type(out), out.source, out.attrs, df.shape) == (Survey, "census", {"unit": "m"}, (3, 2))
    with pytest.raises(InputError, match="already"):
        assign(df, min_range, ("x", "sum"), name="x", n_clusters=2)


def test_polars_keeps_its_class_and_arrow_its_metadata():
    subclass = type("Subclass", (pl.DataFrame,), {})
    assert type(assign(subclass({"x": [1, 2]}), min_range, "x", n_clusters=2)) is subclass
    schema = pa.schema([pa.field("x", pa.int8(), False, {"unit": "m"})], {"source": "census"})
    out = assign(pa.table({"x": [1, 2]}, schema), min_range, "x", n_clusters=2)
    assert out.drop_columns("cluster").schema.equals(schema, check_metadata=True)
