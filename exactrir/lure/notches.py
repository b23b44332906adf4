"""Multipliers that suit every slope although G has zeros on the unit circle.

Re{M G} changes sign at such a zero unless M has exactly the right phase there. A search in floating
point comes close, and a small rational correction of the taps does the rest.
"""

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from exactrir.algebra.rationals import to_fmpq
from exactrir.algebra.roots import real_roots
from exactrir.lure.multiplier import Multiplier
from exactrir.lure.positivity import real_part
from exactrir.systems.plant import Plant


def _needed_divisor(plant: Plant) -> fmpq_poly:
    """Return what must divide Re{M G}, in cos ω, for G's zeros to be roots of even order."""
    num = plant.integer_form[0]
    shared = real_part(plant, Multiplier(), num).gcd(real_part(plant, Multiplier({1: 1}), num))
    divisor = fmpz_poly([1])
    for factor, power in shared.factor()[1]:
        if power % 2 and factor(1) * factor(-1) != 0 and real_roots(factor, fmpq(-1), fmpq(1)):
            divisor *= factor ** (power + 1)
    return fmpq_poly(divisor)


def fitted_to_zeros(plant: Plant, multiplier: Multiplier) -> Multiplier:
    """Make the least change of the taps, relative to their sizes, that gives M those phases."""
    divisor = _needed_divisor(plant)
    if divisor.degree() == 0 or not multiplier:
        return multiplier

    def remainder(taps: dict[int, int]) -> fmpq_mat:
        rest = fmpq_poly(real_part(plant, Multiplier(taps), plant.integer_form[0])) % divisor
        return fmpq_mat([[rest[k] for k in range(divisor.degree())]])

    plain, taps = remainder({}), [to_fmpq(tap) for tap in multiplier.values()]
    effects = fmpq_mat([(plain - remainder({lag: 1})).entries() for lag in multiplier])
    error = plain - fmpq_mat([taps]) * effects
    weighted = fmpq_mat(
        [[abs(h) * e for e in row] for h, row in zip(taps, effects.tolist(), strict=True)]
    )
    # The normal equations repeat themselves, since every remainder is already zero at G's zeros.
    normal = (effects.transpose() * weighted).tolist()
    rows = [[*row, value] for row, value in zip(normal, error.entries(), strict=True)]
    reduced, rank = fmpq_mat(rows).rref()
    solution = fmpq_mat(len(rows), 1)
    for row in reduced.tolist()[:rank]:
        if (pivot := row.index(fmpq(1))) < len(rows):
            solution[pivot, 0] = row[-1]
    changed = fmpq_mat([taps]).transpose() + weighted * solution
    return Multiplier(dict(zip(multiplier, changed.entries(), strict=True)))
