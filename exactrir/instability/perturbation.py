"""The perturbation that `rir` hands out, which knows the plant that it stabilises."""

from typing import Any

from exactrir.errors import RoundingWarning, warn
from exactrir.instability.witness import stabilises
from exactrir.systems.export import float_form
from exactrir.systems.plant import Plant


class Perturbation(Plant):
    """A plant that warns if rounding it for another library leaves the loop unstable."""

    _stabilised: Plant

    @classmethod
    def of(cls, delta: Plant, stabilised: Plant) -> "Perturbation":
        result = cls.from_ratio(delta.ratio, delta.dt, delta.origin)
        result._stabilised = stabilised
        return result

    def to_control(self) -> Any:
        self._warn_if_rounding_breaks_it(monic=False)
        return super().to_control()

    def to_scipy(self) -> Any:
        self._warn_if_rounding_breaks_it(monic=True)
        return super().to_scipy()

    def _warn_if_rounding_breaks_it(self, *, monic: bool) -> None:
        num, den = float_form(self.ratio, monic=monic)
        doubles = Plant(num, den, self.dt, floats="binary")
        if doubles.hidden_modes or not stabilises(self._stabilised.core, doubles.core):
            warn(
                "rounded to doubles, this perturbation is no longer stable and stabilising; "
                "`rir` with slack= (--slack) seeks one that is",
                RoundingWarning,
            )
