"""Seeded random plants, built from their roots."""

import numpy as np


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
