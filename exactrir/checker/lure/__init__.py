"""The kinds about multipliers and the Kalman conjecture."""
