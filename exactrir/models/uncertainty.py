"""The plant g whose loop 1 - δg is that of a perturbed positive-feedback loop 1 - h.

See Hara et al. (2023), section II. Each argument is a plant, or a number for a constant.
"""

from exactrir.reading.convert import rational_plant
from exactrir.systems.plant import Plant


def multiplicative_uncertainty(loop: object, weight: object = 1) -> Plant:
    """Return g = w·h/(1 - h), for the perturbed loop (1 + wδ)h.

    Parameters
    ----------
    loop
        The nominal loop h, in positive feedback.
    weight
        The weight w: a plant, or a number.

    Returns
    -------
    Plant

    Examples
    --------
    >>> print(multiplicative_uncertainty("2/(s + 1)", "0.5"))
    1/(s - 1)
    """
    h = rational_plant(loop)
    return rational_plant(weight, h.dt or 0) * h.feedback(sign=1)


def feedback_uncertainty(loop: object, weight: object = 1) -> Plant:
    """Return g = -w/(1 - h), for the perturbed loop h/(1 + wδ).

    Parameters
    ----------
    loop
        The nominal loop h, in positive feedback.
    weight
        The weight w: a plant, or a number.

    Returns
    -------
    Plant

    Examples
    --------
    >>> print(feedback_uncertainty("2/(s + 1)"))
    (-s - 1)/(s - 1)
    """
    h = rational_plant(loop)
    return lft_uncertainty(h, 0, 1, -rational_plant(weight, h.dt or 0))


def lft_uncertainty(loop: object, h11: object, h12: object, h21: object) -> Plant:
    """Return g = h11 + h21·h12/(1 - h), for the perturbed loop h + h21·δ·h12/(1 - h11·δ).

    The blocks describe one system, so a pole that they share with h counts once. An unstable
    root of 1 - h that g does not show is a hidden mode.

    Parameters
    ----------
    loop
        The nominal loop h, in positive feedback.
    h11, h12, h21
        The other blocks: each a plant, or a number.

    Returns
    -------
    Plant

    Examples
    --------
    >>> print(lft_uncertainty("2/(s + 1)", 0, 1, "1/(s + 1)"))
    1/(s - 1)
    """
    h = rational_plant(loop)
    direct, first, second = (rational_plant(block, h.dt or 0) for block in (h11, h12, h21))
    sensitivity = Plant(1, 1, h.dt).feedback(h, sign=1)
    g = direct + first * second * sensitivity
    num, den = g.integer_form
    closed = sensitivity.ratio.den
    unseen = closed // closed.gcd(den)
    # What cancelled on the way was only one pole counted twice.
    whole = Plant.from_polynomials(unseen * num, unseen * den, h.dt)
    return whole.made_from(h, direct, first, second)
