"""Seeded models with enough states to be kept as matrices, and their plain conversions."""

import numpy as np
import scipy.linalg

import exactrir as xr
from exactrir.reading.state_space import state_space_ratio
from exactrir.systems.state_space import LEAST_STATES

KINDS = ("simple", "repeated", "nearly repeated", "defective", "hidden", "unstable", "stiff")


def model(seed, kind="simple", dense=False, discrete=False, states=LEAST_STATES):
    """Return (A, B, C, D, dt), with the trouble that `kind` names in the first two modes."""
    rng = np.random.default_rng(seed)
    sizes = 10 ** rng.uniform(-1, 5 if kind == "stiff" else 1, states // 2)
    dampings = 10 ** rng.uniform(-3, -0.1, states // 2)
    blocks = [w * np.array([[-z, 1], [-1, -z]]) for w, z in zip(sizes, dampings, strict=True)]
    if kind in ("repeated", "defective", "nearly repeated"):
        blocks[1] = blocks[0] * (1 + (kind == "nearly repeated") * 10 ** rng.uniform(-16, -6))
    if kind == "unstable":
        blocks[0] = -blocks[0]
    a, (b, c) = scipy.linalg.block_diag(*blocks), rng.normal(size=(2, states))
    if kind == "defective":
        a[:2, 2:4] = np.eye(2) * 10 ** rng.uniform(-12, 0)
    if kind == "hidden":
        a[:2, :2] *= rng.choice([-1, 1])
        b[:2], c[2:4] = 0, 0
    if discrete:
        a = scipy.linalg.expm(a / sizes.max())
    if dense:
        basis = rng.normal(size=a.shape)
        a, b, c = np.linalg.solve(basis, a @ basis), np.linalg.solve(basis, b), c @ basis
    direct = float(rng.choice([0, 1, 1000]) * rng.normal())
    return a, b[:, None], c[None, :], direct, 0.5 if discrete else 0


def converted(system, floats="decimal"):
    """Return the plant that the reader of small models gives."""
    *matrices, dt = system
    return xr.Plant.from_ratio(state_space_ratio(*matrices, floats), xr.Plant(1, dt=dt).dt)


def is_converted(plant):
    return "_ratio" in vars(plant.model.scaling.model if plant.model.scaling else plant.model)


def overlap(a, b):
    return max(a.lo, b.lo) <= min(a.hi, b.hi)
