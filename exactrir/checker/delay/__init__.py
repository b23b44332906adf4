"""The kinds `delay-limit` and `delay-range`."""
