"""The class of a flat solution: the sign σ of χ*, and its integers κ* ("Classes")."""

from flint import acb, acb_poly, arb

from exactrir.algebra.polynomials import lowest_sign
from exactrir.algebra.rationals import sign
from exactrir.instability.flat.equations import any_log, principal
from exactrir.instability.flat.setting import Axis, Band, Unproved, require
from exactrir.instability.flat.shape import Shape, bar
from exactrir.instability.flat.turns import Sweep, whole

_MOST_PATH_STEPS = 4000


def sigma_of(axis: Axis, shape: Shape, bands: list[Band]) -> int:
    """The sign of χ*: that of -ε n(0) if 0 lies in a zone, and that of d(0) if not."""
    return sign(-shape.epsilon * axis.core.num[0] if bands[0].is_zone else axis.core.den[0])


def o_of(axis: Axis, sigma: int) -> int:
    """o is 1 if the phase of σd starts at π just right of 0, or else 0."""
    return int(sigma != lowest_sign(axis.core.den))


def kappa_of_gap(below: list[Sweep], o: int) -> arb:
    """Equation (2), for the gap that follows these zones and gaps."""
    changes = (sweep.change_of_theta for sweep in below if sweep.band.is_zone)
    return -(sum(changes, arb(0)) / arb.pi() + o) / 2


def log_sigma_d(axis: Axis, sigma: int, zero: acb) -> acb:
    """The fixed value of log σd at a zero of n, from which κ is counted there."""
    return any_log(sigma * axis.d(zero))


def kappa_of_zero(axis: Axis, shape: Shape, sigma: int, zero: acb) -> int:
    """Continue log σχ* from the real axis up to a zero of n. By Lemma 1, χ* = ε p e^(-Z) H/D."""
    p, rho, epsilon = shape.p, shape.level, shape.epsilon
    H = axis.d * axis.d_bar - axis.n * axis.n_bar * rho * rho
    with_Z, without_Z = axis.d_bar * p * epsilon, axis.n * bar(p) * rho
    top = p * H * epsilon * sigma

    def log_sigma_chi(centre: acb, offset: acb) -> acb | None:
        shift = acb_poly([centre, 1])
        Z = shape.Z(centre + offset)
        D = with_Z(shift)(offset) * (-Z).exp() + without_Z(shift)(offset)
        found = any_log(top(shift)(offset) / D) - Z
        if not found.imag.rad() < 1:
            # Where that is 0/0, or next to the zero, |δ*| <= ρ keeps χ* near d.
            error = arb(0, (rho * abs(axis.n(shift)(offset))).upper())
            found = any_log(sigma * axis.d(shift)(offset) + acb(error, error))
        return found if found.imag.rad() < 1 else None

    # The path is scaled by the zero's ball, so it ends on the zero itself.
    phase, done, stride = arb(0), arb(0), arb(0.125)
    for _ in range(_MOST_PATH_STEPS):
        stride = min(stride, (1 - done).mid())
        piece = acb(zero.real, zero.imag * arb((done + stride / 2).mid(), stride / 2))
        found = log_sigma_chi(piece.mid(), piece - piece.mid())
        if found is None:
            stride = (stride / 2).mid()
            continue
        phase += principal(acb(0, found.imag - phase.mid())).imag.mid()
        done, stride = done + stride, 2 * stride
        require(done.is_exact(), "the path to a zero needs more precision")
        if done == 1:
            fixed = log_sigma_d(axis, sigma, zero).imag
            return whole((arb(phase.mid(), 1.5) - fixed) / (2 * arb.pi()))
    raise Unproved("the path to a zero is too long")
