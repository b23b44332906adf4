"""The searches over frequency that margins need, on the exact polynomials alone."""

from flint import fmpz_poly

from exactrir.algebra.extremum import Extremum, maximum, minimum
from exactrir.algebra.roots import RealRoot, real_roots


class Searches:
    """A subclass may know the closed loop T = L/(1 + L), and find the same points sooner."""

    proves_stability = False

    def unit_gain_roots(self, excess: fmpz_poly) -> list[RealRoot]:
        return real_roots(excess)

    def real_axis_roots(self, imaginary: fmpz_poly) -> list[RealRoot]:
        return real_roots(imaginary)

    def distance(self, num: fmpz_poly, den: fmpz_poly) -> Extremum:
        """Return the least value of num/den = |1 + L|²."""
        return minimum(num, den)

    def peak(self, num: fmpz_poly, den: fmpz_poly, centre: float) -> Extremum:
        """Return the greatest value of num/den = |T - centre|²."""
        return maximum(num, den)

    def rate(self, num: fmpz_poly, den: fmpz_poly) -> Extremum:
        """Return the greatest value of num/den = |sT|²."""
        return maximum(num, den)


EXACT = Searches()
