"""The exact delay limit (docs/exact-delay-limit.md). Only `ends` proves anything."""
