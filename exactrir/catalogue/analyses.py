"""The analyses."""

from exactrir.catalogue.declaration import Analysis, Clash, Holds, Option, Subject, Variant
from exactrir.reading.features import Feature

_ODD = Option("odd", Holds.FLAG, None, "The nonlinearity is odd.")
_CONTROLLER = Option("controller", Holds.SYSTEM, "C", "A controller; LOOP is then the plant.")

_STABILITY = Analysis(
    "stability",
    "basics.stability:stability",
    Subject.POLYNOMIAL,
    "POLY",
    "Count a polynomial's stable, boundary and unstable roots.\n\n"
    "POLY is in s (Hurwitz) or z (Schur). For a transfer function, its poles are counted. "
    "It may have one delay, as d(s) + n(s)exp(-T*s).",
    ('"(s^2 + 1)^2 (s + 3)"', '"5s + 1 + 10exp(-s)"'),
    figure="roots:draw_stability",
    takes=Feature.DELAY,
    has_digits=False,
    columns=("stable", "inside", "boundary", "outside"),
)
_NORM = Analysis(
    "norm",
    "basics.norm:peak_gain",
    Subject.PLANT,
    "PLANT",
    "Find the peak gain (L-infinity norm) and every peak.",
    ('"1/(s^2 + 0.2s + 1)" --digits 30',),
    figure="peaks:draw_norm",
    takes=Feature.DELAY,
    columns=("norm", "frequencies"),
)
_RIR = Analysis(
    "rir",
    "instability.analysis:rir",
    Subject.PLANT,
    "PLANT",
    "Certify the robust instability radius.\n\n"
    "The radius is the infimum of the norms of the stable perturbations that stabilise PLANT in "
    "positive feedback.",
    ('"1/(s^2 - s + 1)"', '"1/(s^2 - 3s + 2)" --slack 0.5'),
    (
        Option(
            "max_order",
            Holds.COUNT,
            "M",
            "Highest order tried in the search for a rational perturbation; 0 skips that search "
            "[default: as needed].",
        ),
        Option(
            "slack",
            Holds.NUMBER,
            "S",
            "Spend this share of norm on a perturbation that can be built, such as 0.5.",
        ),
    ),
    figure="peaks:draw_rir",
    searches=True,
    columns=(
        "verdict",
        "infimum.lo",
        "infimum.hi",
        "radius.hi",
        "small_gain_bound",
        "unstable_poles",
    ),
)
_RADIUS = Analysis(
    "radius",
    "radius.analysis:stability_radius",
    Subject.POLYNOMIAL,
    "POLY",
    "Find how far a polynomial's coefficients are from instability.\n\n"
    "The distance is the square root of the weighted sum of the squared changes. The leading "
    "coefficient is held fixed.",
    ('"s^4 + 5s^3 + 8s^2 + 8s + 3" --weights 1/2,1/3,1/3,1',),
    (
        Option(
            "weights",
            Holds.NUMBERS,
            "W,...",
            "One per coefficient after the leading one, highest power first [default: all 1].",
        ),
    ),
    figure="costs:draw_radius",
    columns=("stable", "radius", "frequency"),
)
_MARGINS = Analysis(
    "margins",
    "loop_margins.analysis:margins",
    Subject.PLANT,
    "LOOP",
    "Find every crossover and the gain, phase and delay margins.",
    (
        '"0.1z/(z - 0.9)^2" --dt 0.01',
        '"1/(s - 1)" --controller "(4s + 2)/s"',
        '"2exp(-s)/(5s + 1)"',
    ),
    (_CONTROLLER,),
    figure="nyquist:draw_margins",
    takes=Feature.DELAY,
    columns=(
        "closed_loop_stable",
        "gain_margin",
        "phase_margin",
        "delay_margin",
        "stability_margin",
        "sensitivity_peak",
        "complementary_peak",
        "disk_margin.alpha",
    ),
)
_DELAY_RANGE = Analysis(
    "delay-range",
    "delay.stable_range:delay_range",
    Subject.PLANT,
    "LOOP",
    "Find every interval of delay in which a loop is stable.\n\n"
    "LOOP is continuous. The delay is the total: it takes the place of any that LOOP has.",
    ('"0.3/(s^2 + 0.1s + 1)"',),
    (_CONTROLLER,),
    figure="delays:draw_delay_range",
    takes=Feature.DELAY,
    offers_dt=False,
    columns=("stable_without_delay", "stable"),
)
_DELAY_LIMIT = Analysis(
    "delay-limit",
    "delay.limit:delay_limit",
    Subject.PLANT,
    "PLANT",
    "Find the largest delay margin that any controller can reach.",
    ('"1/((s - 1)(s - 2))"', '"1/(s(s - 1))" --target 0.3'),
    (
        Option(
            "target",
            Holds.NUMBER,
            "T",
            "Seek a robust controller of low order that tolerates this delay.",
        ),
        Option("effort", Holds.COUNT, "N", "Length of the search [default: {default}]."),
    ),
    figure="delay_limit:draw_delay_limit",
    offers_dt=False,
    searches=True,
    columns=("upper_bound", "tight", "achieved", "limit"),
)
_BEST_MARGINS = Analysis(
    "best-margins",
    "loop_margins.best:best_margins",
    Subject.PLANT,
    "PLANT",
    "Find the best peaks and margins that any controller can reach.",
    ('"(s - 26)/((s - 6)(s + 1))"', '"1/(z(z - 2))"'),
    columns=("sensitivity_peak", "gain_ratio", "phase_margin", "disk_margin"),
)
_RANGE = Analysis(
    "range",
    "families.analysis:parameter_range",
    Subject.FAMILY,
    "SYSTEM",
    "Find every interval of a parameter in which a property holds.\n\n"
    "SYSTEM has one free symbol. It is a polynomial for the property stability, an open loop for "
    "closed-loop, and a plant for exact: the papers' condition that the instability radius is the "
    "small-gain bound.",
    (
        '"s^4 + 2s^3 + (4 + K)s^2 + 9s + 25"',
        '"K/(s(s + 1)(s + 2))" --of closed-loop',
        '"1/(s^2 - K*s + 1)" --of exact',
    ),
    (
        Option("over", Holds.TEXT, "K", "The parameter [default: the free symbol]."),
        Option(
            "of", Holds.TEXT, "PROPERTY", "stability, closed-loop or exact [default: {default}]."
        ),
    ),
    figure="locus:draw_range",
    columns=("intervals",),
)
_ROBUST_STABILITY = Analysis(
    "robust-stability",
    "families.robust:robust_stability",
    Subject.BOX,
    "POLY",
    "Decide whether a polynomial with interval coefficients is stable.\n\n"
    "The answer is a proof for every member, or a member that is not stable.",
    ('"s^3 + [4, 6]s^2 + [1, 2]s + [2, 3]"', '"z^2 + [-0.5, 0.5]z + [0, 0.4]"'),
    has_digits=False,
    columns=("stable", "witness"),
)
_PHASE_LIMIT = Analysis(
    "phase-limit",
    "lure.phase_limit:phase_limit",
    Subject.FREQUENCY,
    "A/B",
    "Find the greatest phase of a Zames-Falb multiplier.\n\n"
    "Frequencies are angles per sample, from 0 to 1 in units of pi. Phases are in the same unit.",
    ("2/7", "1/4 --to 1/3 --odd", '"sqrt(2)/2" --within 1e-6'),
    (
        _ODD._replace(help="Use the multipliers that suit odd nonlinearities."),
        Option(
            "end",
            Holds.NUMBER,
            "C/D",
            "Limit the phase on the whole interval up to here.",
            in_batch=False,
            spelling="to",
        ),
        Option(
            "within",
            Holds.NUMBER,
            "E",
            "At an irrational frequency, reach (1/2 - E) pi.",
            in_batch=False,
        ),
    ),
    figure="multipliers:draw_phase_limit",
    has_digits=False,
    variants=(
        Variant(("end",), "lure.phase_interval:interval_phase_limit"),
        Variant(("within",), "lure.phase_approach:approach_phase_limit"),
    ),
    clashes=(
        Clash(("end", "within"), "--to and --within ask different questions; give one of them"),
    ),
    columns=("limit",),
)
_ZAMES_FALB = Analysis(
    "zames-falb",
    "lure.zames_falb:zames_falb",
    Subject.PLANT,
    "PLANT",
    "Bracket the largest slope that has a Zames-Falb multiplier.\n\n"
    "PLANT is stable and discrete, in negative feedback with a nonlinearity of slope from 0 to k. "
    "A multiplier M(z) = 1 - sum of h_i z^-i proves that loop stable.",
    (
        '"0.1z/(z - 0.9)^2"',
        '"0.1z/(z - 0.9)^2" --slope 13.5 --odd',
        """"0.1z/(z - 0.9)^2" --slope 5 --multiplier '{"1": 0.9}'""",
    ),
    (
        _ODD,
        Option(
            "slope",
            Holds.NUMBER,
            "K",
            "Only decide whether a multiplier exists at this slope.",
            in_batch=False,
        ),
        Option(
            "multiplier",
            Holds.TEXT,
            "JSON",
            "With --slope, test these taps by lag.",
            in_batch=False,
        ),
        Option("gap", Holds.NUMBER, "G", "Relative gap to stop at [default: {default}]."),
        Option("max_taps", Holds.COUNT, "N", "Most taps a side [default: {default}]."),
        Option("max_period", Holds.COUNT, "T", "Longest signal [default: {default}]."),
    ),
    figure="multipliers:draw_zames_falb",
    searches=True,
    variants=(
        Variant(("slope", "multiplier"), "lure.validity:verify_multiplier"),
        Variant(("slope",), "lure.existence:multiplier_exists"),
    ),
    clashes=(
        Clash(("multiplier",), "--multiplier needs --slope", unless="slope"),
        Clash(("slope", "gap"), "--gap belongs to the bracket, and --slope asks about one slope"),
    ),
    columns=("slope.lo", "slope.hi", "nyquist"),
)
_KALMAN = Analysis(
    "kalman",
    "lure.kalman:kalman_counterexample",
    Subject.PLANT,
    "PLANT",
    "Find an exact counterexample to the Kalman conjecture.\n\n"
    "That is a nonlinearity whose slopes are all stable gains for the discrete PLANT, and a "
    "periodic orbit of their loop.",
    ('"0.1z/(z - 0.9)^2" --slope 14',),
    (
        Option("slope", Holds.NUMBER, "K", "The nonlinearity's greatest slope.", required=True),
        _ODD._replace(help="The nonlinearity must be odd."),
        Option("max_taps", Holds.COUNT, "N", "As for zames-falb."),
    ),
    figure="multipliers:draw_kalman",
    has_digits=False,
    searches=True,
    columns=("found",),
)
_CONTINUOUS_DUALITY = Analysis(
    "continuous-duality",
    "lure.continuous:continuous_duality",
    Subject.PLANT,
    "PLANT",
    "Test a condition that excludes continuous-time multipliers.\n\n"
    "If it holds for the stable continuous PLANT, no Zames-Falb multiplier exists at the slope.",
    ('"1/(s + 1)^4" --frequencies 1 --weights 1 --slope 4',),
    (
        Option("frequencies", Holds.NUMBERS, "W,...", "Positive rationals, or inf.", required=True),
        Option("weights", Holds.NUMBERS, "L,...", "One for each frequency.", required=True),
        Option("slope", Holds.NUMBER, "K", "Test PLANT + 1/K [default: inf]."),
        _ODD,
    ),
    has_digits=False,
    offers_dt=False,
    in_batch=False,
)

ANALYSES = {
    analysis.name: analysis
    for analysis in (
        _STABILITY,
        _NORM,
        _RIR,
        _RADIUS,
        _MARGINS,
        _DELAY_RANGE,
        _DELAY_LIMIT,
        _BEST_MARGINS,
        _RANGE,
        _ROBUST_STABILITY,
        _PHASE_LIMIT,
        _ZAMES_FALB,
        _KALMAN,
        _CONTINUOUS_DUALITY,
    )
}
