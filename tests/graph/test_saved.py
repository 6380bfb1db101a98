"""`Graph.save`, and what `read` makes of its files.

Never write a file in `inputs/saved` again. A new version of the format gets a new one beside it.
"""

import datetime
import gzip
import io
import json
import math
import os
import pickle
import sys
import zipfile
from dataclasses import fields
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from uuid import UUID

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import kpaths
from kpaths._graph import model_of
from kpaths._model import saved
from kpaths._model.columns import as_objects
from kpaths._model.turns import TurnRules
from support.brute_force import routes
from support.strategies import queries
from support.turns import turned_queries

TESTS = Path(__file__).parents[1]
INPUTS = TESTS / "inputs"
SAMPLE = INPUTS / "saved" / "town-1.kpaths"


def saved_bytes(graph):
    saved.write_model(model_of(graph), file := io.BytesIO())
    return file.getvalue()


def opened(content, **arguments):
    return kpaths.read(io.BytesIO(content), **arguments)


def spelled(value):
    """Return a form that is equal only where the types and the values are, NaN included."""
    if isinstance(value, np.ndarray):
        return value.dtype, spelled(value.tolist())
    if isinstance(value, list | tuple):
        return type(value), [*map(spelled, value)]
    if isinstance(value, dict):
        return dict, spelled([*value.items()])
    if isinstance(value, set | frozenset):
        return type(value), value
    return value.wkb if isinstance(value, shapely.Geometry) else (type(value), repr(value))


def reopened(graph):
    twin = opened(saved_bytes(graph))
    assert spelled(twin.__getstate__()) == spelled(graph.__getstate__())
    assert (twin.directed, twin.zones) == (graph.directed, graph.zones)
    return twin


def with_column(values, table="edge_data"):
    graph = kpaths.Graph([(n, (n + 1) % len(values)) for n in range(len(values))])
    column = {"extra": values if isinstance(values, np.ndarray) else as_objects(values)}
    model_of(graph).set_data(**{"edge_data": None, "node_data": None, table: column})
    return graph


def rewritten(content, change, compression=zipfile.ZIP_STORED):
    """Return a sound archive whose members `change` has altered."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    with zipfile.ZipFile(file := io.BytesIO(), "w", compression) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return file.getvalue()


def with_state(content, **changes):
    def change(members):
        state = dict(json.loads(members["graph.json"])["dict"]) | changes
        members["graph.json"] = json.dumps({"dict": [*state.items()]})

    return rewritten(content, change)


@given(queries(), st.booleans())
def test_a_graph_of_any_weights_and_directions_opens_with_the_same_answers(query, prepare):
    network, source, target = query
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("kpaths._model.model.warn", lambda _: None)
        graph = network.graph().prepared() if prepare else network.graph()
        twin = reopened(graph)
    assert twin.shortest_paths(source, target, 20) == graph.shortest_paths(source, target, 20)


@pytest.mark.filterwarnings("ignore:.*Exact sums")
@given(turned_queries(), st.booleans())
def test_a_graph_with_turn_rules_opens_with_the_same_answers(query, prepare):
    network, source, target = query
    graph = network.graph().prepared() if prepare else network.graph()
    expected = graph.shortest_paths(source, target, 20)
    assert reopened(graph).shortest_paths(source, target, 20) == expected


def test_every_field_of_the_turn_rules_is_saved():
    graph, ids = kpaths.Graph([(0, 1), (1, 2), (2, 0)]), np.array([0], np.uint32)
    rules = TurnRules(ids, ids + 1, [None], ids + 1, math.inf, ids, 2.5, [[0, 1, 2], (2, 0)], ids)
    assert all(getattr(rules, field.name) is not field.default for field in fields(rules))
    model_of(graph).idle_turns = rules
    assert model_of(reopened(graph)).idle_turns.banned == [[0, 1, 2], (2, 0)]


@pytest.mark.parametrize("name", ["graph-1", "idle-turns-graph-3", "streets-graph-3"])
def test_a_saved_graph_holds_all_that_its_pickle_does(name):
    reopened(pickle.loads((TESTS / "pickles" / f"{name}.pickle").read_bytes()))


@pytest.mark.parametrize(
    "nodes",
    [
        [],
        range(5, 9),
        [9, -(2**63), 4],
        [2**200, -1],
        ["", "7", "a\0", "\ud800", "São\n", 7],
        [(), (1, "a"), ((1, 2), ("b",)), "(1, 'a')"],
    ],
    ids=ascii,
)
def test_labels_keep_their_types_and_their_order(nodes):
    assert reopened(kpaths.Graph(nodes=nodes)).nodes == tuple(nodes)


@pytest.mark.parametrize("label", [1.5, True, b"a", frozenset([1]), (1, (2.5,)), range(2)], ids=str)
def test_any_other_label_is_named(label, tmp_path):
    with pytest.raises(kpaths.InvalidInput, match="integer, text or a tuple") as caught:
        kpaths.Graph([("a", label)]).save(tmp_path / "g.kpaths")
    assert repr(label) in str(caught.value)
    assert not os.listdir(tmp_path)


LINE, HIGH_LINE = shapely.LineString([(0, 0), (0.1, 1)]), shapely.LineString([(0, 0, 1), (1, 1, 2)])
COLUMNS = {
    "floats": np.array([math.nan, -0.0, math.inf], np.float32),
    "flags": np.array([True, False]),
    "times": np.array(["2020-01-01", "NaT"], "M8[ns]"),
    "a view": np.arange(9)[::3],
    "text": ["a", None, "a", "", "\ud800"],
    "many texts": [*map(str, range(300))],
    "nothing": [None, None],
    "equal values": [1, 1.0, True, "1", Decimal("1.0"), 2**70, math.nan, -math.inf],
    "nested": [[1, ["a"]], (1, 2), {"array": "0.npy", 3: {"x": None}}, {1, "a"}, np.arange(2)],
    "others": [
        b"\xff",
        UUID(int=5),
        datetime.date(2020, 2, 29),
        datetime.datetime(2020, 2, 29, 1, 2, 3, 4, datetime.UTC),
        datetime.time(23, 59),
        datetime.timedelta(-1, 2, 3),
        np.datetime64(5, "ns"),
        np.timedelta64("NaT", "s"),
    ],
    "lines": [LINE, None, LINE.reverse()],
    "lines with heights": [HIGH_LINE, None],
    "lines with and without": [LINE, HIGH_LINE],
    "an empty line": [LINE, shapely.LineString()],
    "shapes": [LINE, shapely.MultiLineString([LINE]), shapely.Point(1, 2), None],
    "shapes and text": [LINE, LINE.wkt],
}


@pytest.mark.parametrize("name", COLUMNS)
def test_columns_keep_their_values_and_their_types(name):
    reopened(with_column(COLUMNS[name]))


def test_edges_that_share_a_line_still_do():
    first, _, last = reopened(with_column([LINE, LINE.reverse(), LINE])).edge_data["extra"]
    assert first is last


def test_the_scalars_of_numpy_and_pandas_become_equal_plain_values():
    cells = [np.int8(3), np.float32(0.1), np.str_("a"), np.True_, pd.Timestamp(2020, 1, 2)]
    twin = opened(saved_bytes(with_column([*cells, pd.NA, pd.NaT])))
    assert twin.edge_data["extra"].tolist() == [*cells, None, None]


def in_itself():
    cell = []
    cell.append(cell)
    return cell


@pytest.mark.parametrize(
    "value",
    [Fraction(1, 3), [{"a": len}], 1j, pd.Timestamp(1), in_itself()],
    ids=lambda value: type(value).__name__,
)
@pytest.mark.parametrize(("table", "owner"), [("edge_data", "edge 1"), ("node_data", "node 1")])
def test_a_value_that_cannot_be_stored_is_named_and_the_old_file_stays(
    value, table, owner, tmp_path
):
    (path := tmp_path / "g.kpaths").write_bytes(b"old")
    with pytest.raises(kpaths.InvalidInput, match=rf"{table}\['extra'\] has .* for {owner}"):
        with_column(["fine", value], table).save(path)
    assert (path.read_bytes(), os.listdir(tmp_path)) == (b"old", ["g.kpaths"])


@pytest.mark.parametrize("error", [KeyboardInterrupt, OSError])
def test_a_save_that_stops_half_way_leaves_the_old_file(error, tmp_path, monkeypatch):
    def fail(*_, **__):
        raise error

    (path := tmp_path / "g.kpaths").write_bytes(b"old")
    monkeypatch.setattr(np.lib.format, "write_array", fail)
    with pytest.raises(error):
        kpaths.Graph([(1, 2)]).save(path)
    assert (path.read_bytes(), os.listdir(tmp_path)) == (b"old", ["g.kpaths"])


def test_saving_replaces_a_saved_graph_of_any_name_but_no_other_data(tmp_path):
    (table := tmp_path / "roads.csv").write_text("from,to\na,b\n")
    graph = kpaths.read(table, directed=True)
    with pytest.raises(kpaths.InvalidInput, match=r"roads\.csv' is not a saved graph"):
        graph.save(table)
    assert table.read_text() == "from,to\na,b\n"
    kpaths.Graph([(1, 2)]).save(tmp_path / "roads.bin")
    graph.save(os.fsencode(tmp_path / "roads.bin"))
    assert kpaths.read(tmp_path / "roads.bin").nodes == ("a", "b")


def test_a_bad_path_is_named(tmp_path):
    with pytest.raises(TypeError, match="path must be a path"):
        kpaths.Graph().save(1)
    with pytest.raises(FileNotFoundError, match=r"folder does not exist.*g\.kpaths"):
        kpaths.Graph().save(tmp_path / "none" / "g.kpaths")


def test_the_sample_of_version_1_opens_whole():
    graph = kpaths.read(SAMPLE)
    assert graph.nodes == ("west", 7, ("gate", 2), "east", "depot")
    assert list(map(graph.edge, range(graph.edge_count))) == [
        ("west", 7, 2),
        (7, "east", 3),
        (7, ("gate", 2), 2**64 - 1),
        (("gate", 2), "east", 1),
        ("west", "east", math.inf),
        ("west", "depot", 0),
        ("depot", "east", 0),
    ]
    assert [graph.edges_between(*ends) for ends in [(7, "west"), ("east", 7)]] == [[0], []]
    assert (graph.terminals, graph.crs, graph.is_prepared) == (("depot",), "EPSG:4326", True)
    assert graph.zones == {1: ("west",), 2: ("east",), 3: ()}
    assert graph.__getstate__()["order"].tolist() == [6, 11, 4, 0, 12, 2, 5, 1, 3, 9, 7, 8, 10]
    assert graph.node_data["x"].tolist() == [7.4, 7.41, 7.415, 7.42, 7.41]
    assert graph.edge_data["name"].tolist() == ["Rua Direita"] * 2 + ["São João"] + [None] * 4
    assert [line and line.wkt for line in graph.edge_data["geometry"]] == [
        "LINESTRING (7.4 43.7, 7.405 43.701, 7.41 43.7)",
        *[None] * 6,
    ]
    assert spelled(graph.node_data["note"].tolist()) == spelled(
        [
            {"height": math.nan, "size": range(2)},
            [b"\xff", Decimal("0.10"), UUID(int=5), {1}, frozenset("a")],
            [datetime.date(2020, 2, 29), datetime.time(1, 2), datetime.datetime(2020, 1, 2, 3)],
            [datetime.timedelta(1, 2, 3), np.datetime64(5, "ns")],
            shapely.Point(1, 2),
        ]
    )
    # The turn from edge 0 to edge 1 costs 4, and the change of line after edge 2 costs 10.
    assert routes(graph.shortest_paths("west", "east", 5)) == [
        (9, ["west", 7, "east"], [0, 1]),
        (2**64 + 12, ["west", 7, ("gate", 2), "east"], [0, 2, 3]),
    ]
    assert model_of(graph).idle_turns.costs == [None]


def test_what_is_saved_today_has_a_version_that_is_kept_here():
    content = saved_bytes(kpaths.read(SAMPLE))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert archive.read("kpaths-version") == b"1\n"
    # If the state's format changes, so must the version, or older releases would misread it.
    assert opened(content).__getstate__()["format"] == 4
    assert saved_bytes(opened(content)) == content


def test_a_newer_file_says_to_upgrade_whatever_else_it_holds():
    def change(members):
        members |= {"kpaths-version": "2\n", "graph.json": "something new"}

    with pytest.raises(kpaths.ReadError, match=r"<file>: .* version 2 .* Upgrade kpaths"):
        opened(rewritten(SAMPLE.read_bytes(), change))


def named_file(content):
    file = io.BytesIO(content)
    file.name = "town.kpaths"
    return file


def test_a_file_that_is_cut_anywhere_is_refused():
    content = SAMPLE.read_bytes()
    for size in range(1, len(content)):
        with pytest.raises(kpaths.ReadError, match=r"^town\.kpaths: .* damaged or cut off"):
            kpaths.read(named_file(content[:size]))


def test_a_flipped_bit_is_refused_or_changes_nothing():
    content, refusals = saved_bytes(kpaths.Graph([("a", "b", 2), ("b", "c", 3)])), []
    for place in range(len(content)):
        for bit in (1, 128):
            damaged = bytearray(content)
            damaged[place] ^= bit
            try:
                assert saved_bytes(kpaths.read(named_file(damaged))) == content
            except kpaths.ReadError as error:
                refusals.append(str(error))
    assert len(refusals) > len(content)
    assert all("damaged or cut off" in refusal for refusal in refusals)


@pytest.mark.parametrize(
    "changes",
    [
        {"labels": {"tuple": ["a", "a", "b", "c", "d"]}},
        {"labels": {"tuple": ["a"]}, "node_data": {"dict": []}},
        {"labels": [1, 2, 3, 4, 5]},
        {"tails": {"array": "99.npy"}},
        {"heads": {"array": "0.npy"}},
        {"weights": [1]},
        {"two_way": "yes"},
        {"terminals": {"tuple": [99]}},
        {"node_data": {"dict": [["x", {"objects": [1]}]]}},
        {"crs": 4326},
        {"order": [0, 0]},
        {"turns": {"dict": [["colour", 1]]}},
        {"zone_names": {"class": "os.getcwd"}},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_a_sound_archive_of_a_faulty_graph_is_refused(changes):
    assert opened(with_state(SAMPLE.read_bytes())).node_count == 5
    with pytest.raises(kpaths.ReadError, match="damaged"):
        opened(with_state(SAMPLE.read_bytes(), **changes))


def test_a_pickle_in_the_archive_is_not_loaded():
    np.save(array := io.BytesIO(), as_objects([0] * 7), allow_pickle=True)
    content = rewritten(SAMPLE.read_bytes(), lambda all: all.update({"0.npy": array.getvalue()}))
    with pytest.raises(kpaths.ReadError, match="allow_pickle=False"):
        opened(content)


def test_the_whole_file_may_be_compressed_but_not_its_members():
    content = SAMPLE.read_bytes()
    assert opened(gzip.compress(content)).is_prepared
    with pytest.raises(kpaths.ReadError, match="is compressed"):
        opened(rewritten(content, lambda _: None, zipfile.ZIP_DEFLATED))


def test_another_file_under_the_name_of_a_saved_graph_is_refused():
    with pytest.raises(kpaths.ReadError, match=r"this is not a saved graph.*true format"):
        kpaths.read(named_file(b"from,to\na,b\n"), directed=True)


def test_geometry_needs_shapely(monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    with pytest.raises(ImportError, match="shapely"):
        kpaths.read(SAMPLE)


@pytest.mark.parametrize(
    "argument",
    [
        {"weight": None},
        {"weight": "length"},
        {"directed": True},
        {"source": 0},
        {"target": "to"},
        {"missing": "close"},
        {"node_file": "nodes.csv"},
        {"delimiter": ";"},
        {"header": False},
        {"encoding": "utf-8"},
        {"skip_rows": 1},
        {"sheet": 0},
        {"transform": "inverse"},
        {"one_way": "oneway"},
        {"decimal": ","},
        {"profile": "bike"},
        # The graph may have been read for bicycles, so even the default is refused if it is given.
        {"profile": "car"},
        {"tags": ["lit"]},
        {"tolerance": 1},
    ],
    ids=str,
)
def test_an_argument_that_cannot_apply_is_refused(argument):
    with pytest.raises(kpaths.ReadError, match=rf": {next(iter(argument))}\S* does not apply to a"):
        kpaths.read(SAMPLE, **argument)


@pytest.mark.parametrize("prepare", [False, True])
def test_terminals_and_turns_apply_as_to_the_original_file(prepare):
    file, turns = INPUTS / "block.csv", INPUTS / "block_turns.csv"

    def answer(graph):
        return graph.has_turns, routes(graph.shortest_paths("S", "T", 9))

    def save(**arguments):
        graph = kpaths.read(file, directed=True, **arguments)
        return saved_bytes(graph.prepared() if prepare else graph)

    for arguments in ({"turns": turns}, {"terminals": ["X"]}):
        expected = answer(kpaths.read(file, directed=True, **arguments))
        assert answer(opened(save(), **arguments)) == expected != answer(opened(save()))
    undone = opened(save(turns=turns, terminals=["X"]), turns=False, terminals=[])
    assert (answer(undone), undone.is_prepared) == (answer(opened(save())), prepare)


def test_movements_cannot_be_added_to_a_saved_graph():
    with pytest.raises(kpaths.ReadError, match="GMNS movements"):
        kpaths.read(SAMPLE, turns=io.StringIO("node_id,ib_link_id,ob_link_id\n7,0,1\n"))
