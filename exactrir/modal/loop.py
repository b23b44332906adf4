"""The modes of the loop that a large model closes with a controller."""

from typing import NamedTuple

import numpy as np
from flint import fmpq

from exactrir.modal.balls import Balls
from exactrir.modal.modes import Fractions, Modes, flattened, sides
from exactrir.modal.spectrum import Basis, Sharp
from exactrir.systems.ratio import Ratio
from exactrir.systems.state_space import StateSpace

Matrices = tuple[Balls, Balls, Balls, Balls]
_READINGS = 2.0**-52
"""A double is this close to each of its readings."""


class LoopModes(NamedTuple):
    complement: Fractions
    """T = L/(1 + L) in the half-plane variable."""
    is_stable: bool


@np.errstate(all="ignore")
def loop_modes(model: StateSpace, controller: Ratio, is_discrete: bool) -> LoopModes | None:
    """Return what holds for every plant whose entries round to the model's doubles.

    None if a closed-loop mode may be on the boundary, or the loop may be ill-posed, improper
    or delayed.
    """
    excess = controller.num.degree() - controller.den.degree()
    if controller.delay or excess > (model.doubles[-1, -1] == 0):
        return None
    try:
        a, b, c, d = _closed(_in_series(model, controller))
        basis = Basis(a.mid[None])
    except (OverflowError, np.linalg.LinAlgError):
        return None
    inside, outside = sides(flattened([basis.discs(a.rad[None])]), is_discrete)
    if inside + outside < len(a.mid):
        return None
    blocks = basis.blocks(_split(a[None]).tail, _split(b[None]), _split(c[None]))
    return LoopModes(Modes(_split(d[0, 0]), [blocks]).in_half_plane(is_discrete), not outside)


def _split(balls: Balls) -> Sharp:
    return Sharp(balls.mid, Balls(np.zeros(balls.mid.shape), balls.rad))


def _closed(loop: Matrices) -> Matrices:
    a, b, c, d = loop
    scale = (d + 1).reciprocal()
    return a - b * scale @ c, b * scale, c * scale, d * scale


def _in_series(model: StateSpace, controller: Ratio) -> Matrices:
    """Put the controller first. It may have a derivative term if the plant's D is 0."""
    whole = Balls(model.doubles).widened(np.abs(model.doubles) * _READINGS)
    a, b, c, d = whole[:-1, :-1], whole[:-1, -1:], whole[-1:, :-1], whole[-1:, -1:]
    lead, order = controller.den.leading_coefficient(), controller.den.degree()
    quotient, rest = divmod(controller.num, controller.den)
    gain, derivative = _near([quotient[0]]), _near([quotient[1]])
    into, direct = b * gain + a @ b * derivative, d * gain + c @ b * derivative
    if not order:
        return a, into, c, direct
    out = _near([rest[k] / lead for k in range(order)])
    last = Balls(np.eye(order)[:, -1:])
    own = last * _near([-controller.den[k] / lead for k in range(order)]) + np.eye(order, k=1)
    return (
        Balls.joined([[a, b * out], [Balls(np.zeros((order, model.states))), own]]),
        Balls.joined([[into], [last]]),
        Balls.joined([[c, d * out]]),
        direct,
    )


def _near(row: list[fmpq]) -> Balls:
    doubles = np.array([[int(x.p) / int(x.q) for x in row]])
    return Balls(doubles).widened(np.abs(doubles) * _READINGS)
