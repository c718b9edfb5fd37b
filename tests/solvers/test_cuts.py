from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from partita import Graph, InputError, image_graph, min_cut, parametric_cut
from reference.cuts import cut_value, smallest_min_cut
from support.checks import CAPACITY_KINDS, as_graph, edge_lists
from support.conditions import generators, lowerings, overridden

inf = np.inf


@st.composite
def graphs(draw, kinds=CAPACITY_KINDS):
    """A graph, its arcs, and the strategy of its capacities."""
    vertices, capacities = draw(st.sampled_from(range(6, 1, -1))), draw(st.sampled_from(kinds))
    edges, directed = draw(edge_lists(vertices, capacities)), draw(st.booleans())
    arcs = edges if directed else edges + [(b, a, weight) for a, b, weight in edges]
    return as_graph(edges, vertices, directed), arcs, capacities


def each(graph, numbers):
    return st.lists(numbers, min_size=graph.n_vertices, max_size=graph.n_vertices)


def hold(value, side, arcs, source, sink, largest=None):
    best, smallest = smallest_min_cut(arcs, source, sink)
    numbers = [*source, *sink, *(capacity for *_, capacity in arcs)]
    if best == inf or all(
        number in (inf, 0) or number * 4 % 1 == 0 < number < 9 for number in numbers
    ):
        assert (value, side.tolist()) == (best, smallest)
    elif all(isinstance(number, int) for number in numbers):
        assert (type(value), value, side.tolist()) == (int, best, smallest)
    else:
        reached = float(cut_value(arcs, source, sink, side))
        assert [value, reached] == pytest.approx(
            [float(best)] * 2, rel=1e-12, abs=1e-12 * (largest or 0)
        )


@pytest.mark.usefixtures("either_cutoffs")
@given(graphs(), st.data())
def test_terminal_arrays_against_enumeration(drawn, data):
    graph, arcs, capacities = drawn
    source, sink = (data.draw(each(graph, capacities)) for _ in range(2))
    cut = min_cut(graph, source, sink)
    hold(cut.value, cut.source_side, arcs, source, sink)


@pytest.mark.usefixtures("either_cutoffs")
@given(graphs(), st.data())
def test_terminal_vertices_against_enumeration(drawn, data):
    graph, arcs, _ = drawn
    ends = data.draw(st.permutations(range(graph.n_vertices)))[:2]
    source, sink = ([inf if v == end else 0 for v in range(graph.n_vertices)] for end in ends)
    cut, (best, smallest) = min_cut(graph, *ends), smallest_min_cut(arcs, source, sink)
    assert cut.source_side[ends].tolist() == [True, False]
    if graph.weights.dtype.kind == "i":
        assert (type(cut.value), cut.value, cut.source_side.tolist()) == (int, best, smallest)
    reached = float(cut_value(arcs, source, sink, cut.source_side))
    assert [cut.value, reached] == pytest.approx([float(best)] * 2, rel=1e-12, abs=0)


def large_graph(kind, rng):
    """A sparse matrix of integer capacities."""
    if kind == "random":
        tails, heads = rng.integers(1500, size=(2, 9000))
    elif kind == "layers":
        tails = rng.integers(1470, size=9000)
        heads = (tails // 30 + 1) * 30 + rng.integers(30, size=9000)
    else:
        ends = image_graph(np.zeros((30, 50) if kind == "grid" else (1, 1500))).edges
        tails, heads = np.vstack([ends, ends[:, ::-1]]).T
    weights = rng.integers(1, rng.choice([3, 1000]), len(tails))
    return sparse.csr_array((weights, (tails, heads)), shape=(1500, 1500))


def scipy_cut(matrix, source, sink):
    """The value, and what the source reaches in the residual graph."""
    blocks = [
        [matrix, None, sink[:, None]],
        [source[None], sparse.csr_array((1, 1)), None],
        [None, None, sparse.csr_array((1, 1))],
    ]
    full, count = sparse.block_array(blocks, format="csr").astype(np.int32), len(source)
    flow = maximum_flow(full, count, count + 1)
    reached = breadth_first_order((full - flow.flow) > 0, count, return_predecessors=False)
    return flow.flow_value, np.isin(np.arange(count), reached).tolist()


@pytest.mark.parametrize("kind", ["random", "layers", "grid", "path"])
@pytest.mark.parametrize("seed", range(6))
def test_cuts_and_sweeps_against_scipy(kind, seed):
    rng = np.random.default_rng(seed)
    matrix = large_graph(kind, rng)
    top = int(matrix.max())
    source, sink, rising, falling = rng.integers(0, top, (4, 1500)) * (
        rng.random((4, 1500)) < [0.02, 0.9][seed % 2]
    )
    if seed >= 4:
        source[30:], rising[30:], sink[:-30], sink[-30:] = 0, 0, 0, 20 * top
    parameters = [-2, -1, 0, 0, 1, 2, 5, 30]
    cuts = parametric_cut(matrix, source, sink, parameters, source_slope=rising, sink_slope=falling)
    for step, parameter in enumerate(parameters):
        terminals = (source + parameter * rising).clip(0), (sink - parameter * falling).clip(0)
        expected, cut = scipy_cut(matrix, *terminals), min_cut(matrix, *terminals)
        assert (cut.value, cut.source_side.tolist()) == expected
        assert (cuts.values[step], cuts.source_side(step).tolist()) == expected


def picture(rng, shape, seeded):
    """A smooth picture's graph, with terminal arcs at every pixel or at two patches of seeds."""
    values = ndimage.gaussian_filter(rng.normal(size=shape), rng.uniform(0.5, 4)).ravel()
    values = np.round(30 * (values - values.mean()) / values.std()).astype(int)
    ends = image_graph(np.zeros(shape)).edges
    strength = rng.choice([1, 10, 100, 1000])
    weights = np.round(strength * np.exp(-(np.diff(values[ends])[:, 0] ** 2) / 200)).astype(int)
    terminals = np.array([values.clip(0), (-values).clip(0)])
    if seeded:
        terminals[:] = 0
        for own in terminals:
            own[rng.integers(len(own)) :][: rng.integers(1, len(own) // 20 + 2)] = 10**5
    return Graph(ends, weights + rng.integers(2), len(values)), *terminals


def hold_to_scipy(graph, source, sink, lowering=None):
    matrix = sparse.csr_array((graph.weights, graph.edges.T), shape=(len(source),) * 2)
    expected = scipy_cut(matrix + matrix.T, source, sink)
    for n_jobs in (1, 2):
        with overridden(lowering=lowering):
            cut = min_cut(graph, source, sink, n_jobs=n_jobs)
        assert (cut.value, cut.source_side.tolist()) == expected


@given(generators, st.booleans(), lowerings)
def test_pictures_against_scipy(rng, seeded, lowering):
    shape = rng.integers(2, 30, 2) if rng.random() < 0.7 else rng.integers(2, 10, 3)
    hold_to_scipy(*picture(rng, tuple(shape), seeded), lowering)


@pytest.mark.parametrize("seeded", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_pictures_of_several_blocks(seeded, seed):
    hold_to_scipy(*picture(np.random.default_rng(seed), (260, 250), seeded))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("pinned", [0, 0.5, 1])
def test_large_cuts_with_vertices_that_outweigh_their_arcs(directed, pinned):
    rng, count = np.random.default_rng(0), 150_000
    tails = np.arange(count).repeat(2)
    heads = (tails + rng.integers(-3, 4, len(tails))) % count
    weights = rng.integers(0, 4, len(tails))
    source, sink = rng.integers(0, 5, (2, count))
    heavy = 99 * (rng.random(count) < pinned) * rng.choice([-1, 1], count)
    source, sink = source + heavy.clip(0), sink + (-heavy).clip(0)
    matrix = sparse.csr_array((weights * (tails != heads), (tails, heads)), shape=(count, count))
    expected = scipy_cut(matrix if directed else matrix + matrix.T, source, sink)
    for unit, n_jobs in [(1, 1), (1, 3), (0.25, 3)]:
        graph = Graph(np.column_stack([tails, heads]), unit * weights, count, directed)
        cut = min_cut(graph, unit * source, unit * sink, n_jobs=n_jobs)
        assert (cut.value / unit, cut.source_side.tolist()) == expected


@pytest.mark.parametrize("kind", ["random", "layers", "grid", "path"])
@pytest.mark.parametrize("seed", range(3))
def test_sweeps_long_enough_to_be_halved(kind, seed):
    rng = np.random.default_rng(seed)
    matrix = large_graph(kind, rng)
    matrix.data = 1 + matrix.data % 300
    sink, falling = rng.integers(0, 400, 1500) + np.arange(1500) // 4, rng.integers(0, 2, 1500)
    parameters = np.sort(rng.integers(-20, 600, 700))
    slopes = {"source_slope": 1, "sink_slope": falling}
    cuts, alone = (parametric_cut(matrix, 0, sink, parameters, **slopes, n_jobs=n) for n in (3, 1))
    assert cuts.values.tolist() == alone.values.tolist()
    for step in range(seed, 700, 23):
        at = parameters[step]
        expected = scipy_cut(matrix, np.full(1500, max(at, 0)), (sink - at * falling).clip(0))
        assert (cuts.values[step], cuts.source_side(step).tolist()) == expected


@pytest.mark.usefixtures("either_cutoffs")
@given(graphs([st.integers(0, 40)]), st.data())
def test_long_sweeps_against_enumeration(drawn, data):
    graph, arcs, _ = drawn
    source, sink = (data.draw(each(graph, st.integers(-20, 90))) for _ in range(2))
    rising, falling = (data.draw(each(graph, st.integers(0, 2))) for _ in range(2))
    cuts = parametric_cut(graph, source, sink, range(90), source_slope=rising, sink_slope=falling)
    for step in data.draw(st.lists(st.integers(0, 89), min_size=3, max_size=3)):
        expected = smallest_min_cut(arcs, *capacities_at(step, source, sink, rising, falling))
        assert (cuts.values[step], cuts.source_side(step).tolist()) == expected


@pytest.mark.usefixtures("either_cutoffs")
@given(graphs(), st.integers(1, 4), st.data())
def test_steps_against_independent_cuts(drawn, steps, data):
    graph, arcs, capacities = drawn
    source, sink = (
        np.sort([data.draw(each(graph, capacities)) for _ in range(steps)], axis=0)
        for _ in range(2)
    )
    cuts = parametric_cut(graph, source, sink[::-1])
    assert cuts.parameters.tolist() == list(range(steps))
    values = cuts.values.tolist()
    largest = max((value for value in values if value < inf), default=0)
    for step, terminals in enumerate(zip(source.tolist(), sink[::-1].tolist(), strict=True)):
        hold(values[step], cuts.source_side(step), arcs, *terminals, largest)


def capacities_at(parameter, source, sink, rising, falling):
    def line(bases, slopes, sign):
        pairs = zip(bases, slopes, strict=True)
        return [
            base if base == inf else max(0, base + sign * parameter * slope)
            for base, slope in pairs
        ]

    return line(source, rising, 1), line(sink, falling, -1)


@pytest.mark.usefixtures("either_cutoffs")
@given(graphs([st.integers(0, 4), st.sampled_from([1, 2, inf])]), st.data())
def test_every_breakpoint(drawn, data):
    graph, arcs, _ = drawn
    source, sink = (data.draw(each(graph, st.integers(-5, 9))) for _ in range(2))
    rising, falling = (data.draw(each(graph, st.integers(0, 2))) for _ in range(2))
    cuts = parametric_cut(
        graph, source, sink, interval=(-3, 8), source_slope=rising, sink_slope=falling
    )

    def reference(parameter):
        return smallest_min_cut(arcs, *capacities_at(parameter, source, sink, rising, falling))

    points = [Fraction(point).limit_denominator(100) for point in cuts.parameters]
    assert cuts.parameters == pytest.approx(list(map(float, points)), abs=1e-11)
    assert cuts.values == pytest.approx([float(reference(point)[0]) for point in points], abs=1e-10)
    sides = [cuts.source_side(step).tolist() for step in range(len(points) + 1)]
    assert all(before != after for before, after in pairwise(sides))
    # Cuts are nested, so one that holds at both ends of a stretch holds all along it.
    starts = [-3, *(point + Fraction(1, 10**6) for point in points)]
    for side, start, end in zip(sides, starts, [*points, 8], strict=True):
        assert reference(start)[1] == side == reference(end)[1]


def test_many_breakpoints_agree_with_a_sweep():
    rng = np.random.default_rng(0)
    image = rng.random((40, 40))
    arguments = image_graph(image, strength=0.1), 0, image.ravel()
    cuts = parametric_cut(*arguments, interval=(0, 1), source_slope=1)
    assert len(cuts) > 500
    middles = np.convolve([0, *cuts.parameters, 1], [0.5, 0.5], "valid")
    sweep = parametric_cut(*arguments, middles, source_slope=1)
    for step in range(len(middles)):
        np.testing.assert_array_equal(cuts.source_side(step), sweep.source_side(step))
    at_points = parametric_cut(*arguments, cuts.parameters, source_slope=1)
    np.testing.assert_allclose(cuts.values, at_points.values, rtol=1e-12)


@pytest.mark.parametrize("lowering", [None, 0])
@pytest.mark.parametrize("weight", [0, 1e-30])
def test_terminal_arcs_that_dwarf_all_others(lowering, weight):
    with overridden(lowering=lowering):
        cut = min_cut(Graph([(2, 3)], [weight], 6), [0, 0, 0, 0.25, 0, 0.25], [0, 0, 0, 0, 0.25, 0])
    assert (cut.value, np.flatnonzero(cut.source_side).tolist()) == (0, [2, 3, 5][weight == 0 :])


def test_a_long_path_needs_no_recursion():
    count = 300_000
    weights = np.full(count - 1, 5)
    weights[200_000] = 4
    cut = min_cut(Graph(np.arange(count - 1)[:, None] + [0, 1], weights), 0, count - 1)
    assert (cut.value, cut.source_side.sum()) == (4, 200_001)


def test_a_matrix_is_directed():
    matrix = np.array([[9, 3, 0], [0, 0, 2], [7, 0, 0]])
    for graph in (matrix, matrix.tolist(), sparse.coo_matrix(matrix)):
        assert (min_cut(graph, 0, 2).value, min_cut(graph, 2, 0).value) == (2, 7)


PATH = Graph([(0, 1), (1, 2)], [1, 2])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0, -1], [0, 0]], 0, 1), r"-1 at \(0, 1\)"),
        ((sparse.csr_array([[0, np.nan], [0, 0]]), 0, 1), r"nan at \(0, 1\)"),
        (([[0, 1, 2]], 0, 1), "square"),
        ((PATH, 0, 3), "sink=3 is no vertex"),
        ((PATH, -1, 2), "source=-1"),
        ((PATH, 0.5, 2), "integer"),
        ((PATH, 1, 1), "must differ"),
        ((PATH, 0, [0, 0, 1]), "two vertex numbers, or two arrays"),
        ((PATH, [1, 0], [0, 1]), "3 vertices"),
        ((PATH, [1, 0, 0], [0, -2, 1]), "sink holds -2 at vertex 1"),
        ((PATH, [np.nan, 0, 0], [0, 0, 1]), "source holds NaN at vertex 0"),
        ((Graph([], []), [], []), "no vertices"),
        ((Graph([(0, 1)], [1e308]), [inf, 0], [0, inf]), "too large"),
    ],
)
def test_bad_cuts(arguments, message):
    with pytest.raises(InputError, match=message):
        min_cut(*arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"parameters": [0, 1], "source_slope": -1}, "source_slope is -1"),
        ({"interval": (0, 1), "sink_slope": [0, -1, 0]}, "sink_slope is -1 at vertex 1"),
        ({"parameters": [1, 0]}, "must ascend"),
        ({"parameters": [0, inf]}, "finite"),
        ({"parameters": []}, "no steps"),
        ({"parameters": 3}, "sequence"),
        ({"parameters": [2**62], "source_slope": 2**62}, "overflows"),
        ({"interval": (1, 0)}, "the lower first"),
        ({"interval": (0, 1, 2)}, r"\(low, high\)"),
        ({"interval": (0, 1), "parameters": [0]}, "exclude each other"),
        ({}, r"shape \(steps, 3\)"),
        ({"source_slope": 1}, "need parameters or interval"),
        (
            {"source": [[2, 0, 0], [1, 0, 0]], "sink": [[0, 0, 1]] * 2},
            "from 2 to 1 at step 1, vertex 0",
        ),
        ({"source": [[0, 0, 0]] * 2, "sink": [[0, 0, 1], [0, 0, 2]]}, "sink must never rise"),
    ],
)
def test_bad_sweeps(arguments, message):
    with pytest.raises(InputError, match=message):
        parametric_cut(PATH, **{"source": [1, 0, 0], "sink": [0, 0, 1]} | arguments)


def test_steps_are_indexed_like_a_list():
    cuts = parametric_cut(PATH, 0, 5, [0, 9], source_slope=1)
    assert (cuts.source_side(-1).all(), cuts.source_side(-2).any()) == (True, False)
    with pytest.raises(IndexError):
        cuts.source_side(2)


@pytest.mark.parametrize(("source", "high"), [(0, 1e30), (1e30, 10)])
def test_breakpoints_beside_huge_capacities(source, high):
    graph = Graph([(0, 1)], [1.0], 3)
    cuts = parametric_cut(
        graph, [0, 0, source], [2, 7, 0], interval=(0, high), source_slope=[1, 1, 0]
    )
    assert (cuts.parameters, cuts.values) == (pytest.approx([3, 6]), pytest.approx([6, 9]))


def test_breakpoints_that_cannot_be_told_are_refused():
    graph = Graph([(0, 1), (2, 3)], [1, np.inf])
    with pytest.raises(InputError, match="narrow the interval"):
        parametric_cut(graph, 0, [2, 7, 0, 0], interval=(0, 1e30), source_slope=1)


def test_a_small_step_before_a_huge_one():
    graph, slopes = Graph([(0, 1), (2, 3)], [1.0, 1e20]), [0, 0, 1e20, 0]
    cuts = parametric_cut(graph, [3, 0, 0, 0], [0, 2, 0, 1e20], [0, 1], source_slope=slopes)
    assert (cuts.values.tolist(), cuts.source_side(0).tolist()) == (
        [1, 1e20],
        [True, False, False, False],
    )
