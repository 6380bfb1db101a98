"""Describes the kpaths backend to NetworkX.

Every `import networkx` loads this, so it stands outside `kpaths`, which would bring in numpy.
"""


def get_info() -> dict[str, object]:
    """Return what NetworkX adds to the documentation of the functions that kpaths implements."""
    return {
        "backend_name": "kpaths",
        "project": "kpaths",
        "package": "kpaths",
        "short_summary": "The k shortest simple paths, computed in Rust.",
        "functions": {
            "shortest_simple_paths": {
                "additional_docs": (
                    "Costs are summed exactly, and paths of equal cost come in a defined order.\n"
                    "Weights are read at each call, so they may be changed in place.\n"
                    "Negative weights are allowed, and an infinite weight hides the edge.\n"
                    "Under automatic dispatch, NetworkX's own rules hold instead, and kpaths\n"
                    "takes over a query only once that repays converting the graph."
                ),
            },
        },
    }
