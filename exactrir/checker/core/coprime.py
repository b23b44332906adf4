"""A cheap proof that two integer polynomials, listed lowest power first, share no factor."""

from .failure import spend

PRIMES = (2**30 - 35, 2**30 - 41)


def proved_coprime(a: list[int], b: list[int]) -> bool:
    """Tell whether a prime rules out a common factor of nonzero a and b. False proves nothing.

    Such a factor keeps its degree modulo the prime, unless that divides both leading coefficients.
    """
    for prime in PRIMES:
        spend(4 * (len(a) + len(b)), max(c.bit_length() for c in a + b), 30)
        spend(2 * (len(a) + 30) * (len(b) + 30))
        u, v = [c % prime for c in a], [c % prime for c in b]
        if (u[-1] or v[-1]) and len(_gcd_modulo(u, v, prime)) == 1:
            return True
    return False


def _gcd_modulo(u: list[int], v: list[int], prime: int) -> list[int]:
    """Run Euclid's algorithm, cancelling one leading term at a time."""
    while True:
        for terms in u, v:
            while terms and not terms[-1]:
                terms.pop()
        if len(u) < len(v):
            u, v = v, u
        if not v:
            return u
        factor = u[-1] * pow(v[-1], -1, prime) % prime
        u[-len(v) :] = [(c - factor * d) % prime for c, d in zip(u[-len(v) :], v, strict=True)]
