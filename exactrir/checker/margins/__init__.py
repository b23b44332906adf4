"""The kind `margins`."""
