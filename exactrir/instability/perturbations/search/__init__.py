"""The floating-point search for a small stabilising perturbation.

Nothing here asserts anything: `bridge` turns each design into an exact one and verifies it.
"""
