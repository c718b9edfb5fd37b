import copy
import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pytest

import partita
from partita import Graph, max_split, pack_bins


def stored_values():
    return [
        max_split([0, 1, 5, 9], 2, weights=[0.5, 1, 1, 1], max_size=2),
        pack_bins([4, 3, 3, *[2] * 7], 8, method="first_fit_decreasing"),
        Graph([(0, 1), (2, 1)], [3, 2**62], 5, directed=True),
        partita.min_range(np.array([0, 1, 5], "M8[s]"), 2),
        partita.min_cut([[0, 3], [0, 0]], 0, 1),
        partita.parametric_cut([[0, 1], [0, 0]], 0, [2, 7], interval=(0, 9), source_slope=1),
        partita.make_folds([0, 1, 3, 5, 6], 2, min_split=4),
    ]


@pytest.mark.parametrize("value", stored_values(), ids=repr)
def test_values_are_frozen_and_survive_pickling(value):
    for twin in (value, pickle.loads(pickle.dumps(value)), copy.deepcopy(value)):
        assert twin == value
        for field in dataclasses.fields(twin):
            with pytest.raises(AttributeError):
                setattr(twin, field.name, None)
            entry = getattr(twin, field.name)
            assert not (isinstance(entry, np.ndarray) and entry.flags.writeable)


def test_format_1_still_opens():
    split, packing, graph, ranges, cut, cuts = pickle.loads(
        (Path(__file__).parents[1] / "stored/format_1.pickle").read_bytes()
    )
    assert (split.labels.tolist(), split.sizes.tolist()) == ([0, 0, 1, 1], [1.5, 2])
    assert (split.objective, split.bound, split.optimal, split.n_clusters) == (4, 4, True, 2)
    assert (packing.objective, packing.bound, packing.gap) == (4, 3, 0.25)
    assert graph == Graph([(0, 1), (2, 1)], [3, 2**62], 5, directed=True)
    assert (ranges.objective, ranges.high.dtype, ranges.high.view("i8").tolist()) == (
        1,
        "M8[s]",
        [1, 5],
    )
    assert (cut.value, cut.source_side.tolist()) == (3, [True, False])
    assert cuts.parameters == pytest.approx([3, 6])
    assert [cuts.source_side(step).sum() for step in range(3)] == [0, 1, 2]


@pytest.mark.parametrize(
    "path",
    [
        "_batch.solve_many",
        "_cuts.Cut",
        "_cuts.Cuts",
        "_diameter.min_diameter",
        "_fewest.fewest_clusters",
        "_flow.min_cut",
        "_mst.minimum_spanning_tree",
        "_ordering.ordering",
        "_packing.pack_bins",
        "_partition.RangePartition",
        "_range.min_range",
        "_range_cut.image_graph",
        "_restricted.score",
        "_split.max_split",
    ],
)
def test_a_pickle_may_name_a_former_module(path):
    module, name = path.split(".")
    public = getattr(partita, name)
    assert pickle.loads(f"cpartita.{module}\n{name}\n.".encode()) is public
    assert pickle.dumps(public, 0).startswith(f"cpartita\n{name}\n".encode())


def test_a_newer_format_is_refused():
    graph = Graph([], [])
    with pytest.raises(partita.PartitaError, match="upgrade"):
        graph.__setstate__(graph.__getstate__() | {"format": 99})


def test_a_graph_does_not_share_its_arguments():
    edges, weights = np.array([[0, 1]]), np.array([1.0])
    graph = Graph(edges, weights)
    edges[0, 1], weights[0] = 7, 7
    assert graph == Graph([(0, 1)], [1.0]) != Graph([(0, 1)], [2.0])


def test_repr_is_short_and_shows_a_gap():
    assert len(repr(max_split(np.arange(1000), 500))) < 100
    assert "optimal=False, bound=3, gap=0.25" in repr(stored_values()[1])


@pytest.mark.parametrize(
    ("error", "base"),
    [
        (partita.InputError, ValueError),
        (partita.InfeasibleError, ValueError),
        (partita.SearchLimitError, RuntimeError),
    ],
)
def test_errors_pickle_and_have_both_bases(error, base):
    twin = pickle.loads(pickle.dumps(error("why")))
    assert (type(twin), str(twin)) == (error, "why")
    assert isinstance(twin, base)
    assert isinstance(twin, partita.PartitaError)
