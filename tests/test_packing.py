"""Values as plain arrays."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from planeops.amides import Root
from planeops.packing import TREE, packed, unpacked


def test_values_come_back_with_their_types():
    value = {
        (1, "H"): [None, True, 0.1 + 0.2, float("inf"), "\udce9"],
        "rest": (np.float32(0.1), np.float64(0.1), np.int64(3), Path("a/b"), frozenset({2, 1})),
    }
    assert repr(unpacked(packed(value))) == repr(value)


def test_a_sparse_array_keeps_its_empty_columns():
    given = sparse.csr_array(np.array([[0, 1.5, 0], [0, 0, 0]]))
    assert unpacked(packed(given)).toarray().tolist() == given.toarray().tolist()


def test_what_was_one_object_is_one_again_and_what_is_known_is_not_stored():
    root, large, readers = Root(8.0, 120.0), np.zeros(1000), np.ones(1000)
    arrays = packed([root, large, root], known=[large])
    first, second, third = unpacked(arrays, known=[readers])
    assert list(arrays) == [TREE] and second is readers and first is third


@pytest.mark.parametrize("named", [("os", "system"), ("planeops.cache", "Path"), ("this", "s")])
def test_nothing_but_our_own_values_is_ever_made(named, capsys):
    tree = json.dumps(["dataclass", *named, "echo made"]).encode()
    with pytest.raises((TypeError, KeyError, AttributeError)):
        unpacked({TREE: np.frombuffer(tree, np.uint8)})
    assert not capsys.readouterr().out


def test_a_function_is_refused():
    with pytest.raises(TypeError, match="function cannot be packed"):
        packed([lambda: 1])
