"""The searches of margins around a large model, guided by the modes of the closed loop."""

import numpy as np
from flint import fmpz_poly

from exactrir.algebra.extremum import Extremum
from exactrir.algebra.roots import RealRoot
from exactrir.loop_margins.searches import Searches
from exactrir.modal.exact import extremum_among
from exactrir.modal.loop import loop_modes
from exactrir.modal.modes import Fractions
from exactrir.modal.summits import summits
from exactrir.modal.zeros import guided_roots
from exactrir.systems.plant import Plant
from exactrir.systems.ratio import Ratio
from exactrir.systems.state_space import StateSpace


class GuidedSearches(Searches):
    """T is in the half-plane variable, and no closed-loop mode is on the boundary."""

    def __init__(self, complement: Fractions, is_stable: bool) -> None:
        self._complement, self.proves_stability = complement, is_stable

    @np.errstate(all="ignore")
    def unit_gain_roots(self, excess: fmpz_poly) -> list[RealRoot]:
        # |num|² - |den|² is |num + den|² (2 Re T - 1).
        return guided_roots(excess, self._minus(0.5).axis_parts()[0])

    @np.errstate(all="ignore")
    def real_axis_roots(self, imaginary: fmpz_poly) -> list[RealRoot]:
        # Im L is |1 + L|² Im T.
        return guided_roots(imaginary, self._complement.axis_parts()[1])

    def distance(self, num: fmpz_poly, den: fmpz_poly) -> Extremum:
        return _at_summits(num, den, self._minus(1), -1) or super().distance(num, den)

    def peak(self, num: fmpz_poly, den: fmpz_poly, centre: float) -> Extremum:
        return _at_summits(num, den, self._minus(centre), 1) or super().peak(num, den, centre)

    @np.errstate(all="ignore")
    def rate(self, num: fmpz_poly, den: fmpz_poly) -> Extremum:
        if num.degree() > den.degree():
            return extremum_among(num, den, [])
        _, poles, residues = self._complement
        times_s = Fractions(residues.sum(), poles, residues * poles)
        return _at_summits(num, den, times_s, 1) or super().rate(num, den)

    def _minus(self, centre: float) -> Fractions:
        return self._complement._replace(constant=self._complement.constant - centre)


def _at_summits(num: fmpz_poly, den: fmpz_poly, g: Fractions, direction: int) -> Extremum | None:
    """num/den is |g|² to the power `direction`."""
    found = summits(g)
    return None if found is None else extremum_among(num, den, [x.cell() for x in found], direction)


def guided_searches(
    model: StateSpace, controller: Plant | None, is_discrete: bool
) -> GuidedSearches | None:
    ratio = Ratio.constant(1) if controller is None else controller.ratio
    found = loop_modes(model, ratio, is_discrete)
    return None if found is None else GuidedSearches(*found)
