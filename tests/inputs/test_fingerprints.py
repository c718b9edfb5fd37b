"""RDKit's fingerprints in the forms that are not packed bits: pickled, or very wide."""

import base64
import io
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure
from rdkit import Chem, DataStructs
from rdkit.Chem.rdFingerprintGenerator import GetMorganGenerator
from scipy.sparse import csr_array

import partita
from partita import Bits, InputError, frames, plot
from reference.distances import distance_matrix
from support.checks import assert_minimum_tree
from support.command import invoke, solved
from support.row_forms import BITS, CALLS, LABELS, rdkit_vectors

UNEQUAL = rdkit_vectors(BITS)
EQUAL = rdkit_vectors([np.arange(64) % 4 == shift for shift in range(3)])


def as_npy(vector):
    np.save(out := io.BytesIO(), np.array(vector))
    return out.getvalue()


def as_counts(vector):
    counts = DataStructs.UIntSparseIntVect(len(vector))
    for position in vector.GetOnBits():
        counts[position] = 2
    return counts.ToBinary()


SERIALISED = {
    "ToBinary": (lambda vector: vector.ToBinary(), "ToBinary"),
    "ToBase64": (lambda vector: vector.ToBase64(), "ToBase64"),
    "ToBase64 as bytes": (lambda vector: vector.ToBase64().encode(), "ToBase64"),
    "counts": (as_counts, "pickles of counts"),
    "npy": (as_npy, "numpy.save"),
    "pickled array": (lambda vector: pickle.dumps(np.array(vector)), "pickle.loads"),
    "pickle as text": (lambda vector: base64.b64encode(pickle.dumps(vector)).decode(), "b64decode"),
} | {
    f"protocol {protocol}": (lambda vector, at=protocol: pickle.dumps(vector, at), "pickle.loads")
    for protocol in range(6)
}


@pytest.mark.parametrize("vectors", [EQUAL, UNEQUAL], ids=["equal", "unequal"])
@pytest.mark.parametrize("form", SERIALISED)
def test_serialised_fingerprints_are_refused(form, vectors, file):
    serialised, cause = SERIALISED[form]
    rows = list(map(serialised, vectors))
    for container in (list, np.array, pd.Series, pl.Series, pd.DataFrame):
        with pytest.raises(InputError, match=cause):
            Bits(container(rows))
    pl.DataFrame({"fp": rows}).write_parquet("in.parquet")
    done = invoke("max-split", "in.parquet", "--bits", "--columns", "fp", "--json")
    assert (done.status, "column 'fp' holds" in done.err, cause in done.err) == (2, True, True)


def test_pickles_in_an_array_of_bytes_are_refused():
    with pytest.raises(InputError, match="ToBinary"):
        Bits(np.array([np.frombuffer(vector.ToBinary(), np.uint8) for vector in EQUAL]))


def test_the_advice_on_pickles_gives_the_right_distances(file):
    expected = partita.max_split(BITS, 2, metric="tanimoto").objective
    for restored in (
        [DataStructs.ExplicitBitVect(vector.ToBinary()) for vector in UNEQUAL],
        [DataStructs.ExplicitBitVect(base64.b64decode(vector.ToBase64())) for vector in UNEQUAL],
    ):
        packed = list(map(DataStructs.BitVectToBinaryText, restored))
        pl.DataFrame({"fp": packed}).write_parquet("in.parquet")
        flags = ["--bits", "--columns", "fp", "--metric", "tanimoto", "-k", 2]
        assert solved("max-split", "in.parquet", *flags)["objective"] == expected


def test_restored_vectors_need_no_wrapping():
    with pytest.raises(InputError, match="as X directly"):
        Bits(EQUAL)


def test_bits_of_which_one_row_looks_like_a_pickle_are_read():
    row = EQUAL[0].ToBinary()
    assert Bits([row, bytes(len(row))]).shape == (2, 8 * len(row))


def wide(n_bits):
    vectors = [DataStructs.SparseBitVect(n_bits) for _ in BITS]
    for vector, row in zip(vectors, BITS, strict=True):
        vector.SetBitsFromList((np.flatnonzero(row) * (min(n_bits, 2**31) // 77)).tolist())
    return vectors


@pytest.mark.parametrize("metric", ["tanimoto", "euclidean"])
@pytest.mark.parametrize("call", CALLS)
def test_wide_vectors_give_the_results_of_their_used_columns(call, metric):
    found = CALLS[call](pd.Series(wide(2**32 - 1)), metric)
    assert np.array_equal(found, CALLS[call](csr_array(BITS), metric))


@pytest.mark.parametrize("metric", ["hamming", "correlation", "cosine", "manhattan"])
def test_the_unused_bits_of_wide_vectors_count(metric):
    tree = partita.minimum_spanning_tree(wide(2**17), metric=metric)
    assert_minimum_tree(
        tree, distance_matrix(np.pad(BITS, ((0, 0), (0, 2**17 - 77))), metric), 1e-9
    )


def test_unfolded_morgan_fingerprints_against_rdkit():
    morgan = GetMorganGenerator(radius=2)
    molecules = [Chem.MolFromSmiles("C" * length + end) for length in range(1, 6) for end in "ON"]
    vectors = list(map(morgan.GetSparseFingerprint, molecules))
    bits = [set(vector.GetOnBits()) for vector in vectors]
    matrix = np.array([[len(a ^ b) / len(a | b) for a in bits] for b in bits])
    assert_minimum_tree(partita.minimum_spanning_tree(vectors, metric="tanimoto"), matrix)


def test_wide_vectors_in_groups_in_pictures_and_along_an_axis():
    vectors = wide(2**32 - 1)
    options = {"by": "site", "n_clusters": 2, "metric": "tanimoto"}
    found, expected = (
        frames.assign(
            pd.DataFrame({"fp": rows, "site": LABELS}), partita.max_split, "fp", **options
        )
        for rows in (vectors, list(BITS))
    )
    assert found["cluster"].equals(expected["cluster"])
    result = partita.max_split(vectors, 3, metric="tanimoto")
    (line,) = plot.clusters(vectors, result, ax=Figure().subplots()).lines
    assert line.get_label() == f"closest pair: {result.objective:.6g}"
    assert np.array_equal(partita.ordering(vectors, "pca"), partita.ordering(BITS, "pca"))
