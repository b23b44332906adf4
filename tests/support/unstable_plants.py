"""Seeded plants from known unstable roots."""

import math
import random
from fractions import Fraction

import exactrir as xr
from exactrir import s


def factors(draw, count):
    """Return a polynomial with this many roots on the right, of which some may be double."""
    found = []
    while count:
        a, b = (Fraction(draw.randint(1, 600), 100) for _ in range(2))
        is_pair = count > 1 and draw.random() < 0.45
        found.append((s - a / 2) ** 2 + b * b * (draw.random() < 0.9) if is_pair else s - a)
        count -= 1 + is_pair
    return math.prod(found, start=xr.Plant(1))


def unstable_plant(seed, poles=None, zeros=None):
    """By default it has 1 to 4 unstable poles and up to 3 unstable zeros."""
    draw = random.Random(seed)
    poles, zeros = poles or draw.randint(1, 4), draw.randint(0, 3) if zeros is None else zeros
    lags = [s + draw.randint(1, 9) for _ in range(max(draw.randint(0, 2), zeros - poles))]
    plant = factors(draw, zeros) / math.prod(lags, start=factors(draw, poles))
    return unstable_plant(seed + 10**6, poles, zeros) if plant.hidden_modes else plant
