"""Ways to find a small stabilising perturbation. None asserts: `witness` verifies each find."""
