"""The kinds `range` and `robust-stability`."""
