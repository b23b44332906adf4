"""Immutable systems and their arithmetic."""
