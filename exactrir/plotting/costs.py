"""Fu's cost curve, and the roots before and after the least change."""

from typing import Any

import numpy as np
from flint import arb, ctx

from exactrir.algebra.polynomials import integer_ratio, rational_polynomial
from exactrir.algebra.rationals import to_fmpq
from exactrir.plotting.roots import draw_roots
from exactrir.plotting.sampling import frequency_label, frequency_range, roots_of, working_bits
from exactrir.radius.costs import PairCost
from exactrir.radius.result import RadiusResult
from exactrir.systems.plant import Plant


def draw_radius(figure: Any, result: RadiusResult) -> None:
    p, dt = rational_polynomial(result.polynomial.coefficients), result.polynomial.dt
    groups = {"roots": roots_of(p)}
    if not result.stable:
        draw_roots(figure.subplots(), dt is not None, groups)
        return
    costs, plane = figure.subplots(1, 2, width_ratios=[3, 2])
    groups["after the least change"] = roots_of(rational_polynomial(result.witness))
    draw_roots(plane, dt is not None, groups)
    marks = [minimiser.frequency for minimiser in result.minimisers]
    w = frequency_range(Plant.from_polynomials(p**0, p, dt), marks)
    if p.degree() > 1:
        pair = PairCost(p, [1 / to_fmpq(weight) for weight in result.weights[::-1]], dt is not None)
        num, den = integer_ratio(pair.num, pair.den)
        parameters = w**2 if dt is None else 4 * np.sin(w * float(dt) / 2) ** 2
        with ctx.workprec(working_bits(num, den)):
            curve = [float(num(arb(t)) / den(arb(t))) for t in parameters.tolist()]
        costs.plot(w, curve, label="a complex pair at ω")
    for case, colour in zip(result.cases, ("C1", "C2"), strict=False):
        if case.root != "pair":
            costs.axhline(
                float(case.cost), color=colour, linestyle="--", label=f"a root at {case.root}"
            )
    least = np.clip([float(mark) for mark in marks], w[0], w[-1])
    costs.plot(least, [float(result.radius_squared)] * len(marks), "o", color="C3", label="least")
    costs.set(xscale="log", yscale="log", xlabel=frequency_label(dt is not None))
    costs.set(ylabel="cost: the weighted squared distance")
    costs.grid(alpha=0.3)
    costs.legend()
