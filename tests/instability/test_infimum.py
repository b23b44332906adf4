import dataclasses
import json
import math
from fractions import Fraction

import pytest

import exactrir as xr
from exactrir.algebra.enclosure import Enclosure
from exactrir.instability.bounds import Bound
from exactrir.instability.verdicts import Reason


def with_infimum(lo, hi):
    result = xr.rir("1/(s^2 - s - 2)", max_order=0)
    evidence = dataclasses.replace(result._evidence, upper=Bound(Fraction(hi), "test"))
    radius = Enclosure(Fraction(lo), math.inf)
    return dataclasses.replace(result, radius=radius, _evidence=evidence)


@pytest.mark.parametrize(
    ("lo", "hi", "words"),
    [
        ("2.6879690957212905", "2.6879690957212906", "is 2.687969095721290…"),
        ("2.6879690957212899", "2.6879690957212901", "is 2.6879690957212…"),
        ("1.2345678901234567e-30", "1.2345678901234568e-30", "is 1.234567890123456…e-30"),
        ("0.99999999999999999", "1.00000000000000001", "rounds to 1.000000000000000."),
        ("2.25", "2.25", "is 2.25."),
        ("2.25", "2.5", "lies in [2.25, 2.5]."),
    ],
)
def test_the_headline_shows_only_true_digits(lo, hi, words):
    result = with_infimum(lo, hi)
    assert result.report().headline == f"The robust instability radius {words}"
    assert not result.closed


def test_an_exact_infimum_is_the_algebraic_number():
    result = xr.rir("1/(s^2 - s + 1)")
    assert result.infimum.closed_form() == "√3/2"
    assert result.radius.lo == result.infimum.lo < result.infimum.hi <= result.radius.hi


def test_a_batch_gives_the_infimum():
    (record,) = xr.batch("rir", ["1/s^2"], jobs=1)
    # The answer rests on the boundary lemma, which only format 3 can say.
    assert (record["format"], record["infimum"]) == (3, {"lo": "0", "hi": "0"})
    assert xr.check(json.dumps(record))


def test_the_reason_of_an_old_certificate_is_still_a_reason():
    assert (
        Reason("the necessary conditions hold, but no sufficient condition is met") is Reason.OPEN
    )
