"""The checker's root count and phase with a delay: right by mpmath, and not the engine's."""

import inspect
import random
import re
import textwrap
from fractions import Fraction
from itertools import pairwise

import mpmath
import pytest

import exactrir as xr
from exactrir.checker.core.document import Node
from exactrir.checker.core.roots import Root
from exactrir.checker.frequency.arcs import DelayedLoop
from exactrir.checker.frequency.loop import Loop
from exactrir.checker.frequency.winding import count_delayed
from exactrir.frequency import delayed as engine

# Each is num, den and the delay. Between them they have every kind of arc and of start.
LOOPS = [
    ([1], [1, 0], 2),
    ([-1], [1, 0, 0], 1),
    ([3], [1, 1, 2], 9),
    ([-3], [1, -1], 1),
    # Poles and zeros on the axis, simple and double.
    ([1, 1], [1, 0, 4], 3),
    ([-1], [1, 0, 2, 0, 1], 2),
    ([5, 0, 5], [1, 1, 1, 0], 4),
    ([9, 0, 18, 0, 9], [1, 2, 3, 3, 1, 1], 1),
    # Roots at 0 of the orders 1 to 4, with either term the larger.
    ([-1], [1, 1], 1),
    ([-1], [-3, 1], 1),
    ([-1], [1, 1, 1], 5),
    ([-1], [1, -3, 1], 1),
    ([-1], [-1, 1], 1),
    ([-1], [1, -1, 1], 1),
    ([-2], [1, -2, 2], 1),
    ([-2], [-1, 1, -2, 2], 1),
    ([-6], [-1, 3, -6, 6], 1),
    # The gain touches 1, tends to 1, or is 1 everywhere.
    ([1, 0], [1, 1, 1], 7),
    ([1, 1], [1, 2], 1),
    ([1, 1], [1, -1], 3),
    ([1, 1], [1, -1], 1),
    ([1, 1, 4], [1, -1, 4], 2),
    ([1, -1], [1, 1], 1),
]


def checkers_view(num, den, delay):
    """Take only the hints from the engine."""
    certificate = xr.margins(xr.Plant(num, den, delay=delay)).certificate()
    proof = Node(certificate["proof"])
    loop = Loop.read(Node(certificate["problem"]), None, None)
    return DelayedLoop(loop, Fraction(delay), proof), proof


def value(coefficients, s):
    return sum(c * s**k for k, c in enumerate(reversed(coefficients)))


def written(coefficients):
    return " + ".join(f"({c})*s^{k}" for k, c in enumerate(reversed(coefficients)))


@mpmath.workdps(40)
def roots_by_mpmath(num, den, delay):
    """Follow f round the upper half of a box that starts just right of the axis."""

    def f(s):
        return value(den, s) + value(num, s) * mpmath.exp(-delay * s)

    def gained(a, b, at_a, at_b):
        if abs(at_b / at_a - 1) < 0.5:
            return mpmath.arg(at_b / at_a)
        at_middle = f(middle := (a + b) / 2)
        return gained(a, middle, at_a, at_middle) + gained(middle, b, at_middle, at_b)

    edge, far = mpmath.mpf("1e-5"), 16
    heights = [k / 16 for k in range(16 * far, 0, -1)] + [2.0**-k for k in range(5, 25)] + [0]
    path = [far + 1j * k for k in range(far)] + [far - k / 8 + 1j * far for k in range(8 * far)]
    path = [edge + s for s in (*path, *(1j * height for height in heights))]
    steps = pairwise((s, f(s)) for s in path)
    return round(sum(gained(a, b, u, v) for (a, u), (b, v) in steps) / mpmath.pi)


@pytest.mark.parametrize("loop", LOOPS, ids=str)
def test_the_count_is_mpmaths(loop):
    assert count_delayed(*checkers_view(*loop)).outside == roots_by_mpmath(*loop)


@pytest.mark.parametrize("delay", [10**3, 10**9, 10**90])
@mpmath.workdps(150)
def test_the_count_at_a_long_delay_is_that_of_the_roots_that_have_crossed(delay):
    # 3/(s² + s + 4) is stable with no delay. Its gain is 1 where x² - 7x + 7 = 0.
    crossed = 0
    for way in 1, -1:
        w = mpmath.sqrt((7 + way * mpmath.sqrt(21)) / 2)
        lag = mpmath.arg(-3 / (4 - w * w + 1j * w)) % (2 * mpmath.pi)
        crossed += 2 * way * int(mpmath.floor((w * delay - lag) / (2 * mpmath.pi)) + 1)
    assert count_delayed(*checkers_view([3], [1, 1, 4], delay)).outside == crossed


@pytest.mark.parametrize("loop", LOOPS, ids=str)
def test_phase_crossovers_lie_where_mpmath_sees_them(loop):
    (num, den, delay), delayed = loop, checkers_view(*loop)[0]
    # No frequency of the grid is a pole or a zero. Across one of those, L makes a jump.
    grid = [Fraction(2 * k + 1, 128) for k in range(576)]
    points = [mpmath.mpc(0, float(w)) for w in grid]
    values = [value(num, s) / value(den, s) * mpmath.exp(-delay * s) for s in points]
    seen = [a.real < 0 and b.real < 0 and a.imag * b.imag < 0 for a, b in pairwise(values)]
    assert any(seen)
    rng, first = random.Random(0), seen.index(True)
    starts = [first, *rng.sample(range(500), 12)]
    for a, b in ((start, start + rng.choice([1, 9, 40])) for start in starts):
        ends = Root.rational(grid[a] ** 2), Root.rational(grid[b] ** 2)
        assert delayed.crosses(*ends) == any(seen[a:b])
    for end, expected in (first, False), (first + 1, True):
        assert delayed.crosses(Root.rational(0), Root.rational(grid[end] ** 2)) == expected


@pytest.mark.parametrize(
    ("owner", "name", "right", "wrong"),
    [
        (engine.DelayedLoop, "_origin", "order + 1 - 2 * is_large", "order + 1"),
        (engine.DelayedLoop, "_origin", "is_large and self.phase.starts_negative", "False"),
        (engine.DelayedLoop, "turns", "arb.pi() + 1", "arb.pi()"),
        (engine.Phase, "__init__", "(-1 if x.is_root_of(loop.den_squared) else 1)", "1"),
        (engine.Phase, "__init__", "x.multiplicity_in(common)", "1"),
        (engine.Phase, "__init__", "// 2 - falls", "// 2 + falls"),
    ],
)
def test_a_mistake_in_the_engines_formula_is_caught(owner, name, right, wrong, monkeypatch):
    def certificates():
        texts = (f"{written(d)} + ({written(n)})*exp(-{t}*s)" for n, d, t in LOOPS)
        return [xr.stability(text).certificate() for text in texts]

    truths = certificates()
    method, scope = getattr(owner, name), {}
    source = textwrap.dedent(inspect.getsource(method))
    assert right in source
    exec(source.replace(right, wrong), method.__globals__, scope)
    monkeypatch.setattr(owner, name, scope[name])
    mistaken = [found for found, true in zip(certificates(), truths, strict=True) if found != true]
    assert mistaken
    assert all(re.match("(stable|outside) is wrong", xr.check(x).failure) for x in mistaken)


def test_a_sum_of_angles_that_is_not_whole_proves_nothing(monkeypatch):
    result = xr.margins("exp(-2s)/s")
    assert xr.check(result)
    monkeypatch.setattr(DelayedLoop, "sweep", lambda *_: Fraction(0))
    assert "is not a count" in str(xr.check(result))
