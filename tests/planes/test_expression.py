import numpy as np
import pytest
from planted_planes import C, H, N, amides, points, saved

import planeops
from planeops import Plane, PlaneopsError
from planeops.planes.expression import ExpressionError, parse


@pytest.fixture(scope="module")
def known(tmp_path_factory):
    a, b = (Plane(points((N, H), amides(9), seed), (N, H), 1.0) for seed in range(2))
    file = saved(tmp_path_factory.mktemp("cube") / "cube.ft3", (C, N, H), [(45, 110, 8, 50)])
    return {"a": a, "b": b, "my-b/2 (new).ft2": b, "17/first-b.ft2": b, "cube": planeops.open(file)}


def made(text, known):
    def lookup(name):
        if name not in known:
            raise PlaneopsError("There is no such spectrum.")
        return known[name]

    return parse(text)(lookup)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("a | b & ~a", lambda a, b, cube: a | (b & ~a)),
        ("a - b - a*2e-1", lambda a, b, cube: (a - b) - 0.2 * a),
        ("-(a + 17/first-b.ft2) / 2 & a", lambda a, b, cube: (-(a + b) / 2) & a),
        ("a * 'my-b/2 (new).ft2'", lambda a, b, cube: a * b),
        ("cube@C=44..47&~cube @ CB = 30.", lambda a, b, c: c.plane(C=(44, 47)) & ~c.plane(C=30)),
        ("min(a, max(b, cube@C=45))", lambda a, b, c: a.minimum(b.maximum(c.plane(C=45)))),
        (
            "region(smoothed(a, H=.1), N=110..120)",
            lambda a, b, c: a.smoothed(H=0.1).region(N=(110, 120)),
        ),
        ("widened(~aligned(a, b), N=1)", lambda a, b, cube: (~a.aligned(b)).widened(N=1)),
        ("projection(cube, N)", lambda a, b, cube: cube.projection("N")),
        ("projection(cube, C=40..50)", lambda a, b, cube: cube.projection(C=(40, 50))),
    ],
)
def test_an_expression_means_what_python_would(known, text, meant):
    np.testing.assert_array_equal(made(text, known), meant(known["a"], known["b"], known["cube"]))


@pytest.mark.parametrize(
    ("text", "marked", "cause"),
    [
        ("", "", "missing"),
        ("a & & b", "&", "missing"),
        ("a b", "b", "operator is missing"),
        ("(a | b", "", "closing bracket"),
        ("a & cube@C=x", "x", "shift in ppm"),
        ("a & cube@C=99 | b", "C=99", "outside"),
        ("a & cube@Q=1", "Q=1", "no Q axis"),
        ("a | c", "c", "no such spectrum"),
        ("cube", "cube", "@C=42"),
        ("a@C=45", "C=45", "Only a 3D"),
        ("b | a & 2", "a & 2", "plane is needed"),
        ("a / b", "a / b", "Divide only"),
        ("min(a)", ")", "two planes"),
        ("shifted(a, H=1..2)", "shifted(a, H=1..2)", "one number"),
        ("smoothed(a, h=1)", "h", "axis is missing"),
        ("__import__('os')", "__import__", "no such function"),
        ("(" * 200, "(", "over 100 terms"),
    ],
)
def test_a_wrong_expression_is_pointed_at(known, text, marked, cause):
    with pytest.raises(ExpressionError, match=cause) as error:
        made(text, known)
    start, end = error.value.span
    assert text[start:end] == marked
    assert str(error.value).splitlines()[-1].index("^") == start + 2
