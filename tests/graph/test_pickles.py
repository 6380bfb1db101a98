"""Pickles that earlier releases wrote keep loading. Never write the files in `pickles/` again.

A new format gets new files beside them, and a new entry in `FORMATS`.
"""

import io
import lzma
import math
import pickle
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

import kpaths
from support.batch_support import pickled
from support.brute_force import routes

FOLDER = Path(__file__).parents[1] / "pickles"
FORMATS = {"graph": [1, 2], "tables": [1, 2], "path": [1], "frames": [1], "errors": [1, 2]}


def load(name, version):
    return pickle.loads((FOLDER / f"{name}-{version}.pickle").read_bytes())


@pytest.mark.parametrize("version", FORMATS["graph"])
def test_a_pickled_graph_keeps_loading(version):
    graph = load("graph", version)
    assert (graph.nodes, graph.terminals) == (("t", "s", ("a", 1), 7), (7,))
    assert list(map(graph.edge, range(graph.edge_count))) == [
        ("s", ("a", 1), 2**64 - 1),
        ("t", ("a", 1), 2),
        ("s", "t", math.inf),
        ("s", 7, -3),
        (7, "t", 1),
    ]
    expected = [(2**64 + 1, ["s", ("a", 1), "t"], [0, 1])]
    assert routes(graph.shortest_paths("s", "t", 5)) == expected
    assert graph.shortest_paths(("a", 1), "s", 5) == []


@pytest.mark.parametrize("version", FORMATS["graph"])
def test_a_pickled_graph_from_a_file_keeps_its_columns_and_closed_rows(version):
    graph = load("read-graph", version)
    assert (graph.nodes, graph.directed) == ((10, 20, 45), False)
    assert graph.weights.tolist() == [0.1, math.inf, 0.2]
    assert graph.edge_data["road"].tolist() == ["A1", "B2", "C3"]
    assert graph.node_data["x"].tolist() == [0.5, 1.5, 2.5]
    assert routes(graph.shortest_paths(45, 10, 5)) == [(0.1 + 0.2, [45, 20, 10], [2, 0])]


def test_a_pickled_graph_keeps_its_turn_rules_and_the_order_of_its_states():
    graph = load("turns-graph", 3)
    assert (graph.has_turns, graph.is_prepared) == (True, True)
    assert routes(graph.shortest_paths("a", "c", 5)) == [
        (5.5, ["a", "b", "d", "c"], [0, 2, 3]),
        (9, ["a", "c"], [4]),
    ]
    assert [walk.cost for walk in graph.shortest_walks("a", "a", 3)] == [0, 8.5, 17]


def test_a_pickled_graph_keeps_its_banned_sequences_and_local_edges():
    graph = load("states-graph", 4)
    assert (graph.has_turns, graph.is_prepared) == (True, True)
    assert [path.nodes for path in graph.shortest_paths("a", "e", 5)] == [[*"abde"], [*"ae"]]
    assert len(graph.without_turns().shortest_paths("a", "e", 5)) == 4


def test_a_pickled_graph_keeps_the_bans_on_u_turns_that_wait_for_other_rules():
    graph, ban = load("idle-turns-graph", 3), [(0, 1, math.inf)]
    assert not graph.has_turns
    # The file bans turning back at 4, so the way round the new ban goes on to 5.
    for start, way in ((graph, [4, 5, 4]), (graph.without_turns(), [4])):
        (path,) = start.with_turns(ban, u_turn=0).shortest_paths(1, 3, 5)
        assert path.nodes == [1, 2, *way, 2, 3]


def test_a_pickled_prepared_graph_keeps_loading_with_its_order():
    graph = load("prepared-graph", 2)
    assert graph.is_prepared
    assert graph.__getstate__()["order"].tolist() == [0, 1, 2, 3]
    assert routes(graph.shortest_paths("a", "d", 5)) == [
        (4, ["a", "b", "c", "d"], [0, 1, 2]),
        (5, ["a", "d"], [3]),
    ]


def test_a_pickled_street_graph_keeps_its_index_its_bans_and_its_geometry():
    graph = load("streets-graph", 3)
    for twin in (graph, pickled(graph)):
        assert (twin.is_prepared, twin.has_turns, twin.crs) == (True, True, "EPSG:4326")
        # The left turn from 11 by 12 to 22 is banned.
        (path,) = twin.shortest_paths(11, 32, 5)
        assert (path.cost, path.nodes) == (66.71704812792584, [11, 12, 13, 22, 32])
        assert twin.edge_data["name"][path.edges].tolist() == [*["High Street"] * 2, "Bend", None]
        assert kpaths.to_geopandas(twin, path).geometry[0].wkt == (
            "LINESTRING (0.001 0.001, 0.002 0.001, 0.003 0.001, 0.003 0.002, 0.002 0.002, "
            "0.002 0.003)"
        )


@pytest.fixture(scope="module")
def in_pieces():
    """These were large enough for their arrays, lists and tuples to be stored in pieces."""
    return pickle.loads(lzma.decompress((FOLDER / "pieces-3.pickle.xz").read_bytes()))


NAMES = tuple(f"n{number:05}" for number in range(40_000))


def test_a_graph_that_was_pickled_in_pieces_loads_whole(in_pieces):
    graph, (tails, lanes) = in_pieces["graph"], np.divmod(np.arange(27 * len(NAMES)), 27)
    assert (graph.nodes, graph.terminals) == (NAMES, NAMES[5:])
    assert np.array_equal(graph.edge_ends, (tails, (tails + 1) % len(NAMES)))
    assert np.array_equal(graph.weights, 1 + lanes)
    assert np.array_equal(graph.edge_data["lane"], lanes)
    assert graph.node_data["name"].tolist() == [name.upper() for name in NAMES]
    assert graph.shortest_paths(NAMES[-1], NAMES[1], 1)[0].edges == [27 * 39_999, 0]


def test_turn_rules_that_were_pickled_in_pieces_load_whole(in_pieces):
    graph = in_pieces["turns"]
    assert graph.shortest_paths(0, 39_999, 1)[0].cost == 39_999 + 2 * 39_998
    assert graph.shortest_paths(0, 40_000, 1) == []


def test_a_table_that_was_pickled_in_pieces_and_a_frame_of_a_long_path_load_whole(in_pieces):
    table, path = in_pieces["table"], (2000, list(NAMES[:2001]), list(range(2000)))
    assert [routes(paths) for paths in table] == [[path]] * 600 + [[]]
    assert rows_of(pa.Table.from_pandas(in_pieces["frame"])) == [
        (0, NAMES[0], NAMES[2000], 1, 2000, *path)
    ]


@pytest.mark.parametrize("version", FORMATS["path"])
def test_a_pickled_path_keeps_loading(version):
    path = load("path", version)
    assert routes([path]) == [(2**64 + 1, ["s", ("a", 1), "t"], [0, 1])]
    assert {path} == set(load("graph", 1).shortest_paths("s", "t", 1))


# Each row is (pair, source, target, rank, cost, hops, nodes, edges).
ROWS = {
    "text": [
        (0, "a", "c", 1, 0.75, 2, ["a", "b", "c"], [0, 1]),
        (0, "a", "c", 2, 2.0, 1, ["a", "c"], [2]),
        (2, "b", "b", 1, 0.0, 0, ["b"], []),
    ],
    "huge": [
        (0, 10, 45, 1, 7, 1, [10, 45], [2]),
        (0, 10, 45, 2, 2**64 + 1, 2, [10, 20, 45], [0, 1]),
    ],
    "plain": [
        (0, 0, 2, 1, 7, 2, [0, 1, 2], [0, 1]),
        (0, 0, 2, 2, 9, 1, [0, 2], [2]),
        (1, 0, 1, 1, 3, 1, [0, 1], [0]),
    ],
    "late": [(0, 0, 2, *[None] * 5), (1, 0, 1, *[None] * 5)],
}
COLUMNS = ["pair", "source", "target", "rank", "cost", "hops", "nodes", "edges"]


def rows_of(arrow_table):
    assert arrow_table.column_names == COLUMNS
    return [tuple(row.values()) for row in arrow_table.to_pylist()]


@pytest.mark.parametrize("version", FORMATS["tables"])
@pytest.mark.parametrize(("name", "pairs"), [("text", 3), ("huge", 1), ("plain", 2), ("late", 2)])
def test_a_pickled_table_keeps_loading(name, pairs, version):
    table = load("tables", version)[name]
    assert rows_of(table.to_arrow()) == ROWS[name]
    assert [routes(paths) for paths in table] == [
        [(row[4], row[6], row[7]) for row in ROWS[name] if row[0] == pair and row[3]]
        for pair in range(pairs)
    ]
    assert table.timed_out == ([0, 1] if name == "late" else [])
    # Format 1 lacks the graph's number of edges, which is 3 in each.
    used = [row[7] for row in ROWS[name] if row[3]]
    width = 3 if version > 1 or used else 0
    for twin in (table, pickled(table)):
        assert twin.incidence().shape == (len(used), width)
        assert [row.nonzero()[0].tolist() for row in twin.incidence().toarray()] == used


def test_a_pickled_table_and_a_path_keep_their_places():
    stored, place = load("places", 3), kpaths.Place(0, 0.25, 225, 0, 40)
    assert routes(stored["table"][0]) == routes([stored["path"]]) == [(675, [place, "B"], [0])]
    assert stored["path"].nodes[0].distance == 40
    assert rows_of(stored["table"].to_arrow()) == [(0, None, "B", 1, 675, 1, ["B"], [0])]


def test_a_pickled_table_keeps_its_zones_and_its_unused_edges():
    table = load("tables", 2)["zones"]
    assert rows_of(table.to_arrow()) == [
        (0, "west", "east", 1, 3, 1, [0, 1], [0]),
        (0, "west", "east", 2, 7, 2, [0, 1, 2], [0, 1]),
    ]
    assert table.incidence().toarray().tolist() == [[1, 0, 0], [1, 1, 0]]


@pytest.mark.parametrize("version", FORMATS["frames"])
@pytest.mark.parametrize("name", ROWS)
def test_a_pickled_frame_keeps_loading(name, version):
    frame = load("frames", version)[name]
    assert rows_of(pa.Table.from_pandas(frame)) == ROWS[name]
    assert frame.dtypes.equals(load("tables", version)[name].to_pandas().dtypes)


@pytest.mark.parametrize("version", FORMATS["errors"])
def test_pickled_errors_keep_loading(version):
    errors = load("errors", version)
    assert [(type(error), str(error)) for error in errors] == [
        (kpaths.Error, "base"),
        (kpaths.InvalidInput, "bad"),
        (kpaths.ReadError, "unread"),
        (kpaths.NodeNotFound, "absent"),
        (kpaths.NegativeCycle, "cycle"),
        (kpaths.Timeout, "late"),
        *[(kpaths.Cancelled, "unwanted")] * (version > 1),
    ]
    assert errors[4].nodes == ["a", 2]
    for stopped in errors[5:]:
        assert routes(stopped.paths) == [(7, [0, 1, 2], [0, 1]), (9, [0, 2], [2])]


@pytest.mark.parametrize(
    ("name", "ours"),
    [
        ("graph", "kpaths.Graph"),
        ("read-graph", "kpaths.Graph"),
        ("path", "kpaths._core._restore_path"),
        ("tables", "kpaths.PathTable"),
    ],
)
def test_a_pickle_holds_only_plain_values_and_arrays(name, ours):
    named = set()

    class Noting(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(f"{module}.{name}")
            return super().find_class(module, name)

    Noting(io.BytesIO(pickle.dumps(load(name, 1)))).load()
    assert {name for name in named if not name.startswith(("numpy.", "builtins."))} == {ours}


def test_what_is_pickled_today_has_a_format_that_is_kept_here():
    assert load("graph", 1).__getstate__()["format"] == 4
    assert load("path", 1).__reduce__()[1][0] == FORMATS["path"][-1]
    assert load("tables", 1)["plain"].__getstate__()["format"] == 3


def test_a_path_from_a_newer_release_says_to_upgrade():
    restore, (version, *values) = load("path", 1).__reduce__()
    with pytest.raises(kpaths.InvalidInput, match="Upgrade kpaths"):
        restore(version + 1, *values, "something new")


class Slotted(kpaths.Graph):
    __slots__ = ("__dict__", "city", "never_set")


def test_a_subclass_keeps_the_attributes_in_its_slots():
    graph = Slotted([(1, 2)])
    graph.city, graph.year = "Porto", 2020
    loaded = pickle.loads(pickle.dumps(graph))
    assert (loaded.city, vars(loaded), loaded.edge(0)) == ("Porto", {"year": 2020}, (1, 2, 1))
    assert not hasattr(loaded, "never_set")
