"""The rate of a plant's phase at a peak of its gain, against the threshold of Hara et al."""

from typing import NamedTuple

from ..core.polynomial import Poly, axis_parts, squared_modulus
from ..core.roots import Root
from ..core.values import Point


class Peak(NamedTuple):
    points: int  # 1 at an end, 2 for ±jω
    real_sign: int  # of g, or 0 if g is not real
    margin: int  # the sign of θ′ - μ


class Phase:
    """θ′ = rate/scale and μ² = imaginary²/scale at a point, in the half-plane variable.

    The point ∞ is held as the point 0 of g(1/s).
    """

    def __init__(self, num: Poly, den: Poly, order: int, point: Point) -> None:
        if point is None:
            num, den, point = num.reverse(order), den.reverse(order), Root.rational(0)
        self.point, self.is_end = point, point.side_of(0) == 0
        self.real, imaginary = axis_parts(num * den.mirror())
        self.imaginary = Poly() if self.is_end else imaginary
        top, bottom = squared_modulus(num), squared_modulus(den)
        rise, fall = (axis_parts(p.derivative() * p.mirror())[0] for p in (num, den))
        self.rate, self.scale = rise * bottom - fall * top, top * bottom

    def peak(self) -> Peak:
        point, rate, imaginary = self.point, self.rate, self.imaginary
        real_sign = 0 if point.sign_of(imaginary) else point.sign_of(self.real)
        margin = point.sign_of(rate)
        if not real_sign:
            gap = rate * rate - imaginary * imaginary * self.scale
            margin = point.sign_of(gap) if margin > 0 else -1
        return Peak(1 if self.is_end else 2, real_sign, margin)
