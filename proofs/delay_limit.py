"""The exact delay limit and the best margins: the algebra of this project's own theorems."""

import sympy

import exactrir as xr

s, x, y, v = sympy.symbols("s x y v")
w, p, z, eta = sympy.symbols("omega p z eta", positive=True)
TABLE = {
    "(s - 4)/((s - 1)(s + 2))": "1.500000000000000",
    "(s - 1)/((s - 4)(s + 2))": "0.364697996618630",
    "1/((s - 1)(s - 2))": "0.645168405125715",
    "1/((s - 1)(s - 2)(s - 3))": "0.320055743996707",
    "(s - 1)(s - 3)/((s - 2)(s - 4)(s + 1))": "0.017548232469872",
}


def replay(ledger):
    upper_end(ledger)
    lower_end(ledger)
    steps(ledger)
    ledger.section("The table, with the controller of each")
    for plant, printed in TABLE.items():
        result = ledger.certified(xr.delay_limit(plant))
        ledger.value(plant, printed, result.limit)
        ledger.fact("its controller reaches 99%", 100 * result.achieved.lo > 99 * result.limit.hi)
    angle(ledger)


def upper_end(ledger):
    ledger.section("Theorem A")
    r, controller = 1 + v * s, sympy.Symbol("k") * (s + 3) / (s + 5)
    q = r * (1 + s / p) ** 2 * (1 - s / z)
    sensitivity = sympy.cancel(1 / (1 + controller * (s - z) / (s - p) ** 2))
    g = sensitivity * q + (1 - sensitivity) * q.subs(s, -s)
    ledger.identity("G vanishes at a zero", g.subs(s, z), 0)
    ledger.identity("G vanishes at a double pole", g.subs(s, p), 0)
    ledger.identity("and so does its derivative", g.diff(s).subs(s, p), 0)
    a, b = sympy.symbols("a b", real=True, nonzero=True)
    rate = sympy.re(1 / (sympy.I * w - a - sympy.I * b))
    ledger.identity("the rate of one root's phase", -sympy.atan((w - b) / a).diff(w), rate)


def lower_end(ledger):
    ledger.section("Theorem B")
    for count in (1, 2, 3):
        ws = sympy.symbols(f"w:{count}", positive=True)
        residues = [
            2 * a * sympy.prod((a * a + b * b) / (a * a - b * b) for b in ws if b != a) for a in ws
        ]
        real = -1 + sum(c * a / (a * a + w * w) for c, a in zip(residues, ws, strict=True))
        wanted = -sympy.prod((w * w - a * a) / (w * w + a * a) for a in ws)
        ledger.identity(f"Re h, with {count} touches", sympy.together(real - wanted), 0)
    a, b = sympy.symbols("a b", real=True)
    gain = (1 + eta * a) ** 2 + (eta * b) ** 2
    ledger.identity("|1 + ηh|² - 1", gain - 1, eta * (2 * a + eta * (a * a + b * b)))


def steps(ledger):
    ledger.section("Theorem C")
    c, bar, t, xi = sympy.symbols("c cbar t xi")
    u = t / (xi + 1)
    step = c * (xi + 1 + t / c) / (xi + 1 + bar * t)
    ledger.identity("the first step is an automorphism of the disc", step, (u + c) / (1 + bar * u))
    a, b = sympy.symbols("a b", real=True)
    square = ((a + 1) ** 2 + b * b) / (a * a + b * b)
    ledger.identity("|1 + 1/ξ|² - 1 > 0 on the right", square - 1, (2 * a + 1) / (a * a + b * b))


def angle(ledger):
    ledger.section("The best margins of one pole and one zero")
    d, d1, n, n1 = ((a * x - root) * (a * y - root) for root in (p, z) for a in (-1, 1))
    kernel = (2 * d * n - (1 + v**2) * (d1 * n + n1 * d) + 2 * v**2 * d1 * n1) / (x + y)
    terms = sympy.Poly(sympy.cancel(kernel), x, y)
    matrix = sympy.Matrix(2, 2, lambda i, j: terms.coeff_monomial(x**i * y**j))
    # The peak (1 + t²)/(2t) is then the textbook's (z + p)/(z - p).
    t = (sympy.sqrt(z) - sympy.sqrt(p)) / (sympy.sqrt(z) + sympy.sqrt(p))
    ledger.identity("the matrix is singular at t", matrix.det().subs(v, t), 0)
    ledger.identity("the peak", (1 + t * t) / (2 * t), (z + p) / (z - p))
    ledger.certified(xr.best_margins("(s - 26)/((s - 6)(s + 1))"))
