"""The kind `radius`."""
