"""The rows of `rir`'s report that say where the bracket and the perturbation come from."""

from dataclasses import replace
from fractions import Fraction

import pytest

import exactrir as xr
from exactrir.instability.bounds import Bound

PLANT = "1/(s^2 - 3s + 2)"


def rows(result):
    return {label.strip(): text for label, text in result.report().rows}


def with_evidence(result, **changes):
    return replace(result, _evidence=replace(result._evidence, **changes))


@pytest.mark.parametrize(
    ("plant", "text"),
    [
        (PLANT, "2.68797, with an atom at ω = 0"),
        ("s^2/(2s^2 - 3s + 1)", "2.68797, with an atom at ω = inf"),
        ("1e-400/(s^2 - 3s + 2)", "2.68797e400, with an atom at ω = 0"),
        ("1/(z^5(z - 2))", "39.0079, with atoms at ω = 0, 1.43872, 2.57969"),
        (
            xr.Plant([1], [1, -2, 0, 0, 0, 0, 0], "1e-400"),
            "39.0079, with atoms at ω = 0, 1.43872e400, 2.57969e400",
        ),
    ],
)
def test_a_flat_solution_has_its_level_and_its_atoms(plant, text):
    found = rows(xr.rir(plant, 0))
    assert found["flat solution"] == f"at level ≈ {text}"
    assert found["perturbation"].startswith("none: ")
    assert not {"not closed", "lower end"} & set(found)


def test_the_source_is_that_of_the_perturbation():
    labels = [label for label, _ in xr.rir("1/(s^2 - s - 2)", 1).report().rows]
    assert labels[-6:] == ["flat solution", "perturbation", "", "", "", "  source"]


def test_a_flat_solution_that_a_perturbation_beats_is_not_shown():
    result = with_evidence(xr.rir(PLANT, 0), upper=Bound(Fraction(27, 10), "perturbation"))
    assert result.flat_solution is None
    assert "flat solution" not in rows(result)
    assert {"lower end", "not closed"} <= set(rows(result))


def test_a_held_solution_is_said_to_be_held():
    assert rows(xr.rir("1/(z^3 - 2z)", 0))["flat solution"].startswith("held at level ≈ 1,")


@pytest.mark.parametrize(
    ("plant", "verdict", "words"),
    [
        (PLANT, "not_exact", "needs exactly 1 unstable pole; the plant has 2"),
        ("1/((s - 1)(s^2 - 0.1s + 1))", "not_exact", "exactly 2 unstable poles; the plant has 3"),
        ("1/(z^3 - 2z)", "undecided", "needs exactly 1 unstable pole; the plant has 2"),
        ("(s - 1)^2(s + 2)^2/((s + 1)^2(s - 2)^2)", "not_exact", "needs an isolated peak"),
        ("1/(s^2 - s - 2)", "not_exact", None),
        ("1/(s^2 - s + 1)", "exact", None),
    ],
)
def test_a_rate_that_passes_in_vain_says_what_fails(plant, verdict, words):
    result = xr.rir(plant, 0)
    assert result.verdict == verdict
    assert rows(result)["but"].endswith(words) if words else "but" not in rows(result)
