"""The two readings of floats, as decimals and as binary numbers, and their comparison."""
