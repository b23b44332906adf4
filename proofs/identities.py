"""The identities on which the engine rests, proved by SymPy for all values of their symbols."""

from sympy import I, Matrix, Symbol, cancel, cos, diag, diff, im, re, sin, symbols

s, z = Symbol("s"), Symbol("z")
a, b, w, t = symbols("a b omega t", positive=True)
p, q = symbols("p q", real=True)


def parts(value):
    """Return the real and imaginary parts of a rational function of real symbols."""
    conjugate = value.subs(I, -I)
    return cancel((value + conjugate) / 2), cancel((value - conjugate) / (2 * I))


def rate(f):
    """θ′ = Re f′/f on the imaginary axis."""
    return parts((diff(f, s) / f).subs(s, I * w))[0]


def all_passes(ledger):
    ledger.section("Phase change rates of all-pass functions")
    first = (a - s) / (a + s)
    sine = parts(first.subs(s, I * w))[1]
    ledger.identity("first order: θ′ = sin θ / ω", rate(first), sine / w)
    ledger.identity("first order: θ′ = -2a/(a² + ω²) < 0", rate(first), -2 * a / (a**2 + w**2))
    second = (a - b * s + s**2) / (a + b * s + s**2)
    sine, size = parts(second.subs(s, I * w))[1], (a - w**2) ** 2 + b**2 * w**2
    ledger.identity(
        "second order: θ′ = -2b(a + ω²)/|den|²", rate(second), -2 * b * (a + w**2) / size
    )
    gap = rate(second) ** 2 - (sine / w) ** 2
    ledger.identity(
        "second order: θ′² - μ² = 16ab²ω²/|den|⁴ > 0", gap, 16 * a * b**2 * w**2 / size**2
    )
    f = (p * z + 1) / (z + p)
    circle = (1 + I * t) / (1 - I * t)
    discrete = parts((z * diff(f, z) / f).subs(z, circle))[0]
    sine, sin_omega = parts(f.subs(z, circle))[1], parts(circle)[1]
    ledger.identity("discrete first order: θ′ = sin θ / sin Ω", discrete, sine / sin_omega)


def bilinear(ledger):
    ledger.section("The map z = (1 + s)/(1 - s), with t = tan(Ω/2)")
    image = (1 + s) / (1 - s)
    real, imaginary = parts(image.subs(s, p + I * q))
    ledger.identity(
        "|z|² - 1 has the sign of Re s", real**2 + imaginary**2 - 1, 4 * p / ((1 - p) ** 2 + q**2)
    )
    half = Symbol("h", real=True)
    on_circle = image.subs(s, I * sin(half) / cos(half))
    ledger.identity("s = jt lands at cos Ω", re(on_circle), cos(2 * half))
    ledger.identity("s = jt lands at sin Ω", im(on_circle), sin(2 * half))
    # For any g, θ′ in Ω is Re z·g_z/g, and z·d/dz = (z/z_s)·d/ds.
    stretch = (image / diff(image, s)).subs(s, I * t)
    ledger.identity("θ′ in Ω is (1 + t²)/2 times θ′ in t", stretch, (1 + t**2) / 2)
    ledger.identity("and so is 1/sin Ω times 1/t", 1 / parts(image.subs(s, I * t))[1], stretch / t)


def second_order(ledger):
    ledger.section("Hara's Example 1, g = 1/(s² + ps + q), for all p and q")
    g = 1 / (s**2 + p * s + q)
    real, imaginary = parts(g.subs(s, I * w))
    inverse_gain, peak = 1 / (real**2 + imaginary**2), q - p**2 / 2
    least = p**2 * (4 * q - p**2) / 4
    ledger.identity(
        "1/|g|² = (ω² - (q - p²/2))² + p²(4q - p²)/4", inverse_gain, (w**2 - peak) ** 2 + least
    )
    ledger.identity("(29): θ′ = -p(ω² + q)|g|²", rate(g), -p * (w**2 + q) / inverse_gain)
    ledger.identity("θ′(0) = -p/q, so for q < 0 it has p's sign", rate(g).subs(w, 0), -p / q)
    at_peak = cancel(rate(g)).subs(w**2, peak)
    ledger.identity("θ′ = -2/p at an interior peak", at_peak, -2 / p)
    threshold = cancel(imaginary**2 * inverse_gain / w**2).subs(w**2, peak)
    ledger.identity("μ² = 4/(4q - p²) there", threshold, 4 / (4 * q - p**2))
    margin = 8 * (2 * q - p**2) / (p**2 * (4 * q - p**2))
    ledger.identity("θ′² - μ² has the sign of 2q - p²", at_peak**2 - threshold, margin)


def least_cost(rows, residuals, weights):
    """Fu's Lemma 3.1."""
    rows, residuals = Matrix(rows), Matrix(residuals)
    gram = rows * diag(*(1 / weight for weight in weights)) * rows.T
    return (residuals.T * gram.adjugate() * residuals)[0] / gram.det()


def fu_costs(ledger):
    ledger.section("Fu's cost functions, for all coefficients and weights of degree 3")
    c, weights = symbols("c0:3", real=True), symbols("gamma0:3", positive=True)
    value = s**3 + sum(c[k] * s**k for k in range(3))

    def pair(point):
        rows = zip(*(parts(point**k + 0 * I) for k in range(3)), strict=True)
        return least_cost([list(row) for row in rows], parts(value.subs(s, point)), weights)

    def by_remainders(total, product):
        """The engine's form: the conditions are those for a remainder of zero."""
        u, v = [1, 0, -product, -product * total], [0, 1, total, total**2 - product]
        residuals = [sum(x * y for x, y in zip([*c, 1], row, strict=True)) for row in (u, v)]
        return least_cost([u[:3], v[:3]], residuals, weights)

    x = w**2
    printed = (c[0] - c[2] * x) ** 2 / (1 / weights[0] + x**2 / weights[2]) + weights[1] * (
        c[1] - x
    ) ** 2
    ledger.identity("(39) is the cost of a root at jω", printed, pair(I * w))
    ledger.identity("and that of the factor s² + ω²", by_remainders(0, x), printed)
    circle = (1 + I * t) / (1 - I * t)
    engine = by_remainders(2 * parts(circle)[0], 1)
    ledger.identity("a root at e^jθ costs what z² - 2z·cos θ + 1 does", pair(circle), engine)
    for root in (1, -1):
        cost = least_cost([[root**k for k in range(3)]], [value.subs(s, root)], weights)
        correct = value.subs(s, root) ** 2 / sum(1 / weight for weight in weights)
        ledger.identity(f"a root at {root} costs p({root})²/Σ(1/γ)", cost, correct)


def replay(ledger):
    for part in (all_passes, bilinear, second_order, fu_costs):
        part(ledger)
