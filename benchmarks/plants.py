"""Seeded random plants, built from their roots."""

import math
import random
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_poly

from exactrir.algebra.rationals import round_to_digits, to_fmpq


def random_roots(generator, count, unstable_share=0.0):
    """Return real roots and conjugate pairs with sizes from 0.1 to 10."""
    roots = []
    while len(roots) < count:
        size = 10 ** generator.uniform(-1, 1)
        side = 1 if generator.random() < unstable_share else -1
        if count - len(roots) >= 2 and generator.random() < 0.5:
            root = side * size * np.exp(1j * generator.uniform(0.1, 1.5))
            roots += [root, root.conjugate()]
        else:
            roots.append(side * size)
    return np.array(roots, dtype=complex)


def from_roots(roots, gain=1.0):
    return [float(c) for c in gain * np.atleast_1d(np.poly(roots)).real]


def float_plant(generator, order, discrete=False):
    """Return (num, den, dt): stable poles, one zero fewer, a quarter of the zeros unstable."""
    zeros, poles = random_roots(generator, order - 1, 0.25), random_roots(generator, order)
    if discrete:
        zeros, poles = ((1 + roots) / (1 - roots) for roots in (zeros, poles))
    return from_roots(zeros, generator.uniform(1, 10)), from_roots(poles), int(discrete)


def _decimals(product, digits):
    return [str(round_to_digits(c, digits)) for c in product.coeffs()[::-1]]


def _sections(generator, order, discrete, unstable, clustered):
    """Multiply quadratics whose roots spread so that rounding keeps most of them in place."""
    product = fmpq_poly([1])
    for k in range(order // 2):
        noise = fmpq(generator.getrandbits(600), 2**600)
        place = fmpq(1, 2) + (k + noise) / 10**6 if clustered else (k + noise) / (order // 2)
        if discrete:
            radius, cosine = fmpq(9, 10), to_fmpq(Fraction(math.cos(math.pi * float(place))))
            radius = 1 / radius if k < unstable else radius
            product *= fmpq_poly([radius**2, -2 * radius * cosine + noise / 10**17, 1])
        else:
            size = to_fmpq(Fraction(10 ** (2 * float(place) - 1))) + noise / 10**17
            product *= fmpq_poly([size**2, size * (-1 if k < unstable else 1) * fmpq(19, 10), 1])
    return product


def decimal_plant(order, digits, discrete=False, unstable_pairs=0, clustered=False):
    """Return (num, den, dt) as text of `digits` digits, with a numerator of half the order."""
    generator = random.Random(order)
    den = _sections(generator, order, discrete, unstable_pairs, clustered)
    num = _sections(generator, order // 2, discrete, 0, clustered)
    return _decimals(num * den[0] / num[0] * 3, digits), _decimals(den, digits), int(discrete)


def tied_plant(order, digits):
    """Return a comb whose order/2 peaks differ only in the last digits."""
    return ["1", f"1e-{digits - 1}"], ["1", *["0"] * (order - 1), "0.5"], 1
