"""The labels of a pattern, as numbers and names. The engine reads the expression."""

import unicodedata
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from kpaths._errors import InvalidInput
from kpaths._messages import listed, shown, wrong_type
from kpaths._model.columns import as_column, check_length
from kpaths._model.labels import Positions, is_null, numbered
from kpaths._model.model import Model

# A label for each edge, or the name of a column of `edge_data`, and then the expression.
Pattern: TypeAlias = tuple[Iterable[Any] | str, str]
# A number for each edge's label, and each text that stands for one of those numbers.
_Labelled: TypeAlias = tuple[Positions, list[tuple[str, int]]]


def check_pattern(model: Model, pattern: Any) -> tuple[Positions, list[tuple[str, int]], str]:
    if not isinstance(pattern, tuple | list) or len(pattern) != 2:
        advice = 'Say which labels it is about, as in pattern=("kind", "bus+ walk").'
        raise wrong_type("pattern", "(labels, expression)", pattern, advice)
    labels, expression = pattern
    if not isinstance(expression, str):
        raise wrong_type("the expression of `pattern`", "text", expression)
    if isinstance(labels, str):
        labelled = _of_column(model, labels)
    elif type(labels) is np.ndarray and not labels.dtype.hasobject:
        labelled = _of_array(model, labels)
    else:
        labelled = _labelled(model, labels)
    return *labelled, _encodable(expression)


def _of_column(model: Model, name: str) -> _Labelled:
    """Numbering a column can take longer than a query, so the result is kept."""
    if name not in model.edge_data:
        others = f"Choose one of {listed(model.edge_data)}" if model.edge_data else "It has none"
        raise InvalidInput(
            f"`pattern` names {shown(name)}, which is no column of edge_data. {others}, or give "
            "a label for each edge."
        )
    column, key = model.edge_data[name], f"pattern {name}"
    known = model.label_forms.get(key)
    if known is None or known[0] is not column:
        known = model.label_forms[key] = column, _labelled(model, column)
    labelled: _Labelled = known[1]
    return labelled


def _of_array(model: Model, labels: NDArray[Any]) -> _Labelled:
    """A loop gives the same array to each query. It may change in place, so its content decides."""
    content = labels.dtype, labels.shape, model.edge_count, labels.tobytes()
    known = model.label_forms.get("pattern")
    if known is None or known[0] != content:
        known = model.label_forms["pattern"] = content, _labelled(model, labels)
    labelled: _Labelled = known[1]
    return labelled


def _labelled(model: Model, labels: Any) -> _Labelled:
    column = as_column(labels, "the labels of `pattern`")
    check_length(column, "the column of labels in `pattern`", model.edge_count)
    return label_names(column, "the labels of `pattern`")


def label_names(column: Any, name: str) -> _Labelled:
    """Number a column's labels, which are compared as text. An error calls them `name`."""
    numbers, distinct = numbered(as_column(column, name), name)
    return numbers, [(text, at) for at, label in enumerate(distinct) for text in _texts(label)]


def _texts(label: Any) -> list[str]:
    """A missing label has no name. Among integers it makes floats of the rest, such as -1.0."""
    if is_null(label):
        return []
    if isinstance(label, float) and label.is_integer():
        return [str(int(label)), str(label)]
    return [_encodable(str(label))]


def _encodable(text: str) -> str:
    """Compose accents, and spell out any lone surrogates, which Rust's strings cannot hold."""
    return unicodedata.normalize("NFC", text).encode(errors="backslashreplace").decode()
