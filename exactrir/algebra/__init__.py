"""Exact real algebra on python-flint. Knows nothing of control theory."""
