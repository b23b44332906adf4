"""The papers' plants, and the transformations that build them from any other."""

from exactrir.models.discretisation import bilinear, pade, zero_order_hold
from exactrir.models.levitation import LeadBound, lead_bound, maglev, sampled_maglev
from exactrir.models.neuron import (
    fitzhugh_nagumo,
    fitzhugh_nagumo_equilibrium,
    fitzhugh_nagumo_fixed_point,
    simulate_fitzhugh_nagumo,
)
from exactrir.models.oscillators import Simulation, scaled_perturbation, static_gain_limit
from exactrir.models.repression import repressilator, repressilator_gain, simulate_repressilator
from exactrir.models.uncertainty import (
    feedback_uncertainty,
    lft_uncertainty,
    multiplicative_uncertainty,
)

__all__ = [
    "LeadBound",
    "Simulation",
    "bilinear",
    "feedback_uncertainty",
    "fitzhugh_nagumo",
    "fitzhugh_nagumo_equilibrium",
    "fitzhugh_nagumo_fixed_point",
    "lead_bound",
    "lft_uncertainty",
    "maglev",
    "multiplicative_uncertainty",
    "pade",
    "repressilator",
    "repressilator_gain",
    "sampled_maglev",
    "scaled_perturbation",
    "simulate_fitzhugh_nagumo",
    "simulate_repressilator",
    "static_gain_limit",
    "zero_order_hold",
]
