"""Programs written against a release keep working, and what it stored opens whole."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_equal

import vip
from tests.released import record

RELEASES = sorted(Path(__file__).parent.glob("*.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def release(request):
    return request.param


@pytest.fixture
def stored(release):
    """A kind of object that a release did not record reads as an empty list."""
    later = dict.fromkeys(["terms", "proxes", "problems", "values"], [])
    return later | pickle.loads(release.with_suffix(".pickle").read_bytes())


def test_every_name_and_argument_is_still_there(release):
    today = record.public_names()
    for name, old in json.loads(release.read_text(encoding="utf-8")).items():
        new = today[name]
        by_position = [parameter for parameter in old if parameter[1] == "POSITIONAL_OR_KEYWORD"]
        assert new[: len(by_position)] == by_position, name
        assert [parameter for parameter in old if parameter not in new] == [], name
        added = [parameter for parameter in new if parameter not in old]
        assert all(default or kind.startswith("VAR") for _, kind, default in added), name


def test_stored_objects_have_their_parameters(stored):
    things = stored["sets"] + stored["terms"] + stored["methods"] + stored["operators"]
    assert [record.printed(thing) for thing in things] == stored["printed"]


def test_stored_sets_terms_and_operators_are_unchanged_and_solve(stored):
    for C, projection in zip(stored["sets"], stored["projections"], strict=True):
        assert_allclose(C.project([3, -1, 2, 0.5]), projection, atol=1e-12)
    for h, prox in zip(stored["terms"], stored["proxes"], strict=True):
        assert_allclose(h.prox([3, -1, 2, 0.5], 0.25), prox, atol=1e-12)
    for p, values in zip(stored["problems"], stored["values"], strict=True):
        assert_allclose((p.F(p.x0 + 1), p.C.prox(p.x0 + 1, 0.25)), values, atol=1e-12)
    for C in stored["sets"] + stored["terms"]:
        for F in stored["operators"]:
            x = vip.solve(F, C, tol=1e-10).x
            assert_allclose(x, C.prox(x - record.M @ x - record.Q, 1), atol=1e-9)


def test_stored_methods_solve(stored):
    for method in stored["methods"]:
        x = vip.solve(stored["operators"][0], vip.Box(), method=method).x
        assert_allclose(x, -np.linalg.solve(record.M, record.Q), atol=1e-5)


def test_stored_results_are_whole(stored):
    for result, held, trace in zip(*map(stored.get, ["results", "held", "traces"]), strict=True):
        for opened in result, pickle.loads(pickle.dumps(result)):
            assert_equal({name: record.fields(opened)[name] for name in held}, held)
            assert_equal(opened.trace and vars(opened.trace), trace)
            assert held["status"] in repr(opened) and (opened.fun is None) == ("fun" not in held)
