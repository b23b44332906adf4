"""Values and signs of a polynomial from the leading bits of its coefficients, with error bounds.

n is the number of coefficients, and errors are in units of the last bit kept. Every point is scaled
into [-1, 1], so that no later step magnifies an error.
"""

from fractions import Fraction
from itertools import accumulate

from .failure import spend


def precisions(count: int, bits: int) -> list[int]:
    """Return the precisions to try before exact arithmetic on `count` integers of this length."""
    if count * bits < 60_000:
        return []
    return [kept for k in range(5) if 4 * (kept := 2 * count + 192 << k) < bits]


class Rounded:
    """A nonzero polynomial p with integer `terms`, lowest power first.

    `tries` is empty if the terms are so short that exact signs are cheaper.
    """

    def __init__(self, terms: list[int], tries: list[int]) -> None:
        self.terms, self.tries = terms, tries
        self._last: tuple[int, int, list[int], int] | None = None

    def _leading(self, x: Fraction, bits: int) -> tuple[list[int], Fraction, int]:
        """Return q, y and s with p(xt) = 2^s q(yt), but for under 1 in each term of q.

        Here |y| < 1, and no term of q exceeds 2^bits.
        """
        spend(100)
        spend(4, x.numerator.bit_length(), x.denominator.bit_length())
        e = x.numerator.bit_length() - x.denominator.bit_length()
        y = x / Fraction(2) ** e
        if abs(y) >= 1:
            e, y = e + 1, y / 2
        # Successive points are mostly close together, and so share q.
        if self._last is None or self._last[:2] != (e, bits):
            spend(6 * len(self.terms), bits)
            spend(len(self.terms), max(c.bit_length() for c in self.terms))
            scaled = [(c, e * k) for k, c in enumerate(self.terms)]
            s = max(c.bit_length() + up for c, up in scaled if c) - bits
            self._last = e, bits, [c >> s - up if s > up else c << up - s for c, up in scaled], s
        return self._last[2], y, self._last[3]

    def estimate(self, x: Fraction, accuracy: int) -> tuple[int, int] | None:
        """Return v and s with |p(x)/2^s - v| < |v|/2^accuracy, or None if too much cancels."""
        n = len(self.terms)
        for bits in self.tries if x else ():
            kept, y, s = self._leading(x, bits)
            top, bottom, total = y.numerator, y.denominator, 0
            spend(3 * n, bits, bottom.bit_length() + 60)
            for c in reversed(kept):
                total = total * top // bottom + c
            # Each term brings an error under 1, and so does each division.
            if abs(total) >> accuracy > 2 * n:
                return total, s
        return None

    def _on_cell(self, lo: Fraction, hi: Fraction, bits: int) -> tuple[list[int], int]:
        """Return q and s such that q(t) is near p(hi - (hi - lo)t)/2^s, for 0 <= lo < hi.

        Each of the n terms is off by under 1 from `_leading`, and under 2 from each `_stretch`.
        Every such error multiplies a power of a linear function of t that stays in [0, 1]. So the
        Bernstein coefficients of q on [0, 1], and its values there, are off by under 5n.
        """
        n, (kept, y, s) = len(self.terms), self._leading(hi, bits)
        spend(8, *(x.numerator.bit_length() + x.denominator.bit_length() for x in (lo, hi)))
        kept = _stretch(kept, *_powers(y, n, bits))
        # The shift lengthens a term by under n bits. On a narrow cell, few terms are needed.
        powers, places = _powers(1 - lo / hi, len(kept), bits + n)
        near = _stretch(_shifted(kept[::-1], len(powers)), powers, places)
        return _mirrored(near), s

    def enclosure(self, lo: Fraction, hi: Fraction, bits: int) -> tuple[int, int, int]:
        """Return a, b and s such that a <= p/2^s <= b on [lo, hi], where lo < hi have one sign.

        Horner's rule on intervals would lose every bit that cancels; Taylor's formula does not.
        """
        if hi < 0:
            return Rounded(_mirrored(self.terms), self.tries).enclosure(-hi, -lo, bits)
        guard = self.tries[0] if self.tries else len(self.terms) + 32
        near, s = self._on_cell(lo, hi, guard + bits)
        error = sum(map(abs, near[1:])) + 5 * len(self.terms)
        return near[0] - error, near[0] + error, s

    def bernstein_signs(self, lo: Fraction, hi: Fraction | None) -> list[bool] | None:
        """Tell which Bernstein coefficients on the cell are positive; None if one may be 0.

        A cell that reaches ∞ is turned by x → 1/x. One that reaches below 0 gives None.
        """
        if self.tries and hi is None and lo > 0:
            return Rounded(self.terms[::-1], self.tries).bernstein_signs(Fraction(0), 1 / lo)
        if not self.tries or hi is None or not 0 <= lo < hi:
            return None
        n = len(self.terms)
        for bits in self.tries:
            near = self._on_cell(lo, hi, bits)[0]
            spend(6 * n, n)
            # Term k of (1 + t)^(n-1) q(1/(1 + t)) is a Bernstein coefficient times C(n - 1, k).
            terms = _shifted(near + [0] * (n - len(near)), n)
            errors = accumulate(range(1, n), lambda error, k: error * (n - k) // k, initial=5 * n)
            if all(abs(c) > error for c, error in zip(terms, errors, strict=True)):
                return [c > 0 for c in terms]
        return None


def _mirrored(terms: list[int]) -> list[int]:
    return [-c if k % 2 else c for k, c in enumerate(terms)]


def _powers(y: Fraction, count: int, bits: int) -> tuple[list[int], int]:
    """Return `count` powers of y in [0, 1], or those up to the first 0, and their binary places.

    Power k is off by at most k in the last place, which is less than 2^-bits.
    """
    top, bottom, places = y.numerator, y.denominator, bits + count.bit_length()
    powers = [1 << places]
    while len(powers) < count and powers[-1]:
        spend(6, places, bottom.bit_length() // 2 + 30)
        powers.append(powers[-1] * top // bottom)
    return powers, places


def _stretch(terms: list[int], powers: list[int], places: int) -> list[int]:
    """Return p(yt), off by under 2 in each term if none exceeds the 2^bits of `_powers`."""
    spend(2 * len(powers), places, places // 2)
    return [c * power >> places for c, power in zip(terms, powers, strict=False)]


def _shifted(descending: list[int], count: int) -> list[int]:
    """Return the lowest `count` terms of p(1 + t), by repeated synthetic division."""
    n, bits = len(descending), max(map(abs, descending)).bit_length()
    spend(count * (2 * n - count + 20) // 2, bits + n)
    terms = []
    for _ in range(count):
        descending = list(accumulate(descending))
        terms.append(descending.pop())
    return terms
