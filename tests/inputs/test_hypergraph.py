import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from partita import Hypergraph, InputError


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def read(content):
        path = tmp_path_factory.getbasetemp() / "nets.hgr"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Hypergraph.read_hmetis(path)

    return read


def test_arguments_are_read_only_attributes():
    graph = Hypergraph(iter([{0}, np.array([1, 2]), range(3), []]), vertex_weights=[1, 2, 3, 0.5])
    assert [net.tolist() for net in graph.nets] == [[0], [1, 2], [0, 1, 2], []]
    assert (graph.n_vertices, graph.net_weights.tolist()) == (4, [1, 1, 1, 1])
    assert not any(array.flags.writeable for array in (graph.nets[1], graph.vertex_weights))
    with pytest.raises(AttributeError):
        graph.nets = ()
    assert pickle.loads(pickle.dumps(graph)) == graph


@pytest.mark.parametrize(
    ("nets", "options", "message"),
    [
        ([(0, 1), (), (2, -1)], {}, r"nets\[2\] holds -1"),
        ([(0, 3)], {"n_vertices": 3}, r"nets\[0\] holds 3"),
        ([(0, 0.5)], {}, "whole numbers"),
        ([0, 1], {}, r"nets\[0\] must be a list"),
        (csr_array([[1, 1, 0]]), {}, "incidence matrix"),
        ("01", {}, "nets must be a list"),
        ([(0, 1)], {"net_weights": [1, 2]}, "net_weights has shape"),
        ([(0, 1)], {"net_weights": [np.inf]}, "finite"),
        ([(0, 1)], {"vertex_weights": [1, -1]}, "vertex_weights holds -1"),
    ],
)
def test_refusals(nets, options, message):
    with pytest.raises(InputError, match=message):
        Hypergraph(nets, **options)


@pytest.mark.parametrize(
    ("text", "net_weights", "vertex_weights"),
    [
        ("2 3\n1 2\n2 3 1\n", None, None),
        ("2 3 0\n1 2\n2 3 1", None, None),
        ("2 3 1\n7 1 2\n8 2 3 1\n", [7, 8], None),
        ("2 3 10\n1 2\n2 3 1\n4\n5\n6\n", None, [4, 5, 6]),
        ("% façade\n\n 2\t3 11 \n7 1 2 % first\n\n%\n8 2 3 1\n4\n5\n6\n\n", [7, 8], [4, 5, 6]),
    ],
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files(read, text, net_weights, vertex_weights, ending, encoding):
    expected = Hypergraph(
        [(0, 1), (1, 2, 0)], net_weights=net_weights, vertex_weights=vertex_weights
    )
    assert read(text.replace("\n", ending).encode(encoding)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: the file ends here, but the header"),
        ("% c\n2\n", "line 2: the header"),
        ("1 2 7\n1 2", "line 1: the header"),
        ("2 3\r\r1 2\r", "line 3: the file ends here, but net 2"),
        ("1 3\r\n\r\n1 0\r\n", "line 3: vertex 0"),
        ("1 3\n1 4\n", "line 2: vertex 4"),
        ("1 3\n1 2.5\n", "line 2: '2.5'"),
        ("1 3\n1 ²\n", "line 2: '²'"),
        ("1 3 1\n5\n", "line 2: net 1 has a weight but no vertices"),
        ("1 2 10\n1 2\n1 1\n", "line 3: the weight of vertex 1"),
        ("1 2\n1 2\n1\n", "line 3: there are more lines"),
    ],
)
def test_a_fault_names_its_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@given(content=st.text("0123 \n\r%-", max_size=14).map(str.encode) | st.binary(max_size=14))
def test_any_bytes_are_read_or_refused(read, content):
    try:
        graph = read(b"1 3\n" + content)
    except InputError as error:
        assert ", line " in str(error)  # noqa: PT017
    else:
        assert set(graph.nets[0]) <= {0, 1, 2}
