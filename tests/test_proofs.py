from fractions import Fraction

import pytest
import sympy

from proofs.__main__ import SCRIPTS, main
from proofs.ledger import Ledger, Refuted


@pytest.mark.parametrize("script", SCRIPTS)
def test_every_replay_holds(script):
    assert main([script]).statements > 10


@pytest.mark.parametrize(
    ("method", "arguments"),
    [
        ("value", ("0.12", Fraction("0.14"))),
        ("erratum", ("0.12", Fraction("0.121"))),
        ("fact", (None,)),
        ("identity", (sympy.Symbol("x") ** 2, sympy.Symbol("x"))),
    ],
)
def test_the_ledger_refuses_what_is_false(method, arguments):
    with pytest.raises(Refuted):
        getattr(Ledger(), method)("a statement", *arguments)
