"""Finds the public names of the package, such as "Graph.batch"."""

import inspect
from collections.abc import Sequence
from functools import reduce

import kpaths


def find(name):
    return reduce(getattr, name.split("."), kpaths)


def public(value):
    return {name for name in dir(value) if not name.startswith("_")}


def public_names():
    """All but what a class inherits from the standard library."""
    found = public(kpaths)
    for name in public(kpaths):
        owner = find(name)
        if inspect.ismodule(owner) or inspect.isclass(owner):
            bases = [base for base in (Sequence, dict, OSError, Exception) if inherits(owner, base)]
            found |= {f"{name}.{own}" for own in public(owner).difference(*map(public, bases))}
    return found


def inherits(owner, base):
    # A table borrows the methods of a `Sequence`, and is none for the sake of Polars.
    borrows = owner is kpaths.PathTable and base is Sequence
    return borrows or (inspect.isclass(owner) and issubclass(owner, base))
