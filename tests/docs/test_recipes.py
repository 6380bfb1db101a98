"""The manual's recipes are right on more than the example that they show."""

import random
import re
from itertools import islice

import networkx as nx

import kpaths
from docs.test_docs import ROOT


def test_each_networkx_call_gives_the_paths_of_the_call_beside_it():
    page = (ROOT / "docs" / "migrating.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `(.*nx\..*)` \| `(graph\..*)` \|$", page, re.MULTILINE)
    assert rows
    for seed in range(20):
        G = nx.connected_watts_strogatz_graph(8, 4, 0.5, seed=seed)
        rng = random.Random(seed)
        # Any two paths tie under the first weights if they are as long, and never under the second.
        for weights in ([1] * G.size(), [1 << i for i in rng.sample(range(30), G.size())]):
            nx.set_edge_attributes(G, dict(zip(G.edges, weights, strict=True)), "weight")
            graph = kpaths.Graph.from_networkx(G, "weight")
            k = 5 if len(set(weights)) > 1 else None
            names = {"nx": nx, "islice": islice, "G": G, "graph": graph}
            names |= {"s": 0, "t": 4, "k": k, "nodes": [2]}
            for theirs, ours in rows:
                assert sorted(eval(theirs, names)) == sorted(p.nodes for p in eval(ours, names))
