"""Packed bits, columns of vectors and objects give the results of the plain array."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from rdkit import DataStructs
from scipy.spatial.distance import pdist, squareform

import partita
from partita import Bits, InputError, frames, plot
from partita._inputs.space import check_space
from partita.sklearn import (
    train_test_split,
)
from support.checks import assert_minimum_tree
from support.conditions import generators, lowerings, overridden
from support.row_forms import BITS, CALLS, LABELS, ROWS, rdkit_vectors

VECTORS = np.random.default_rng(0).normal(size=(ROWS, 384)).astype(np.float32)


def assert_same_everywhere(X, metric, plain, plain_metric=None):
    for name, call in CALLS.items():
        assert np.array_equal(call(X, metric), call(plain, plain_metric or metric)), name


def packed_as(bits, dtype, order):
    padding = -bits.shape[1] % (8 * np.dtype(dtype).itemsize)
    return np.packbits(np.pad(bits, ((0, 0), (0, padding))), axis=1, bitorder=order).view(dtype)


@given(
    generators,
    st.sampled_from([1, 7, 8, 60, 64, 65, 166, 256]),
    st.sampled_from(["u1", "<u2", ">u4", "<u8", ">u8"]),
    st.sampled_from(["big", "little"]),
    st.sampled_from(["hamming", "jaccard", "cityblock"]),
    lowerings,
)
def test_bits_against_scipy(rng, n_bits, dtype, order, metric, lowering):
    bits = rng.random((rng.integers(1, 60), n_bits)) < rng.choice([0.02, 0.5, 1])
    X = Bits(np.asfortranarray(packed_as(bits, dtype, order)), n_bits)
    with overridden(lowering=lowering):
        tree = partita.minimum_spanning_tree(X, metric=metric)
    assert_minimum_tree(tree, squareform(np.nan_to_num(pdist(bits, metric))))


@pytest.mark.parametrize("metric", ["hamming", "tanimoto", "euclidean"])
@pytest.mark.parametrize(
    "X",
    [
        Bits(np.packbits(BITS, axis=1), 77),
        rdkit_vectors(BITS),
        pd.Series(rdkit_vectors(BITS, DataStructs.SparseBitVect)),
    ],
    ids=["packed", "RDKit", "Series"],
)
def test_bits_work_everywhere(X, metric):
    assert_same_everywhere(X, metric, BITS)
    result = partita.max_split(BITS, 3, metric=metric)
    drawn, expected = (
        plot.clusters(rows, result, metric=metric, ax=Figure().add_subplot()).lines[0].get_xydata()
        for rows in (X, BITS)
    )
    # The projection's last bits, and the signs of its axes, are up to BLAS and LAPACK.
    np.testing.assert_allclose(drawn * np.sign(drawn[0] * expected[0]), expected, atol=1e-9)


def test_bits_are_not_copied_and_can_be_split_and_stored():
    packed = np.packbits(BITS, axis=1)
    X = Bits(packed, 77)
    assert np.shares_memory(check_space(X, "jaccard", None)["packed"], packed)
    assert packed.flags.writeable
    assert pickle.loads(pickle.dumps(X)) == X
    _, test, _, plain = train_test_split(X, BITS, metric="jaccard")
    assert np.array_equal(np.asarray(test), plain)


@pytest.mark.parametrize(
    "hashes",
    [
        [0, 2**64 - 1, 3],
        [0, 2**63 - 1, 3],
        pl.Series([0, 2**64 - 1, 3], dtype=pl.UInt64),
        [bytes(8), b"\xff" * 8, b"\x03" + bytes(7)],
        np.array([bytes(8), b"\xff" * 8, b"\x03" + bytes(7)]),
        pl.Series([[0] * 8, [255] * 8, [3] + [0] * 7], dtype=pl.List(pl.UInt8)),
    ],
)
def test_hashes_in_any_container(hashes):
    tree = partita.minimum_spanning_tree(Bits(hashes), metric="hamming")
    assert (tree.edges[0].tolist(), tree.weights[0]) == ([0, 2], 2 / 64)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((BITS,), "unsigned integers, not bool"),
        (([[1, 2]],), r"astype\(np.uint8\)"),
        (([-1, 2],), "unsigned integers, not int64"),
        ((np.ones(2),), "unsigned integers, not float64"),
        ((np.ones((2, 2, 2), "u1"),), "must have shape"),
        (([b"a", b"bc"],), "2 bytes at row 1"),
        ((np.ones(2, "u1"), 9), "more than the 8 bits"),
        ((np.ones(2, "u1"), 0), "1 or more"),
        ((np.array([128, 1], "u1"), 7), "beyond the first n_bits=7"),
        ((np.array([[0, 1]], "u1"), 8), "beyond the first n_bits=8"),
    ],
)
def test_bad_bits(arguments, message):
    with pytest.raises(InputError, match=message):
        Bits(*arguments)


@pytest.mark.parametrize("metric", ["hamming", "tanimoto", "euclidean"])
def test_packed_input_is_pointed_to_bits(metric):
    hashes = np.array([0, 2**63 + 1, 2**64 - 1], np.uint64)
    for X in [hashes, hashes.view(np.int64), *[np.packbits(BITS, axis=1)] * (metric == "tanimoto")]:
        with pytest.raises(InputError, match=r"Bits\(X\)") as refusal:
            partita.max_split(X, 2, metric=metric)
        assert metric == "euclidean" or "floats" not in str(refusal.value)


def test_rdkit_vectors_in_a_frame_and_bad_ones():
    vectors = rdkit_vectors(BITS)
    df = pd.DataFrame({"fp": vectors, "site": LABELS})
    options = {"by": "site", "n_clusters": 2, "metric": "tanimoto"}
    plain = pd.DataFrame(BITS).assign(site=LABELS)
    expected = frames.assign(plain, partita.max_split, range(77), **options)["cluster"]
    assert frames.assign(df, partita.max_split, "fp", **options)["cluster"].equals(expected)
    for X, message in [
        ([None, *vectors], "NoneType at row 0"),
        ([*vectors, DataStructs.ExplicitBitVect(5)], "5 bits at row 24"),
    ]:
        with pytest.raises(InputError, match=message):
            partita.max_split(X, 2, metric="tanimoto")


def test_rdkit_is_not_imported():
    script = "import sys, partita; partita.max_split([0, 1], 2); assert 'rdkit' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


FIXED = pa.FixedSizeListArray.from_arrays(VECTORS.ravel(), 384)
LISTS = pa.array(list(np.vstack([VECTORS[:1], VECTORS])))[1:]
COLUMNS = {
    "pandas arrays": pd.Series(list(VECTORS)),
    "pandas lists": pd.Series(VECTORS.tolist(), index=range(ROWS, 0, -1)),
    "pandas with Arrow": pd.Series(LISTS, dtype=pd.ArrowDtype(LISTS.type)),
    "pandas frame": pd.DataFrame({"emb": list(VECTORS)}),
    "objects": pd.Series(list(VECTORS)).to_numpy(),
    "Polars list": pl.Series(LISTS),
    "Polars array": pl.Series(VECTORS),
    "Polars frame": pl.DataFrame({"most": VECTORS[:, :-1], "last": VECTORS[:, -1]}),
    "Arrow slice": LISTS,
    "Arrow fixed": FIXED,
    "Arrow chunks": pa.chunked_array([FIXED[:5], FIXED[:0], FIXED[5:]]),
    "Arrow tensor": pa.FixedShapeTensorArray.from_numpy_ndarray(VECTORS),
    "Arrow table": pa.table({"emb": LISTS.cast(pa.large_list(pa.float32()))}),
}


@pytest.mark.parametrize("form", COLUMNS)
def test_vector_columns_work_everywhere(form):
    assert_same_everywhere(COLUMNS[form], "cosine", VECTORS)


@pytest.mark.parametrize("form", ["Polars list", "Polars array", "Arrow slice", "Arrow fixed"])
def test_vectors_are_read_in_place(form):
    if form == "Polars list" and pl.__version__.startswith("1.30."):
        pytest.skip("the oldest Polars that is supported copies a list column to flatten it")
    first, second = (check_space(COLUMNS[form], "cosine", None)["numbers"] for _ in range(2))
    assert np.shares_memory(first, second)


def frame_of(library, **columns):
    return {"pandas": pd.DataFrame, "polars": pl.DataFrame, "pyarrow": pa.table}[library](columns)


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
@pytest.mark.parametrize("solver", [partita.max_split, partita.make_folds])
def test_vectors_in_groups(library, solver):
    df = frame_of(library, emb=VECTORS.tolist(), site=LABELS)
    count = {"n_clusters" if solver is partita.max_split else "parts": 2}
    labels = np.asarray(frames.assign(df, solver, "emb", by="site", **count)["cluster"])
    for site in range(3):
        assert labels[site::3].tolist() == solver(VECTORS[site::3], 2).labels.tolist()


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
@pytest.mark.parametrize(
    "bad", [None, [0.5] * 383, [0.5] * 383 + [None], [0.5] * 383 + [float("nan")]], ids=range(4)
)
def test_a_bad_vector_is_named_by_its_row(library, bad):
    df = frame_of(library, emb=[*VECTORS[:2].tolist(), bad])
    for call in (
        lambda: partita.max_split(df["emb"], 2),
        lambda: frames.assign(df, partita.max_split, "emb", n_clusters=2),
    ):
        with pytest.raises(InputError, match="row 2") as refusal:
            call()
        assert len(str(refusal.value)) < 150


def test_no_message_prints_a_vector():
    column = COLUMNS["pandas arrays"]
    for call in (
        lambda: partita.min_range(column, 2),
        lambda: partita.max_split(VECTORS, 2, weights=column),
        lambda: partita.max_split(VECTORS, 2, metric=np.subtract),
        lambda: partita.max_split(pd.Series([1.0, *VECTORS]), 2),
        lambda: partita.max_split(pd.Series([*VECTORS, "a" * 999]), 2),
    ):
        with pytest.raises(InputError) as refusal:
            call()
        assert len(str(refusal.value)) < 200


def unshared(first, second):
    return len(set(first) ^ set(second)) / len(set(first) | set(second))


WORDS = ["".join(chr(65 + at) for at in np.flatnonzero(row)) for row in BITS]


@pytest.mark.parametrize(
    "X",
    [
        WORDS,
        np.array(WORDS),
        pd.Series(WORDS),
        pl.Series(WORDS),
        pa.array(WORDS),
        pd.DataFrame({"word": WORDS}),
        list(map(set, WORDS)),
        [np.flatnonzero(row) for row in BITS],
        pl.Series([np.flatnonzero(row) for row in BITS]),
    ],
    ids=range(9),
)
def test_objects_under_a_callable_work_everywhere(X):
    assert_same_everywhere(X, unshared, squareform(pdist(BITS, "jaccard")), "precomputed")


@pytest.mark.parametrize(
    "objects", [rdkit_vectors(BITS[:3]), [{"a": 1}, {}, {}], [b"a\0", b"b", b""]]
)
def test_objects_arrive_as_they_are(objects):
    seen = []
    partita.max_split(objects, 2, metric=lambda *pair: seen.append(pair) or 1)
    assert list(map(id, seen[0])) == list(map(id, objects[:2]))


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow"])
def test_strings_in_groups(library):
    df = frame_of(library, word=WORDS, site=LABELS)
    out = frames.assign(df, partita.max_split, "word", by="site", n_clusters=2, metric=unshared)
    expected = partita.max_split(WORDS[::3], 2, metric=unshared).labels
    assert np.asarray(out["cluster"])[::3].tolist() == expected.tolist()


def test_strings_need_a_callable_and_no_gaps():
    with pytest.raises(InputError, match="callable metric"):
        partita.max_split(WORDS, 2)
    with pytest.raises(InputError, match="missing value at row 1"):
        partita.max_split(["a", None, "b"], 2, metric=unshared)
    with pytest.raises(InputError, match="draws coordinates"):
        plot.clusters(WORDS, partita.max_split(BITS, 2), metric=unshared)
