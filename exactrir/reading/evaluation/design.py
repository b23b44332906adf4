"""The functions that build a loop: controllers, connections, sampling and Padé's delay."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce, wraps

from flint import ctx, fmpq, fmpq_poly

from exactrir.algebra.rationals import decimal_text, to_fmpq
from exactrir.errors import InputError
from exactrir.limits import check_bits
from exactrir.reading.evaluation.arithmetic import IMAGINARY_UNIT, VARIABLE, Complex, real
from exactrir.reading.evaluation.calls import Builtin, Call, offered
from exactrir.reading.evaluation.constructors import by_channel, row_for, rows_for
from exactrir.reading.evaluation.indexing import joined
from exactrir.reading.evaluation.numeric import horner
from exactrir.reading.evaluation.operators import (
    combined,
    derived,
    inverse,
    negated,
    product,
    summed,
)
from exactrir.reading.evaluation.properties import coefficients, is_label
from exactrir.reading.evaluation.values import (
    Form,
    Several,
    System,
    Table,
    Value,
    as_real,
    as_scalar,
    as_system,
    as_table,
    plain,
)
from exactrir.reading.parametric import Parametric
from exactrir.reading.rounding import MODEL_DIGITS
from exactrir.reading.sampling import bilinear_ratio, held_ratio, pade_ratio, sampled_roots
from exactrir.systems.domains import unstable_factor
from exactrir.systems.numbers import quoted
from exactrir.systems.ratio import Ratio, height
from exactrir.systems.timebase import CONTINUOUS, Timebase

_ZERO, _ONE = Ratio.constant(0), Ratio.constant(1)
_Z_MINUS_ONE = fmpq_poly([-1, 1])


def _period(call: Call, time: Timebase) -> fmpq:
    if time.period is None:
        raise InputError(f"{call.name} needs a positive sample time")
    return to_fmpq(time.period)


def _short(number: fmpq) -> str:
    text = decimal_text(number)
    return text if len(text) < 40 else f"{text[:18]}...{text[-18:]}"


def _rational(call: Call, value: Value) -> Ratio:
    if isinstance(system := as_scalar(value), Parametric):
        raise InputError(
            f"{call.name} does not take a free parameter; apply it to the part that has none, "
            f"as in K*{call.name}(G, ...)"
        )
    return real(system)


def _drop_labels(call: Call) -> None:
    call.options = {key: value for key, value in call.options.items() if not is_label(key)}


def _controller(call: Call, time: Timebase, given: list[Value]) -> System:
    """Kp + Ki·I + Kd/(Tf + I), where the integrator I is 1/s or Ts/(z - 1)."""
    gains = list(map(as_scalar, given))
    if not all(gain.is_constant and not isinstance(gain, Complex) for gain in gains):
        raise InputError(f"{call.name} takes real numbers")
    step, rate = _ONE, VARIABLE
    if time.discrete:
        call.context.refuse_in_octave(f"discrete {call.name}")
        step, rate = Ratio.constant(_period(call, time)), Ratio.polynomial(_Z_MINUS_ONE)
        call.context.note(call.name, "s = (z - 1)/Ts, which is forward Euler")
    work, (kp, ki, kd, lag) = call.context.calculator, gains
    terms = [kp]
    # A term with no gain is absent. It would otherwise leave its pole as a hidden mode.
    if not (isinstance(ki, Ratio) and ki.num.is_zero()):
        terms.append(work.divide(work.multiply(ki, step), rate))
    if not (isinstance(kd, Ratio) and kd.num.is_zero()):
        roll_off = work.add([work.multiply(lag, rate), step])
        terms.append(work.divide(work.multiply(kd, rate), roll_off))
    if len(terms) > 1 and not time.discrete:
        time = call.context.stating(CONTINUOUS)
    return System(work.add(terms), time)


@offered(matlab="pid")
def _pid(call: Call) -> System:
    call.gather_options()
    _drop_labels(call)
    call.context.note("pid", "MATLAB's parallel form, Kp + Ki/s + Kd·s/(Tf·s + 1)")
    return _controller(call, call.take_time(4), call.take("Kp, Ki, Kd, Tf", 0, 0, 0))


@offered(matlab="pidstd")
def _pidstd(call: Call) -> System:
    call.gather_options()
    _drop_labels(call)
    call.context.note("pidstd", "MATLAB's standard form, Kp(1 + 1/(Ti·s) + Td·s/(Td·s/N + 1))")
    time, (kp, ti, td, n) = call.take_time(4), call.take("Kp, Ti, Td, N", math.inf, 0, math.inf)
    ki, lag = (
        0 if x is math.inf else combined(call.context, "/", top, x)
        for top, x in ((kp, ti), (td, n))
    )
    return _controller(call, time, [kp, ki, combined(call.context, "*", kp, td), lag])


def _also_on_lists(function: Builtin) -> Builtin:
    """Older MATLAB has `[num, den] = series(num1, den1, num2, den2)`."""

    @wraps(function)
    def connect(call: Call) -> Value:
        _drop_labels(call)
        if call.outputs != 2:
            return function(call)
        count = 2 if call.name == "cloop" else 4
        pairs = (call.arguments[k : k + 2] for k in range(0, count, 2))
        systems = [Call(call.context, ("matlab", "tf"), x, {"dt": None}).result() for x in pairs]
        call.arguments[:count] = [*systems, 1][:2]
        return rows_for(call, function(call))

    return connect


def _blocks(call: Call) -> list[System]:
    if len(call.arguments) < 2 and not (call.arguments and call.context.is_python):
        raise InputError(f"{call.name} takes two or more systems")
    blocks = [replace(as_system(block), is_quotient=True) for block in call.arguments]
    has_channels = len(blocks) > 3 and all(block.value.is_constant for block in blocks[2:])
    if has_channels and not call.context.is_python:
        raise InputError(
            f"numbers after the first two arguments of {call.name} are channels in MATLAB and "
            "gains in python-control; write the product or the sum"
        )
    return blocks


@offered(matlab="series", control="series")
@_also_on_lists
def _series(call: Call) -> Value:
    return reduce(partial(combined, call.context, "*"), _blocks(call))


@offered(matlab="parallel", control="parallel")
@_also_on_lists
def _parallel(call: Call) -> Value:
    blocks = _blocks(call)
    return summed(call.context, ["+"] * (len(blocks) - 1), blocks)


@offered(control="negate")
def _negate(call: Call) -> Value:
    return negated(call.context, as_system(*call.take("sys")))


@offered(matlab="feedback cloop", control="feedback", method="feedback")
@_also_on_lists
def _feedback(call: Call) -> System:
    if call.name == "cloop" and call.outputs != 2:
        raise InputError("write [num, den] = cloop(num, den), or feedback(G, 1)")
    if call.arguments[1:] in (["+"], ["-"]):
        call.arguments.insert(1, 1)
    forward, back, sign = call.take(
        f"sys1, {'other' if call.library == 'method' else 'sys2'}, sign", 1, -1
    )
    sign = {"+": 1, "-": -1}.get(sign) if isinstance(sign, str) else as_real(sign)
    value = call.context.calculator.feedback(as_scalar(forward), as_scalar(back), sign)
    return replace(derived(value, [forward, back]), is_quotient=True)


@offered(matlab="minreal", control="minreal minimal_realization", method="minreal")
def _minreal(call: Call) -> System:
    given, tolerance, _ = call.take("sys, tol, verbose", None, None)
    system, work = _rational(call, given), call.context.calculator
    work.pay_for(*[system] * 20)
    common = system.num.gcd(system.den)
    note = "only factors that are exactly common are cancelled"
    call.context.note("minreal", note + "; the tolerance is not used" * bool(plain(tolerance)))
    work.spend(common.degree() ** 3 * (height(common) + common.degree()) // 5000)
    # While the time domain is open, a mode that is unstable in either one counts.
    is_discrete = as_system(given).time.discrete
    times = [dt for dt in (None, Fraction(1)) if is_discrete in (None, dt is not None)]
    if common.degree() > 0 and any(unstable_factor(common.numer(), t).degree() for t in times):
        note = "it removes a mode that is not stable; the answer is for the system without it"
        call.context.note("minreal", note)
    reduced = derived(replace(system, num=system.num // common, den=system.den // common), [given])
    return replace(reduced, is_quotient=True, form=Form.SCALED)


@offered(matlab="c2d", control="c2d sample_system", method="sample to_discrete")
@by_channel
def _c2d(call: Call) -> System:
    _drop_labels(call)
    if len(call.arguments) == 3 and "method" in call.options:
        raise InputError("the method is given twice")
    method = call.arguments.pop() if len(call.arguments) == 3 else call.options.pop("method", "zoh")
    time, (given,) = call.take_time(1), call.take("sysc")
    if not isinstance(method, str) or method.lower() not in _METHODS:
        shown = f"the method {quoted(method)}" if isinstance(method, str) else "this method"
        raise InputError(f"{shown} is not supported; 'zoh', 'foh', 'tustin' and 'matched' are")
    system = _rational(call, given)
    if as_system(given).time.discrete:
        raise InputError(f"{call.name} takes a continuous system, and this one is discrete")
    period, (sample, how) = _period(call, time), _METHODS[method.lower()]
    # A delay of whole samples is a power of z under every method, and any other is refused.
    lag = replace(_ONE, delay=system.delay).sampled(time.period)
    sampled = sample(call, system.without_delay(), period)
    call.context.note("c2d", f"sampled at {_short(period)} by {how}")
    form = Form.REDUCED if as_system(given).form is Form.REDUCED else Form.MONIC
    is_scipys = as_system(given).is_scipys
    return System(
        (sampled * lag).checked(), time, True, form, bool(system.delay), is_scipys=is_scipys
    )


def _pay_for_substitution(call: Call, system: Ratio, period: fmpq) -> int:
    order = max(system.num.degree(), system.den.degree())
    check_bits(order * period.height_bits())
    call.context.calculator.spend(order**2 * (1 + order * period.height_bits() // 640))
    return order


def _tustin(call: Call, system: Ratio, period: fmpq) -> Ratio:
    _pay_for_substitution(call, system, period)
    return bilinear_ratio(system, period / 2, is_discrete=False)


def _euler(call: Call, system: Ratio, period: fmpq, *, is_backward: bool) -> Ratio:
    order = _pay_for_substitution(call, system, period)
    step = fmpq_poly([0, period] if is_backward else [period])
    num, den = (
        sum((p[k] * _Z_MINUS_ONE**k * step ** (order - k) for k in range(order + 1)), fmpq_poly([]))
        for p in (system.num, system.den)
    )
    return replace(system, num=num, den=den)


def _exponentials(call: Call, system: Ratio, period: fmpq) -> Callable[[int], None]:
    """Return what pays for each matrix exponential."""
    size = height(system.den) + period.height_bits()
    call.context.calculator.spend(system.den.degree() ** 2 * size // 64)

    def pay(order: int) -> None:
        words = (ctx.prec + size) // 64
        # Matrix products: for the characteristic polynomial, the series, and the squarings.
        products = order + 10 + size // 5
        call.context.calculator.spend((order + 2) ** 3 * products * words * (32 + words) // 4000)

    return pay


def _held(call: Call, system: Ratio, period: fmpq) -> Ratio:
    if system.num.degree() > system.den.degree():
        raise InputError("a hold needs a proper system; for an improper one use 'tustin'")
    return held_ratio(system, period, MODEL_DIGITS, _exponentials(call, system, period))


def _triangle(call: Call, system: Ratio, period: fmpq) -> Ratio:
    """The first-order hold is (z - 1)/Ts times the zero-order hold of G/s."""
    if system.num.degree() > system.den.degree():
        return _held(call, system, period)
    held = _held(call, replace(system, den=system.den.left_shift(1)), period)
    return replace(held, num=held.num / period, den=held.den // _Z_MINUS_ONE)


def _matched(call: Call, system: Ratio, period: fmpq) -> Ratio:
    """Roots map by exp, and the gain at rest stays. MATLAB puts all zeros at ∞ but one at -1."""
    if not (system.num[0] and system.den[0]):
        raise InputError("with a pole or zero at s = 0, each toolbox matches the gain otherwise")
    num, den = (
        sampled_roots(p.numer(), period, MODEL_DIGITS, _exponentials(call, Ratio(p, p), period))
        for p in (system.num, system.den)
    )
    if not call.context.is_python:
        num *= fmpq_poly([1, 1]) ** max(0, den.degree() - num.degree() - 1)
    return replace(system, num=num * (system.num[0] * den(1) / (system.den[0] * num(1))), den=den)


_ROUNDED = f"with coefficients rounded to {MODEL_DIGITS} digits"
_METHODS: dict[str, tuple[Callable[[Call, Ratio, fmpq], Ratio], str]] = {
    "zoh": (_held, f"a zero-order hold, {_ROUNDED}"),
    "foh": (_triangle, f"a first-order hold, {_ROUNDED}"),
    "matched": (_matched, f"matching poles, zeros and the gain at rest, {_ROUNDED}"),
    **dict.fromkeys(
        ("tustin", "bilinear"), (_tustin, "Tustin's approximation s = 2(z - 1)/(Ts(z + 1))")
    ),
    **dict.fromkeys(
        ("euler", "forward_diff"), (partial(_euler, is_backward=False), "s = (z - 1)/Ts")
    ),
    "backward_diff": (partial(_euler, is_backward=True), "s = (z - 1)/(Ts·z)"),
}


@offered(signal="cont2discrete")
def _cont2discrete(call: Call) -> Value:
    parts, period, method = call.take("system, dt, method", "zoh")
    if isinstance(parts, System):
        return call.passed_to(("control", "c2d"), parts, period, method)
    num, den = parts
    system = call.passed_to(("control", "tf"), num, den)
    return (*rows_for(call, call.passed_to(("control", "c2d"), system, period, method)), period)


def _approximant(call: Call, delay: fmpq, order: fmpq) -> Ratio:
    if order.q != 1 or order < 0:
        raise InputError("the order of pade must be a whole number, 0 or more")
    if delay < 0:
        raise InputError("the delay is negative")
    if not delay:
        return _ONE
    ratio = pade_ratio(delay, int(order.p))
    call.context.calculator.pay_for(*[ratio] * 10)
    note = f"the delay of {_short(delay)} is replaced by its approximant of order {order}"
    call.context.note("pade", note)
    lead = ratio.den.leading_coefficient()
    return Ratio(ratio.num / lead, ratio.den / lead).checked()


@offered(matlab="pade", control="pade")
def _pade(call: Call) -> Value:
    given, order = call.take("T, n", 1)
    system = _rational(call, given)
    if call.outputs == 2 or call.context.is_python:
        if not system.is_constant:
            raise InputError("[num, den] = pade(T, n) takes a number for T")
        ratio = _approximant(call, as_real(given), as_real(order))
        rows = [row_for(call, list(p.coeffs()[::-1])) for p in (ratio.num, ratio.den)]
        return Several(row.entries if call.context.is_python else row for row in rows)
    if system.is_constant:
        raise InputError("write [num, den] = pade(T, n), or pade(exp(-T*s), n) for the system")
    if as_system(given).time.discrete:
        raise InputError("pade takes a continuous system, and this one is discrete")
    rational = _approximant(call, system.delay, as_real(order))
    value = call.context.calculator.multiply(system.without_delay(), rational)
    return replace(derived(value, [given]), is_quotient=True)


@offered(signal="bilinear", matlab="bilinear")
def _bilinear(call: Call) -> Several:
    call.context.refuse_in_octave("bilinear")
    num, den, rate = call.take("b, a, fs", 1)
    system = call.passed_to(("control", "tf"), num, den)
    sampled = call.passed_to(("control", "c2d"), system, 1 / as_real(rate), "tustin")
    lists = coefficients(call.context, sampled, is_padded=not call.context.is_python)
    return Several(row_for(call, entries) for entries in lists)


@offered(matlab="freqresp")
def _freqresp(call: Call) -> Value:
    system, frequency = call.take("sys, w")
    point = combined(call.context, "*", as_real(frequency), IMAGINARY_UNIT)
    if (time := as_system(system).time).discrete:
        angle = combined(call.context, "*", point, to_fmpq(time.period or 1))
        point = call.passed_to(("matlab", "exp"), angle)
    return call.passed_to(("matlab", "evalfr"), system, point)


@offered(matlab="evalfr dcgain", control="evalfr dcgain", method="dcgain")
def _value_at(call: Call) -> Value:
    given = call.take("sys" if call.name == "dcgain" else "sys, x")
    system, ratio = as_system(given[0]), _rational(call, given[0])
    point = given[1] if given[1:] else fmpq(int(bool(system.time.discrete)))
    if ratio.delay and call.name != "dcgain":
        raise InputError("the value of a system with a delay is not computed")
    num, den = (horner(call.context, p.coeffs()[::-1], point) for p in (ratio.num, ratio.den))
    return combined(call.context, "/", num, den)


@offered(matlab="ctrb", control="ctrb")
def _ctrb(call: Call) -> Table:
    a, b = (as_table(part) for part in call.take("A, B"))
    blocks = [b.view(b.places, (len(b.places), 1)) if len(b.shape) == 1 else b]
    for _ in range(a.size[0] - 1):
        blocks.append(product(call.context, a.view(a.places, a.size), blocks[-1]))
    return joined(call.context, blocks, 1, "array" if call.context.is_python else "matrix")


@offered(matlab="place acker", control="place acker place_acker")
def _place(call: Call) -> Table:
    """Ackermann's formula. With one input, the gain that places the poles is unique."""
    context, (a, b, poles) = call.context, call.take("A, B, p")
    reach, a = call.passed_to(("matlab", "ctrb"), a, b), as_table(a)
    order, wanted = a.size[0], call.passed_to(("matlab", "poly"), as_table(poles).vector).entries
    if reach.size != (order, order) or len(wanted) != order + 1:
        raise InputError(f"{call.name} is computed for one input, and one pole for each state")
    last = gain = Table(inverse(context, reach).rows[-1], (1, order))
    for coefficient in wanted[1:]:
        term = combined(context, "*", last, as_real(coefficient))
        gain = combined(context, "+", product(context, gain, a.view(a.places, a.size)), term)
    is_flat = context.is_python and call.name != "place"
    return row_for(call, gain.entries) if is_flat else Table(gain.entries, (1, order), reach.kind)
