"""Each shortcut for long coefficients must agree with exact arithmetic, or give no answer."""

import copy
import random
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import comb, prod

import control
import numpy as np
import pytest
import sympy
from scipy.linalg import block_diag, expm

import exactrir as xr
from exactrir.checker import Status
from exactrir.checker.core import polynomial
from exactrir.checker.core.coprime import PRIMES, proved_coprime
from exactrir.checker.core.failure import BUDGET, Malformed, remaining_work
from exactrir.checker.core.polynomial import ONE, Poly, X, sign, split_common
from exactrir.checker.core.product import interpolated_product
from exactrir.checker.core.roots import Root, _exact_signs, descartes
from exactrir.checker.core.rounded import Rounded
from tests.checker.flat_roots import schoolbook

seeds = pytest.mark.parametrize("seed", range(6))


@pytest.fixture(autouse=True)
def budget():
    token = remaining_work.set(BUDGET)
    yield
    remaining_work.reset(token)


def drawn(rng, count, bits):
    return [rng.choice((-1, 1)) * (rng.getrandbits(bits) + 1) for _ in range(count)]


def with_roots(rng, roots):
    """Return a long polynomial whose only positive roots are among these."""
    padding = Poly(map(abs, drawn(rng, 10, 6000)))
    p = prod((Poly([-x.numerator, x.denominator]) for x in roots), start=padding)
    assert p.rounded.tries
    return p


def exact_count(p, lo, hi):
    return sum(a != b for a, b in pairwise(_exact_signs(p, lo, hi)))


def point(rng):
    return Fraction(rng.randint(1, 999), rng.randint(1, 999)) * Fraction(2) ** rng.randint(-9, 9)


@seeds
def test_an_interpolated_product_is_exact(seed):
    rng = random.Random(seed)
    for sizes in (1, 1), (1, 6), (2, 3), (20, 20), (25, 18):
        a, b = ([c * rng.randint(0, 3) for c in drawn(rng, n, 1600)] + [7] for n in sizes)
        assert interpolated_product(a, b) == schoolbook(a, b)
    for b[0] in 5, Fraction(1, 3):
        assert (Poly(b) * Poly(b)).terms == schoolbook(b, b)


def test_an_interpolated_product_is_counted():
    with pytest.raises(Malformed, match="work limit"):
        interpolated_product([1 << 100_000] * 2000, [1 << 100_000] * 2000)


def test_the_primes_are_prime():
    assert all(map(sympy.isprime, PRIMES))


@seeds
def test_a_gcd_agrees_with_sympy(seed):
    rng, both = random.Random(seed), prod(PRIMES)
    # The last three factors are constant modulo one prime, or both.
    factors = [[1], [0, 0, 1], [0, 3, 1], drawn(rng, 3, 600), *([1, q] for q in (*PRIMES, both))]
    for factor in factors:
        a, b = (Poly(drawn(rng, rng.randint(1, 7), 600)) * Poly(factor) for _ in range(2))
        a *= rng.choice((ONE, X))
        true = sympy.gcd(*(sympy.Poly(p.terms[::-1], sympy.Symbol("x")) for p in (a, b)))
        common, first, second = split_common(a, b)
        assert common.terms[::-1] == true.primitive()[1].all_coeffs()
        assert first * b == second * a
        assert (first * common).integers == a.integers
        assert proved_coprime(a.integers, b.integers) == (common == ONE)


@pytest.mark.parametrize("bits", [[], [2], [40], [700], [2, 700]])
@pytest.mark.parametrize("planted", [[1], [0, 0, 1], [-(2**11), 1], [1, prod(PRIMES)]])
def test_a_small_base_gives_the_whole_gcd(bits, planted):
    rng = random.Random(sum(bits))
    common = prod((Poly(drawn(rng, 3, size)) for size in bits), start=Poly(planted)).primitive()
    common *= sign(common.terms[-1])
    first, second = (Poly([*drawn(rng, count, 700), 1]) for count in (18, 20))
    assert split_common(first * common, second * common) == (common, first, second)


def test_a_factor_from_a_small_base_is_not_taken_on_trust(monkeypatch):
    rng = random.Random(0)
    a, b = (Poly(drawn(rng, 20, 700)) * X * X for _ in range(2))
    read = polynomial._common_factor

    def partial(a, b, shift):
        return (X, a.quotient(X), b.quotient(X)) if shift < 700 else read(a, b, shift)

    monkeypatch.setattr(polynomial, "_common_factor", partial)
    assert split_common(a, b)[0] == X * X
    assert read(Poly([-256, 1]), Poly([-512, 2]), 8) is None


@pytest.mark.parametrize("step", [*PRIMES, prod(PRIMES)])
def test_an_unlucky_prime_costs_only_time(step):
    long = 3**500
    for a, b in ([long, 1], [long + step, 1]), ([long, step], [long + 1, step]):
        assert proved_coprime(a, b) == (step in PRIMES)
        assert split_common(Poly(a), Poly(b)) == (ONE, Poly(a), Poly(b))
    assert proved_coprime([long, step], [long, 1])


@pytest.mark.parametrize("bits", [3, 12, 40, 200])
def test_the_error_bounds_hold_when_few_bits_are_kept(bits):
    rng, answers = random.Random(bits), 0
    for _ in range(80):
        n = rng.randint(1, 14)
        # Terms just under a power of two all lose nearly a whole unit, on the same side.
        worst = [rng.choice((-1, 1, 1, 1)) * 2**300 - 1 for _ in range(n)]
        terms = rng.choice((worst, [c >> rng.randint(0, 60) for c in drawn(rng, n, 300)]))
        terms[0] *= n == 1 or rng.random() < 0.9
        hi = rng.choice((point(rng), Fraction(1), 1 - Fraction(1, 2**20)))
        lo = hi * rng.choice((0, Fraction(1, 1000), Fraction(2, 3), 1 - Fraction(1, 3**30)))
        p, rounded = Poly(terms), Rounded(terms, [bits])

        near, s = rounded._on_cell(lo, hi, bits)
        gap = p.substitute(Poly([hi, lo - hi]), ONE, n - 1) * Fraction(2) ** -s - Poly(near)
        scaled = gap.substitute(X, X + ONE, n - 1)
        assert all(abs(scaled[k]) < 5 * n * comb(n - 1, k) for k in range(n))

        least, most, s = rounded.enclosure(lo, hi, 0)
        assert all(least <= p(x) / Fraction(2) ** s <= most for x in (lo, (lo + hi) / 2, hi))
        for x, accuracy in (hi, 0), (-hi, 0), (lo, 5):
            if found := rounded.estimate(x, accuracy):
                assert abs(p(x) / Fraction(2) ** found[1] - found[0]) * 2**accuracy < abs(found[0])
        for end in hi, None:
            if signs := rounded.bernstein_signs(lo, end):
                assert _exact_signs(p, lo, end) in (signs, signs[::-1])
                answers += 1
    assert answers or bits == 3


@pytest.mark.parametrize("closeness", [None, 10, 150, 230, 450, 900, 3000])
@pytest.mark.parametrize("multiplicity", [1, 2])
def test_roots_at_and_near_the_ends_of_a_cell(closeness, multiplicity):
    rng = random.Random(closeness or 0)
    lo, hi = sorted((point(rng), point(rng)))
    gap = Fraction(1, 2**closeness) if closeness else 0
    for root in lo - gap, lo + gap, hi - gap, hi + gap:
        p = with_roots(rng, [root] * multiplicity)
        for cell in (lo, hi), (Fraction(0), lo), (hi, None):
            assert descartes(p, *cell) == exact_count(p, *cell)
        assert descartes(p, lo, hi) % 2 == (lo < root < hi) * multiplicity % 2
        assert all(p.sign_at(x) == sign(p.scaled_value(x)) for x in (lo, hi, -hi, 0))
        if not gap:
            assert p.rounded.estimate(root, 0) is p.rounded.bernstein_signs(lo, hi) is None


@pytest.mark.parametrize("closeness", [8, 60, 400])
def test_a_cluster_is_counted_and_told_apart(closeness):
    rng = random.Random(closeness)
    centre, gap = point(rng) + 1, Fraction(1, 2**closeness)
    p = with_roots(rng, [centre + k * gap for k in (-2, 0, 2)])
    assert descartes(p, centre - 3 * gap, centre + 3 * gap) == 3
    for k in -2, 0, 2:
        true = centre + k * gap
        lo, hi = true - gap / 3, true + gap
        assert descartes(p, lo, hi) == 1
        found = Root(p, lo, hi).interval(600)
        assert found.lo <= true <= found.hi < found.lo + true / 2**590


@seeds
def test_values_and_signs_at_a_root(seed):
    rng = random.Random(seed)
    true = point(rng)
    root = Root(with_roots(rng, [true]), true / 3, true * 5)
    for closeness in 5, 100, 700:
        side = rng.choice((-1, 1))
        q = with_roots(rng, [true + Fraction(side, 2**closeness)]) * Fraction(-3, 7)
        for bits in 64, 256:
            found = root.value_of(q, bits)
            assert found.lo <= q(true) <= found.hi
        assert root.sign_of(q) == side
    assert root.sign_of(with_roots(rng, [true])) == 0


def modal_model(states, dt):
    rng = np.random.default_rng(states)
    blocks = [[[-0.005 * w, w], [-w, -0.005 * w]] for w in 10 ** rng.uniform(0, 2, states // 2)]
    a = block_diag(*(expm(np.array(block) * dt) if dt else block for block in blocks))
    return a, rng.normal(size=(states, 1)) / 10**4, rng.normal(size=(1, states)), np.zeros((1, 1))


@cache
def certificate(analysis, dt=None, states=30):
    return analysis(control.ss(*modal_model(states, dt), dt or 0)).certificate()


@pytest.mark.parametrize("dt", [None, 0.01])
@pytest.mark.parametrize("analysis", [xr.peak_gain, xr.stability, xr.margins])
def test_a_large_model_takes_little_work(analysis, dt, monkeypatch):
    monkeypatch.setattr("exactrir.checker.verify.BUDGET", BUDGET // 40)
    assert xr.check(certificate(analysis, dt))


def test_80_states_are_well_within_the_work_limit(monkeypatch):
    monkeypatch.setattr("exactrir.checker.verify.BUDGET", BUDGET // 20)
    assert xr.check(certificate(xr.peak_gain, states=80))


def assert_invalid(forged, words):
    outcome = xr.check(forged)
    assert outcome.status is Status.INVALID
    assert words in outcome.failure


@pytest.mark.parametrize("dt", [None, 0.01])
def test_a_large_norm_cannot_be_moved(dt):
    true = certificate(xr.peak_gain, dt)
    lo, hi = (Fraction(true["norm"][end]) for end in ("lo", "hi"))
    for ends in (0, lo), (hi, 2 * hi):
        forged = true | {"norm": dict(zip(("lo", "hi"), map(str, ends), strict=True))}
        assert_invalid(forged, "norm does not enclose")


def test_a_lower_peak_cannot_pass_for_the_highest():
    forged = copy.deepcopy(certificate(xr.peak_gain))
    a, b, c, _ = modal_model(30, None)
    gain = lambda w: abs(c @ np.linalg.solve(1j * w * np.eye(30) - a, b)).item()  # noqa: E731
    second = sorted(np.diag(a, 1)[::2], key=gain)[-2]
    around = lambda x: {"lo": str(Fraction(x * 0.995)), "hi": str(Fraction(x * 1.005))}  # noqa: E731
    forged["frequencies"] = [around(second)]
    assert_invalid(forged, "frequencies[0] does not enclose")
    forged["norm"] = around(gain(second))
    assert_invalid(forged, "norm does not enclose")
    # Without the cuts around it, the highest peak shares a cell with two troughs.
    top = Fraction(certificate(xr.peak_gain)["frequencies"][0]["lo"]) ** 2
    cuts = forged["proof"]["cuts"]
    after = next(k for k, cut in enumerate(cuts) if Fraction(cut) > top)
    del cuts[max(after - 1, 1) : after + 1]
    assert_invalid(forged, "does not isolate")


def test_a_dropped_cut_is_judged_as_by_exact_arithmetic(monkeypatch):
    true = certificate(xr.stability)
    cuts = true["proof"]["real_part"]
    proofs = [true["proof"] | {"real_part": cuts[:k] + cuts[k + 1 :]} for k in range(len(cuts))]
    monkeypatch.setattr("exactrir.checker.core.polynomial.precisions", lambda *_: [200])
    outcomes = [xr.check(true | {"proof": proof}) for proof in proofs]
    assert sum("does not isolate" in str(outcome) for outcome in outcomes) >= 10
    monkeypatch.setattr("exactrir.checker.core.polynomial.precisions", lambda *_: [])
    assert outcomes == [xr.check(true | {"proof": proof}) for proof in proofs]


@seeds
def test_values_of_short_polynomials_at_roots_of_either_sign(seed):
    rng = random.Random(seed)
    for side in (-1, 1) * 20:
        true = Fraction(side * rng.randint(1, 999), 7) * Fraction(2) ** rng.randint(-40, 40)
        root = Root(Poly([-true, 1]), *sorted((true / 3, true * 5)))
        q = Poly([*(rng.randint(-9, 9) for _ in range(rng.randint(0, 30))), Fraction(1, 3)])
        found, scale = root.value_of(q, 64), Poly(map(abs, q.terms))(abs(true))
        assert found.lo <= q(true) <= found.hi < found.lo + scale / 2**50
