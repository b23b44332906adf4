"""A loop on the boundary, with or without a delay. Several subjects use it."""
