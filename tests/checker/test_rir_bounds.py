"""The tagged proofs of an instability radius: each proves what it should, and nothing else."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import exactrir as xr
from exactrir.checker import Status
from exactrir.checker.instability import bounds
from exactrir.checker.instability.criteria import CRITERIA
from exactrir.instability.verdicts import Reason
from tests.support.forgery import assert_forgeries_rejected

FIXTURES = Path(__file__).parent.parent / "fixtures"
SAVED = {path.stem: path.read_text() for path in FIXTURES.glob("format-*/rir*.json")}
LOWER = ("zero", "small_gain", "real_axis", "hidden_mode", "parity", "none", "exact")
UPPER = ("zero", "exact", "perturbation", "none", "small_gain", "parity")


def saved(name):
    return json.loads(SAVED[name])


def with_proof(certificate, **fields):
    return certificate | {"proof": certificate["proof"] | fields}


def with_ends(certificate, **ends):
    """Move the ends of `infimum`, and the lower end of `radius` with it."""
    infimum = certificate["infimum"] | {end: str(value) for end, value in ends.items()}
    return certificate | {
        "infimum": infimum,
        "radius": certificate["radius"] | {"lo": infimum["lo"]},
    }


@pytest.mark.parametrize(
    ("name", "lower", "upper"),
    [
        ("rir-exact", ["small_gain"], ["exact"]),
        ("rir-marginal", ["zero"], ["zero", "exact"]),
        ("rir-real-axis", ["real_axis"], ["perturbation"]),
        ("rir-open", ["small_gain"], ["none"]),
        ("rir-parity", ["parity"], ["none"]),
        ("rir-hidden", ["hidden_mode"], ["none"]),
    ],
)
def test_no_other_tag_proves_an_end(name, lower, upper):
    certificate = saved(name)
    for end, tags, true in (("lower", LOWER, lower), ("upper", UPPER, upper)):
        proofs = {tag: [certificate["proof"][end] | {"by": tag}, {"by": tag}] for tag in tags}
        passing = [
            tag
            for tag in tags
            if any(xr.check(with_proof(certificate, **{end: proof})) for proof in proofs[tag])
        ]
        assert passing == true


@pytest.mark.parametrize(
    ("name", "ends", "words"),
    [
        ("rir-exact", {"lo": "0.87", "hi": "0.87"}, "not proved by the small-gain bound"),
        ("rir-exact", {"hi": "0.866"}, "not proved exact"),
        ("rir-exact", {"hi": "1"}, "exceeds radius.hi"),
        ("rir-exact", {"lo": "inf", "hi": "inf"}, "infimum.lo"),
        ("rir-marginal", {"lo": "1e-40", "hi": "1e-40"}, "infimum.lo is not proved"),
        ("rir-marginal", {"lo": "-2", "hi": "-1"}, "infimum.hi is not proved"),
        ("rir-real-axis", {"lo": "1.0000001"}, "not proved by proof.lower.points"),
        ("rir-real-axis", {"hi": "1"}, "perturbation's norm"),
        ("rir-parity", {"lo": "0"}, "infimum.lo"),
        ("rir-parity", {"hi": "1"}, "infimum.hi must be inf"),
    ],
)
def test_a_moved_end_is_rejected(name, ends, words):
    moved = {end: value if value == "inf" else Fraction(value) for end, value in ends.items()}
    forged = with_ends(saved(name), **moved)
    forged["closed"] = forged["closed"] and ends.get("lo") != "-2"
    assert words in str(xr.check(forged))


@pytest.mark.parametrize("tag", ["zero", "exact", "perturbation"])
def test_an_open_bracket_cannot_be_closed_by_naming_a_tag(tag):
    forged = with_proof(with_ends(saved("rir-open"), hi=2), upper={"by": tag})
    assert "infimum.hi is not" in str(xr.check(forged))


def test_the_two_brackets_share_their_lower_end():
    certificate = saved("rir-open")
    for claim in ("infimum", "radius"):
        assert not xr.check(certificate | {claim: certificate[claim] | {"lo": "1"}})
    assert xr.check(with_ends(certificate, lo=1))


def test_a_further_lower_bound_gives_its_own_reason(monkeypatch):
    forged = with_proof(with_ends(saved("rir-open"), lo=Fraction(5, 2)), lower={"by": "trusted"})
    claims = {"verdict": "not_exact", "reason": Reason.LOWER_BOUND.value}
    named = with_proof(forged, criterion="lower_bound") | claims
    assert xr.check(named).status is Status.MALFORMED
    monkeypatch.setattr(bounds.Ends, "require_lower", lambda *_: None)
    assert xr.check(named)
    assert not xr.check(forged)
    assert not xr.check(with_ends(named, lo=2))


@pytest.mark.parametrize(
    "text",
    [
        "1/s^2",
        "1/((z + 1)(z - 2))",
        "(2s^2 - 20)/(s^4 - 20s^2)",
        "(s^2 - 1)/(s^2 - 3s + 1)",
    ],
)
def test_forgeries_are_rejected(text):
    # A double integrator is stabilised by this tiny δ with another pole too, at a lower norm.
    still_true = ["perturbation: den: .: changed"] if text == "1/s^2" else []
    assert_forgeries_rejected(xr.rir(text, max_order=0), xr.rir("3/(s - 7)"), still_true)


def test_the_formats_do_not_mix():
    for name in SAVED:
        certificate = saved(name)
        assert xr.check(certificate)
        assert not xr.check(certificate | {"format": 3 - certificate["format"]})
        assert xr.check(certificate | {"format": 3}).status is Status.MALFORMED


def test_format_1_keeps_its_reason_for_undecided():
    old = saved("rir-open") | {"format": 1}
    del old["infimum"], old["boundary_poles"]
    for field in ("criterion", "lower", "upper"):
        del old["proof"][field]
    assert not xr.check(old)
    former = "the necessary conditions hold, but no sufficient condition is met"
    assert xr.check(old | {"reason": former})
    assert not xr.check(saved("rir-open") | {"reason": former})


def test_the_engine_and_the_checker_name_the_same_criteria():
    assert {r.name.lower(): (r.verdict.value, r.value) for r in Reason} == CRITERIA
