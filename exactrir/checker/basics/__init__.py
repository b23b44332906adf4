"""The kinds `stability` and `norm`."""
