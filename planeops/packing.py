"""Our own values as plain arrays, and back.

Unlike a pickle, what is read back can only be data: no code runs, and no module is imported.

>>> from planeops.amides import Root
>>> unpacked(packed({"roots": [Root(8.1, 120.0)], "heights": np.arange(2)}))
{'roots': [Root(H=8.1, N=120.0, kind='backbone')], 'heights': array([0, 1])}
"""

import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

TREE = "tree"  # the array that holds all but the other arrays, as JSON
PLAIN = {type(None), bool, int, float, str}


def packed(value: object, known: Sequence[object] = ()) -> dict[str, NDArray[Any]]:
    """What is `known` to the reader too is only referred to."""
    arrays: dict[str, NDArray[Any]] = {}
    places, met = {id(each): k for k, each in enumerate(known)}, [*known]

    def node(value: Any) -> object:
        if (kind := type(value)) in PLAIN:
            return value
        if kind in (tuple, list):
            return [kind.__name__, *map(node, value)]
        if id(value) in places:
            return ["met", places[id(value)]]
        made = parts(value)
        places[id(value)] = len(met)
        met.append(value)
        return made

    def parts(value: Any) -> list[object]:
        if is_dataclass(kind := type(value)):
            held = (node(getattr(value, name)) for name in _names(kind))
            return ["dataclass", kind.__module__, kind.__name__, *held]
        if isinstance(value, Mapping):
            return ["dict", *map(node, chain.from_iterable(value.items()))]
        if isinstance(value, np.ndarray):
            arrays[name := str(len(arrays))] = value
            return ["array", name]
        if isinstance(value, np.generic):
            return ["scalar", value.dtype.str, value.item()]
        if isinstance(value, Path):
            return ["path", str(value)]
        if isinstance(value, frozenset):
            return ["set", *map(node, sorted(value))]
        if isinstance(value, scipy.sparse.csr_array):
            return ["sparse", *map(node, (value.data, value.indices, value.indptr, value.shape))]
        raise TypeError(f"A {kind.__name__} cannot be packed.")

    tree = json.dumps(node(value))
    return arrays | {TREE: np.frombuffer(tree.encode(), np.uint8)}


def unpacked(arrays: Mapping[str, NDArray[Any]], known: Sequence[object] = ()) -> Any:
    met = [*known]
    makers: dict[str, Any] = {
        "array": arrays.__getitem__,
        "scalar": lambda kind, number: np.dtype(kind).type(number),
        "path": Path,
        "set": lambda *members: frozenset(members),
        "dict": lambda *items: dict(zip(items[::2], items[1::2], strict=True)),
        "dataclass": _instance,
        "sparse": lambda *parts: scipy.sparse.csr_array(parts[:3], parts[3]),
    }

    def value(node: Any) -> Any:
        if not isinstance(node, list):
            return node
        kind, parts = node[0], [*map(value, node[1:])]
        if kind in ("tuple", "list"):
            return tuple(parts) if kind == "tuple" else parts
        if kind == "met":
            return met[parts[0]]
        met.append(makers[kind](*parts))
        return met[-1]

    return value(json.loads(arrays[TREE].tobytes()))


def _instance(module: str, name: str, *values: object) -> object:
    kind = vars(sys.modules[module])[name]
    named = dict(zip(_names(kind), values, strict=True))
    instance = object.__new__(kind)
    vars(instance).update(named)
    return instance


@cache
def _names(kind: type) -> list[str]:
    if not kind.__module__.startswith("planeops."):
        raise TypeError(f"A {kind.__name__} is not one of our values.")
    return [each.name for each in fields(kind)]
